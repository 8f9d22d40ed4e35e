import type { CellMesh, FaceTable, Ghosts } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { multiply, type BlockRows } from './block-rows.js';

/**
 * The matrix of a finite volume scheme: a square block for each local cell, and for each side of each inner face. Add to
 * `entries`. A block is stored by rows, and starts at `block * block` times its place.
 */
export class CellMatrix {
  readonly entries: Float64Array;
  /** By cell and ghost, the place of its diagonal block. Ghosts' rows are their owners' job: their places lead nowhere. */
  readonly diagonal: Int32Array;
  /** By inner face, the place of the block in the row of `faces.cell` and the column of `faces.neighbour`. */
  readonly ofCell: Int32Array;
  /** The same for the row of `faces.neighbour`. */
  readonly ofNeighbour: Int32Array;
  /** @internal */
  readonly rows: BlockRows;

  /** `faces` is `cells.faceTable(ghosts)`, and `block` the number of unknowns in a cell. */
  constructor(
    cells: CellMesh,
    ghosts: Ghosts,
    faces: FaceTable,
    readonly block: number = 1,
  ) {
    if (!Number.isInteger(block) || block < 1)
      throw new InputError(`A cell cannot have ${block} unknowns. Give a whole number, 1 or more.`);
    const count = cells.cellCount;
    const width = count + ghosts.count;
    const { cell, neighbour } = faces;
    const [starts, below] = [new Int32Array(count + 1), new Int32Array(count)];
    const reserve = (row: number, column: number): void => {
      if (row >= count || row === column) return;
      starts[row + 1]!++;
      if (column < row) below[row]!++;
    };
    for (let face = 0; face < faces.count; face++) {
      if (neighbour[face]! < 0) continue;
      reserve(cell[face]!, neighbour[face]!);
      reserve(neighbour[face]!, cell[face]!);
    }
    for (let row = 0; row < count; row++) starts[row + 1]! += starts[row]! + 1;

    const nowhere = starts[count]!;
    const columns = new Int32Array(nowhere);
    const diagonal = (this.diagonal = new Int32Array(width).fill(nowhere));
    for (let row = 0; row < count; row++) columns[(diagonal[row] = starts[row]! + below[row]!)] = row;
    const [lower, upper] = [starts.slice(), diagonal.slice()];
    const place = (row: number, column: number): number => {
      // Across a periodic side a cell may be its own neighbour.
      if (row >= count || row === column) return diagonal[row]!;
      const at = column < row ? lower[row]!++ : ++upper[row]!;
      columns[at] = column;
      return at;
    };
    this.ofCell = new Int32Array(faces.count).fill(nowhere);
    this.ofNeighbour = new Int32Array(faces.count).fill(nowhere);
    for (let face = 0; face < faces.count; face++) {
      if (neighbour[face]! < 0) continue;
      this.ofCell[face] = place(cell[face]!, neighbour[face]!);
      this.ofNeighbour[face] = place(neighbour[face]!, cell[face]!);
    }
    const entries = (this.entries = new Float64Array(block * block * (nowhere + 1)));
    this.rows = { count, width, block, starts, diagonals: diagonal, columns, entries, halo: ghosts.halo };
  }

  /** out = A x. Both have `block` values for each local cell. Collective. */
  multiply(x: Float64Array, out: Float64Array): void {
    const extended = new Float64Array(this.block * this.rows.width);
    extended.set(x);
    multiply(this.rows, extended, out);
  }
}
