import type { Adjacency } from '@coppice/scheme';
import { arrayLike, type NumberArray } from '../arrays.js';
import type { Cell } from '../leaves/cell.js';
import { componentsOf, type Halo } from '../ranks/halo.js';
import type { GhostLeaves } from '../tree/ghost-leaves.js';
import type { Cells, LeafCells } from './leaf-cells.js';

/**
 * The cells of other ranks that touch this rank's, in curve order. Ghost g has the index `cellCount + g`. In a
 * transitioned mesh they are all cells of the leaves that touch. With one rank there are none.
 */
export class Ghosts {
  readonly count: number;
  /** Which cells go to which rank, and which ghosts come from it: for a multigrid that exchanges coarser rows. */
  readonly halo: Halo;

  /** @internal */
  constructor(
    /** @internal */
    readonly cells: Cells,
    readonly adjacency: Adjacency,
    /** @internal */
    readonly leaves: GhostLeaves,
    /** @internal The cells of the local and the ghost leaves, in a transitioned mesh. */
    readonly leafCells?: LeafCells,
  ) {
    this.halo = leafCells === undefined ? leaves.halo : leafCells.cellHalo(leaves.halo);
    this.count = [...this.halo.copies.values()].reduce((sum, { length }) => sum + length, 0);
  }

  /** The rank of each ghost. */
  owners(): Int32Array {
    const owners = new Int32Array(this.count);
    for (const [rank, places] of this.halo.copies)
      for (const place of places) owners[place - this.cells.cellCount] = rank;
    return owners;
  }

  /** Each ghost's place among the cells of all ranks. Collective. */
  globalIndices(): Float64Array {
    const { cellCount, firstCell } = this.cells;
    const indices = new Float64Array(cellCount + this.count);
    for (const places of this.halo.originals.values()) for (const place of places) indices[place] = firstCell + place;
    this.exchange(indices);
    return indices.slice(cellCount);
  }

  /** Fills in the ghosts' values, in an array that has as many for each local cell and each ghost. Collective. */
  exchange(values: NumberArray): void {
    this.halo.update(values, componentsOf(values, this.cells.cellCount + this.count, 'cells and ghosts'));
  }

  /** A new array: the given values of the local cells, and then the ghosts'. Collective. */
  extend<T extends NumberArray>(values: T): T {
    const components = componentsOf(values, this.cells.cellCount, 'cells');
    const extended = arrayLike(values, values.length + this.count * components);
    extended.set(values);
    this.halo.update(extended, components);
    return extended;
  }

  forEachCell(visit: (ghost: Cell) => void): void {
    const { leafCells } = this;
    this.leaves.forEach(leafCells === undefined ? visit : (leaf) => leafCells.forEachCellOf(leaf, visit));
  }
}
