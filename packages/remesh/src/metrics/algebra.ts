import { determinant, mapEigenvalues, tensorSize } from '../tensor.js';

/** Where a packed tensor has the entry of row i and column j. */
export const entry = (i: number, j: number): number => (i > j ? (i * (i + 1)) / 2 + j : (j * (j + 1)) / 2 + i);

const [factor, work, column] = [new Float64Array(6), new Float64Array(6), new Float64Array(6)];
const product = new Float64Array(9);

/** Adds `weight` times vvᵀ. */
export function addOuter(dimension: number, tensors: Float64Array, at: number, v: ArrayLike<number>, weight = 1): void {
  for (let i = 0; i < dimension; i++) for (let j = 0; j <= i; j++) tensors[at++]! += weight * v[i]! * v[j]!;
}

/** The eigenvalues of a tensor, the greatest first, in an array that is used again. */
export function eigenvaluesOf(dimension: number, tensors: Float64Array, at: number): Float64Array {
  for (let i = 0; i < tensorSize(dimension); i++) work[i] = tensors[at + i]!;
  let count = 0;
  mapEigenvalues(dimension, work, 0, (value) => {
    let place = count++;
    for (; place > 0 && column[place - 1]! < value; place--) column[place] = column[place - 1]!;
    return (column[place] = value);
  });
  return column;
}

/** Replaces a tensor T by S T S. */
export function sandwich(dimension: number, outer: Float64Array, tensor: Float64Array): void {
  product.fill(0);
  for (let i = 0; i < dimension; i++)
    for (let j = 0; j < dimension; j++)
      for (let k = 0; k < dimension; k++) product[3 * i + j]! += outer[entry(i, k)]! * tensor[entry(k, j)]!;
  for (let i = 0, at = 0; i < dimension; i++)
    for (let j = 0; j <= i; j++, at++) {
      tensor[at] = 0;
      for (let k = 0; k < dimension; k++) tensor[at]! += product[3 * i + k]! * outer[entry(k, j)]!;
    }
}

const inverseRoot = (value: number): number => 1 / Math.sqrt(value);
const atLeastOne = (value: number): number => Math.max(value, 1);

/**
 * Makes the tensor at `at` ask, in each direction, for no greater size than `other` does, by simultaneous reduction.
 * Tells whether it changed, which it does not if `slack` times it is fine enough.
 */
export function intersect(
  dimension: number,
  tensors: Float64Array,
  at: number,
  other: Float64Array,
  slack = 1 + 1e-9,
): boolean {
  const size = tensorSize(dimension);
  for (let i = 0; i < size; i++) work[i] = slack * tensors[at + i]! - other[i]!;
  if (determinant(dimension, work, 0) > 0) return false;
  for (let i = 0; i < size; i++) work[i] = other[i]! - tensors[at + i]!;
  const isWithin = determinant(dimension, work, 0) > 0;
  for (let i = 0; i < size; i++) work[i] = other[i]!;
  if (!isWithin) {
    for (let i = 0; i < size; i++) factor[i] = column[i] = tensors[at + i]!;
    mapEigenvalues(dimension, factor, 0, inverseRoot);
    mapEigenvalues(dimension, column, 0, Math.sqrt);
    sandwich(dimension, factor, work);
    mapEigenvalues(dimension, work, 0, atLeastOne);
    sandwich(dimension, column, work);
  }
  for (let i = 0; i < size; i++) tensors[at + i] = work[i]!;
  return true;
}

/** The length of an edge whose lengths in the metrics of its ends are a and b. */
export const meanLength = (a: number, b: number): number =>
  Math.abs(a - b) <= 1e-6 * a ? (a + b) / 2 : (a - b) / Math.log(a / b);
