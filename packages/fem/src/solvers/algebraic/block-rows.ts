import type { Halo } from '@coppice/kernel';

/**
 * A rank's rows of a sparse matrix whose entries are square blocks, stored by rows. In each row the columns below the
 * diagonal come first. Columns from `count` up to `width` are other ranks' rows, which `halo` keeps copies of.
 */
export interface BlockRows {
  readonly count: number;
  readonly width: number;
  /** The side of a block. */
  readonly block: number;
  readonly starts: Int32Array;
  /** The place of each row's diagonal block. */
  readonly diagonals: Int32Array;
  readonly columns: Int32Array;
  readonly entries: Float64Array;
  readonly halo: Halo;
}

/** out = A x, where x has room for the copies. Collective. */
export function multiply(rows: BlockRows, x: Float64Array, out: Float64Array): void {
  const { count, block, starts, columns, entries } = rows;
  rows.halo.update(x, block);
  if (block > 1) {
    out.fill(0);
    for (let row = 0; row < count; row++) addProducts(rows, starts[row]!, starts[row + 1]!, 1, x, out, block * row);
    return;
  }
  for (let row = 0, k = 0; row < count; row++) {
    let sum = 0;
    for (const end = starts[row + 1]!; k < end; k++) sum += entries[k]! * x[columns[k]!]!;
    out[row] = sum;
  }
}

/** Adds `sign` times the product of the blocks `from` up to `to` with x to the block of `out` that starts at `at`. */
export function addProducts(
  { block, columns, entries }: BlockRows,
  from: number,
  to: number,
  sign: number,
  x: Float64Array,
  out: Float64Array,
  at: number,
): void {
  if (block === 3) {
    // Written out, since flow in a plane spends half of its time here.
    let a = 0;
    let b = 0;
    let c = 0;
    for (let k = from, e = 9 * from; k < to; k++, e += 9) {
      const column = 3 * columns[k]!;
      const u = x[column]!;
      const v = x[column + 1]!;
      const w = x[column + 2]!;
      a += entries[e]! * u + entries[e + 1]! * v + entries[e + 2]! * w;
      b += entries[e + 3]! * u + entries[e + 4]! * v + entries[e + 5]! * w;
      c += entries[e + 6]! * u + entries[e + 7]! * v + entries[e + 8]! * w;
    }
    out[at]! += sign * a;
    out[at + 1]! += sign * b;
    out[at + 2]! += sign * c;
    return;
  }
  for (let i = 0; i < block; i++) {
    let sum = 0;
    for (let k = from; k < to; k++) {
      const column = block * columns[k]!;
      const e = block * (block * k + i);
      for (let j = 0; j < block; j++) sum += entries[e + j]! * x[column + j]!;
    }
    out[at + i]! += sign * sum;
  }
}

/** The sum of the first `length` products. */
export function localDot(a: Float64Array, b: Float64Array, length: number): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += a[i]! * b[i]!;
  return sum;
}
