/** A sparse matrix in compressed rows. */
export interface Rows {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly weights: Float64Array;
}

/** A weight below this is what rounding has left of 0. */
const ROUNDING = 1e-13;

function doubled<T extends Int32Array | Float64Array>(values: T): T {
  const larger = new (values.constructor as new (length: number) => T)(2 * values.length);
  larger.set(values);
  return larger;
}

/** Builds a sparse matrix of interpolation weights, one row after the other. */
export class RowBuilder {
  /** The number of finished rows. */
  count = 0;
  private starts: Int32Array;
  private columns: Int32Array;
  private weights: Float64Array;
  private end = 0;
  /** By column: where it stood when it was last used. */
  private readonly places: Int32Array;

  constructor(width: number, expectedRows: number = 0) {
    this.places = new Int32Array(width);
    this.starts = new Int32Array(expectedRows + 2);
    this.columns = new Int32Array(4 * this.starts.length);
    this.weights = new Float64Array(this.columns.length);
  }

  add(column: number, weight: number): void {
    const place = this.places[column]!;
    if (place >= this.starts[this.count]! && place < this.end && this.columns[place] === column) {
      this.weights[place]! += weight;
    } else if (weight !== 0) {
      if (this.end === this.columns.length)
        [this.columns, this.weights] = [doubled(this.columns), doubled(this.weights)];
      this.places[column] = this.end;
      this.columns[this.end] = column;
      this.weights[this.end++] = weight;
    }
  }

  /** Adds a multiple of a finished row. */
  addRow(row: number, factor: number): void {
    for (let k = this.starts[row]!; k < this.starts[row + 1]!; k++)
      this.add(this.columns[k]!, factor * this.weights[k]!);
  }

  endRow(): void {
    const { columns, weights } = this;
    let end = this.starts[this.count]!;
    for (let k = end; k < this.end; k++) {
      if (Math.abs(weights[k]!) < ROUNDING) continue;
      columns[end] = columns[k]!;
      weights[end++] = weights[k]!;
    }
    if (++this.count === this.starts.length) this.starts = doubled(this.starts);
    this.starts[this.count] = this.end = end;
  }

  /** With `order`, row i of the result is the one that was built as `order[i]`. */
  finish(order?: Int32Array): Rows {
    const { count, end } = this;
    const starts = this.starts.subarray(0, count + 1);
    const built = { starts, columns: this.columns.subarray(0, end), weights: this.weights.subarray(0, end) };
    if (order === undefined || order.every((place, row) => place === row)) return built;
    const sorted = new RowBuilder(this.places.length, count);
    for (const row of order) {
      for (let k = starts[row]!; k < starts[row + 1]!; k++) sorted.add(built.columns[k]!, built.weights[k]!);
      sorted.endRow();
    }
    return sorted.finish();
  }
}
