import type { CellCursor } from '../leaves/cell-cursor.js';
import type { Leaves } from '../leaves/leaves.js';
import type { Halo } from '../ranks/halo.js';
import type { GhostLeaves } from '../tree/ghost-leaves.js';

/** The cells of one rank: a forest's leaves, or the cells inside them. */
export interface Cells {
  readonly leaves: Leaves;
  /** Undefined if the leaves themselves are the cells. */
  readonly leafCells: LeafCells | undefined;
  readonly cellOffsets: Float64Array;
  readonly cellCount: number;
  readonly firstCell: number;
}

/** Takes words to other ranks along with their leaves. `sizes` counts the words of each leaf. */
export type LeafMover = (words: Int32Array, sizes: Int32Array) => Int32Array;

/** The cells inside each leaf. Ghosts, search, transfer and output know a view of a forest only through this. */
export abstract class LeafCells {
  /** The index of each leaf's first cell, and last the number of cells. */
  abstract readonly firstCells: Int32Array;
  /** Turns a cursor that is on a leaf to one of its cells. */
  abstract focus(cursor: CellCursor, leaf: number, cell: number): CellCursor;
  /** Whether a leaf is its own one cell. */
  abstract isWhole(leaf: number): boolean;
  /** How many leaves in a row, of at most `most`, have the cells that they have in another view of this kind. */
  abstract countAlike(leaf: number, other: LeafCells, otherLeaf: number, most: number): number;
  /** The same, with the cells of the ghost leaves after the local ones. Collective. */
  abstract withGhosts(ghosts: GhostLeaves): LeafCells;
  /** The cells of the `count` leaves that `move` brings to this rank. Collective. */
  abstract moved(count: number, move: LeafMover): LeafCells;
  /** Which cell of a leaf holds a point of its reference shape, for a view that can tell without trying each. */
  cellAt?(leaf: number, point: Float64Array): number;

  forEachCellOf(cursor: CellCursor, visit: (cell: CellCursor) => void): void {
    const { firstCells } = this;
    const leaf = cursor.index;
    for (let cell = 0, count = firstCells[leaf + 1]! - firstCells[leaf]!; cell < count; cell++)
      visit(this.focus(cursor, leaf, cell));
  }

  cellHalo(leafHalo: Halo): Halo {
    return leafHalo.expand((leaf, add) => {
      for (let cell = this.firstCells[leaf]!; cell < this.firstCells[leaf + 1]!; cell++) add(cell);
    });
  }
}

export const firstCellOf = ({ leafCells }: Pick<Cells, 'leafCells'>, leaf: number): number =>
  leafCells?.firstCells[leaf] ?? leaf;

/** How many leaves in a row, of at most `most`, have the same cells in two views: from `from` on in one, and `to` in the other. */
export function countAlike(
  before: LeafCells | undefined,
  from: number,
  after: LeafCells | undefined,
  to: number,
  most: number,
): number {
  if (before === undefined && after === undefined) return most;
  for (let count = 0; count < most; count++) {
    if (before !== undefined && after !== undefined)
      count += before.countAlike(from + count, after, to + count, most - count);
    if (count === most || !((before?.isWhole(from + count) ?? true) && (after?.isWhole(to + count) ?? true)))
      return count;
  }
  return most;
}
