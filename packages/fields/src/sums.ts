import type { Communicator } from '@coppice/kernel';

const FOLDS = 3;

/** The largest magnitude on any rank. Collective. */
export function largestMagnitude(communicator: Communicator, values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]!) > largest) largest = Math.abs(values[i]!);
  return communicator.allReduce(Float64Array.of(largest), 'max')[0]!;
}

/**
 * Adding this number to a term and taking it away again rounds the term so coarsely that `count` such terms add up
 * without error, and so in any order.
 */
export function roundingShift(largest: number, count: number): number {
  return 1.5 * 2 ** (Math.ceil(Math.log2(largest)) + Math.ceil(Math.log2(count + 2)) + 1);
}

/** The sum of all ranks' terms, `globalCount` at most. Its bits do not depend on how they are dealt out. Collective. */
export function reproducibleSum(communicator: Communicator, terms: Float64Array, globalCount: number): number {
  const shifts = new Float64Array(FOLDS);
  shifts[0] = roundingShift(largestMagnitude(communicator, terms), globalCount);
  // A term that is infinite, or nearly so, leaves only the plain sum.
  if (!Number.isFinite(shifts[0])) shifts[0] = 0;
  for (let fold = 1; fold < FOLDS; fold++) shifts[fold] = roundingShift(shifts[fold - 1]! * 2 ** -53, globalCount);
  const sums = new Float64Array(FOLDS);
  for (let i = 0; i < terms.length; i++) {
    for (let fold = 0, rest = terms[i]!; fold < FOLDS; fold++) {
      const part = shifts[fold]! + rest - shifts[fold]!;
      sums[fold]! += part;
      rest -= part;
    }
  }
  const [high, middle, low] = communicator.allReduce(sums, 'sum');
  return Number.isFinite(high) ? high! + middle! + low! : high!;
}
