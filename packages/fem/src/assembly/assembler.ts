import { InputError } from '@coppice/scheme';
import { transpose } from '../bases/dense.js';
import type { Space } from '../space.js';
import { transposed, unions, type Lists } from './lists.js';
import { SparseMatrix } from './sparse-matrix.js';

/** The rows of a vector on which each cell's coefficients depend. */
function rowsOfCells({ count, cellRows: { starts, rows, constraints } }: Space): Lists {
  const { rowStarts, masters } = constraints;
  if (masters.length === 0) return { starts, items: rows };
  const sources = {
    starts: new Int32Array(count + rowStarts.length).map((_, row) =>
      row < count ? row : count + rowStarts[row - count]!,
    ),
    items: new Int32Array(count + masters.length).map((_, k) => (k < count ? k : masters[k - count]!)),
  };
  return unions({ starts, items: rows }, sources, count);
}

/** Each cell and ghost of a discontinuous space, and its neighbours across faces. Collective. */
function cellsAround({ cells, cellRows }: Space): Lists {
  const around = Array.from({ length: cellRows.starts.length - 1 }, (_, cell) => [cell]);
  cells.forEachFace(({ cell, neighbour }) => {
    if (neighbour < 0) return;
    around[cell]!.push(neighbour);
    around[neighbour]!.push(cell);
  });
  const starts = new Int32Array(around.length + 1);
  around.forEach(({ length }, cell) => (starts[cell + 1] = starts[cell]! + length));
  return { starts, items: Int32Array.from(around.flat()) };
}

/** Adds the matrices of cells to that of a space, through the constraints. */
export class Assembler {
  readonly matrix: SparseMatrix;
  private readonly cellRows: Lists;
  /** Where each column stands in the row, or in the cell, at hand. */
  private readonly places: Int32Array;
  private halfway = new Float64Array(0);
  private condensed = new Float64Array(0);

  /** Collective. */
  constructor(
    private readonly space: Space,
    components: number,
  ) {
    const own = (this.cellRows = rowsOfCells(space));
    const coupled = space.continuous ? own : unions(cellsAround(space), own, space.count);
    const { starts, items } = unions(transposed(own, space.count), coupled, space.count);
    // Reading a fresh page and then writing it costs two page faults, and writing it first only one.
    const entries = new Float64Array(components ** 2 * items.length).fill(0);
    this.matrix = new SparseMatrix(components, starts, items, entries);
    this.places = new Int32Array(space.count);
  }

  /** `block` has a row for each coefficient of the first cell, and a column for each of the second. */
  add(rowCell: number, columnCell: number, block: Float64Array): void {
    const { places, space } = this;
    const { components, rowStarts, columns, entries } = this.matrix;
    const { starts, items } = this.cellRows;
    // The owner of a ghost adds its rows.
    if (rowCell >= space.cells.cellCount) return;
    if (this.isConstrained(rowCell)) block = this.condense(rowCell, block);
    const firstColumn = starts[columnCell]!;
    const width = starts[columnCell + 1]! - firstColumn;
    for (let i = starts[rowCell]!, from = 0; i < starts[rowCell + 1]!; i++) {
      const first = rowStarts[items[i]!]!;
      const end = rowStarts[items[i]! + 1]!;
      notePlaces(columns, first, end, places);
      if (rowCell !== columnCell) {
        const place = places[items[firstColumn]!]!;
        if (!(space.continuous === false && place >= first && place < end && columns[place] === items[firstColumn]))
          throw new InputError(`Cells ${rowCell} and ${columnCell} are no neighbours in a discontinuous space.`);
      }
      if (components === 1) {
        for (let j = 0; j < width; j++) entries[places[items[firstColumn + j]!]!]! += block[from++]!;
        continue;
      }
      for (let component = 0; component < components; component++) {
        for (let j = 0; j < width; j++) {
          const at = components * (components * places[items[firstColumn + j]!]! + component);
          for (let other = 0; other < components; other++) entries[at + other]! += block[from++]!;
        }
      }
    }
  }

  /** Whether the cell's coefficients are anything but its list of rows. */
  private isConstrained(cell: number): boolean {
    const { starts, rows } = this.space.cellRows;
    const own = this.cellRows;
    if (own.items === rows) return false;
    const shift = own.starts[cell]! - starts[cell]!;
    if (own.starts[cell + 1] !== starts[cell + 1]! + shift) return true;
    for (let at = starts[cell]!; at < starts[cell + 1]!; at++) if (rows[at] !== own.items[at + shift]) return true;
    return false;
  }

  /** Cᵀ K C, where C gives the cell's coefficients from its list of rows. */
  private condense(cell: number, block: Float64Array): Float64Array {
    const { starts, items } = this.cellRows;
    const { components } = this.matrix;
    const size = components * (this.space.cellRows.starts[cell + 1]! - this.space.cellRows.starts[cell]!);
    const rowCount = components * (starts[cell + 1]! - starts[cell]!);
    for (let at = starts[cell]!; at < starts[cell + 1]!; at++) this.places[items[at]!] = at - starts[cell]!;
    if (this.halfway.length < Math.max(size, rowCount) ** 2) {
      this.halfway = new Float64Array(2 * Math.max(size, rowCount) ** 2);
      this.condensed = this.halfway.slice();
    }
    const { halfway, condensed } = this;
    this.condenseRows(cell, block, size, condensed.fill(0, 0, rowCount * size));
    transpose(condensed, rowCount, size, halfway);
    this.condenseRows(cell, halfway, rowCount, condensed.fill(0, 0, rowCount * rowCount));
    return transpose(condensed, rowCount, rowCount, halfway);
  }

  /** Adds Cᵀ times a matrix of this width. */
  private condenseRows(cell: number, matrix: Float64Array, width: number, out: Float64Array): void {
    const { count, cellRows } = this.space;
    const { rowStarts, masters, weights } = cellRows.constraints;
    const length = this.matrix.components * width;
    for (let at = cellRows.starts[cell]!, from = 0; at < cellRows.starts[cell + 1]!; at++, from += length) {
      const row = cellRows.rows[at]!;
      const isFree = row < count;
      for (let k = isFree ? 0 : rowStarts[row - count]!, end = isFree ? 1 : rowStarts[row - count + 1]!; k < end; k++) {
        const to = length * this.places[isFree ? row : masters[k]!]!;
        const weight = isFree ? 1 : weights[k]!;
        for (let j = 0; j < length; j++) out[to + j]! += weight * matrix[from + j]!;
      }
    }
  }
}

/** Four at a time, which spares most of the loop's own checks. */
function notePlaces(columns: Int32Array, first: number, end: number, places: Int32Array): void {
  let k = first;
  for (; k + 3 < end; k += 4) {
    places[columns[k]!] = k;
    places[columns[k + 1]!] = k + 1;
    places[columns[k + 2]!] = k + 2;
    places[columns[k + 3]!] = k + 3;
  }
  for (; k < end; k++) places[columns[k]!] = k;
}
