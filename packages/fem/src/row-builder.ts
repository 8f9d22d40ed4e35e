/** A sparse matrix in compressed rows. */
export interface Rows {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly weights: Float64Array;
}

/** A weight below this is what rounding has left of 0. */
const ROUNDING = 1e-13;

/** Builds a sparse matrix of interpolation weights, one row after the other. */
export class RowBuilder {
  private readonly starts = [0];
  private readonly columns: number[] = [];
  private readonly weights: number[] = [];
  /** By column: where it stood when it was last used. */
  private readonly places: Int32Array;

  constructor(width: number) {
    this.places = new Int32Array(width);
  }

  /** The number of finished rows. */
  get count(): number {
    return this.starts.length - 1;
  }

  add(column: number, weight: number): void {
    const { columns, weights, places } = this;
    const place = places[column]!;
    if (place >= this.starts.at(-1)! && columns[place] === column) weights[place]! += weight;
    else if (weight !== 0) {
      places[column] = columns.length;
      columns.push(column);
      weights.push(weight);
    }
  }

  /** Adds a multiple of a finished row. */
  addRow(row: number, factor: number): void {
    for (let k = this.starts[row]!; k < this.starts[row + 1]!; k++)
      this.add(this.columns[k]!, factor * this.weights[k]!);
  }

  endRow(): void {
    const { columns, weights } = this;
    let end = this.starts.at(-1)!;
    for (let k = end; k < columns.length; k++) {
      if (Math.abs(weights[k]!) < ROUNDING) continue;
      columns[end] = columns[k]!;
      weights[end++] = weights[k]!;
    }
    if (end < columns.length) columns.length = weights.length = end;
    this.starts.push(end);
  }

  /** With `order`, row i of the result is the one that was built as `order[i]`. */
  finish(order?: Int32Array): Rows {
    const starts = new Int32Array(this.starts.length);
    const [columns, weights] = [new Int32Array(this.columns.length), new Float64Array(this.columns.length)];
    for (let row = 0, end = 0; row < this.count; row++) {
      const built = order === undefined ? row : order[row]!;
      for (let k = this.starts[built]!; k < this.starts[built + 1]!; k++) {
        columns[end] = this.columns[k]!;
        weights[end++] = this.weights[k]!;
      }
      starts[row + 1] = end;
    }
    return { starts, columns, weights };
  }
}
