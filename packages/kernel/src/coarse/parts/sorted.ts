import { arrayLike, lastAtMost, type NumberArray } from '../../arrays.js';

export function concatenate<T extends NumberArray>(model: T, arrays: readonly T[]): T {
  const all = arrayLike(
    model,
    arrays.reduce((sum, { length }) => sum + length, 0),
  );
  let at = 0;
  for (const array of arrays) {
    all.set(array, at);
    at += array.length;
  }
  return all;
}

/** Each value of some arrays once, ascending. */
export function distinct(arrays: readonly Int32Array[]): Int32Array {
  const all = concatenate<Int32Array>(new Int32Array(), arrays).toSorted();
  let count = 0;
  for (let i = 0; i < all.length; i++) if (count === 0 || all[i] !== all[count - 1]) all[count++] = all[i]!;
  return all.slice(0, count);
}

/** The place of a value in an ascending array, or -1. */
export function placeIn(sorted: Int32Array, value: number): number {
  const place = lastAtMost(sorted, value);
  return place >= 0 && sorted[place] === value ? place : -1;
}

/** The whole numbers from `first` up to `end`. */
export function sequence(first: number, end: number): Int32Array {
  const numbers = new Int32Array(end - first);
  for (let i = 0; i < numbers.length; i++) numbers[i] = first + i;
  return numbers;
}
