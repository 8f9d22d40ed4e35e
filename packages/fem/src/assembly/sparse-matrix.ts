/**
 * One rank's share of a matrix, in compressed rows: the matrix is the sum of all ranks' shares. An entry is a square
 * block with a row and a column for each component, stored by rows. The columns of a row come in no order.
 */
export class SparseMatrix {
  /** @internal */
  constructor(
    readonly components: number,
    readonly rowStarts: Int32Array,
    readonly columns: Int32Array,
    readonly entries: Float64Array,
  ) {}

  /** Writes this rank's share of the product. `Space.sum` completes it. */
  multiply(x: Float64Array, out: Float64Array): void {
    const { components, rowStarts, columns, entries } = this;
    if (components === 1) return multiplyScalars(this, x, out);
    if (components === 2) return multiplyPairs(this, x, out);
    if (components === 3) return multiplyTriples(this, x, out);
    for (let row = 0; row + 1 < rowStarts.length; row++) {
      for (let i = 0; i < components; i++) {
        let sum = 0;
        for (let k = rowStarts[row]!, end = rowStarts[row + 1]!; k < end; k++) {
          const at = components * (components * k + i);
          const column = components * columns[k]!;
          for (let j = 0; j < components; j++) sum += entries[at + j]! * x[column + j]!;
        }
        out[components * row + i] = sum;
      }
    }
  }

  /** This rank's share of the diagonal, as a vector. */
  diagonal(): Float64Array {
    const { components, rowStarts, columns, entries } = this;
    const diagonal = new Float64Array(components * (rowStarts.length - 1));
    for (let row = 0, k = 0; row + 1 < rowStarts.length; row++) {
      for (const end = rowStarts[row + 1]!; k < end; k++) {
        if (columns[k] !== row) continue;
        for (let i = 0; i < components; i++)
          diagonal[components * row + i] = entries[components * (components * k + i) + i]!;
      }
    }
    return diagonal;
  }
}

// A solve spends most of its time in these products, so the usual sizes of block are written out.

function multiplyScalars({ rowStarts, columns, entries }: SparseMatrix, x: Float64Array, out: Float64Array): void {
  for (let row = 0, k = 0; row + 1 < rowStarts.length; row++) {
    let sum = 0;
    for (const end = rowStarts[row + 1]!; k < end; k++) sum += entries[k]! * x[columns[k]!]!;
    out[row] = sum;
  }
}

function multiplyPairs({ rowStarts, columns, entries }: SparseMatrix, x: Float64Array, out: Float64Array): void {
  for (let row = 0, k = 0; row + 1 < rowStarts.length; row++) {
    let first = 0;
    let second = 0;
    for (const end = rowStarts[row + 1]!; k < end; k++) {
      const u = x[2 * columns[k]!]!;
      const v = x[2 * columns[k]! + 1]!;
      first += entries[4 * k]! * u + entries[4 * k + 1]! * v;
      second += entries[4 * k + 2]! * u + entries[4 * k + 3]! * v;
    }
    out[2 * row] = first;
    out[2 * row + 1] = second;
  }
}

function multiplyTriples({ rowStarts, columns, entries }: SparseMatrix, x: Float64Array, out: Float64Array): void {
  for (let row = 0, k = 0, at = 0; row + 1 < rowStarts.length; row++) {
    let first = 0;
    let second = 0;
    let third = 0;
    for (const end = rowStarts[row + 1]!; k < end; k++, at += 9) {
      const column = 3 * columns[k]!;
      const u = x[column]!;
      const v = x[column + 1]!;
      const w = x[column + 2]!;
      first += entries[at]! * u + entries[at + 1]! * v + entries[at + 2]! * w;
      second += entries[at + 3]! * u + entries[at + 4]! * v + entries[at + 5]! * w;
      third += entries[at + 6]! * u + entries[at + 7]! * v + entries[at + 8]! * w;
    }
    out[3 * row] = first;
    out[3 * row + 1] = second;
    out[3 * row + 2] = third;
  }
}
