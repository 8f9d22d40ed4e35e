import { packError, unpackError, type Communicator } from '@coppice/kernel/ranks';
import { bytesOf, utf8 } from './chunks.js';

/** Every rank's JSON value, by rank. */
export function gatherJson<T>(communicator: Communicator, value: T): T[] {
  return communicator
    .allGather(utf8(JSON.stringify(value)))
    .map((bytes) => JSON.parse(new TextDecoder().decode(bytes)));
}

/** For each of this rank's counts: the sum over the lower ranks, and over all. */
export function sumCounts(
  communicator: Communicator,
  counts: readonly number[],
): { before: number[]; total: number[] } {
  const before = counts.map(() => 0);
  const total = counts.map(() => 0);
  communicator.allGather(bytesOf(Float64Array.from(counts))).forEach((bytes, rank) => {
    new Float64Array(bytes.buffer, bytes.byteOffset, counts.length).forEach((count, i) => {
      if (rank < communicator.rank) before[i]! += count;
      total[i]! += count;
    });
  });
  return { before, total };
}

/** Throws on all ranks if any has an error, so that they stay in step and can clean up together. */
export function throwTogether(communicator: Communicator, error: unknown): void {
  const own = error === undefined ? null : packError(error, communicator.rank);
  const first = gatherJson(communicator, own).find((report) => report !== null);
  if (error !== undefined) throw error;
  if (first) throw unpackError(first);
}

/** Runs a step that makes no collective call. If it fails on one rank, it fails on all. */
export function inStep<T>(communicator: Communicator, step: () => T): T {
  let result: T | undefined;
  let failure: unknown;
  try {
    result = step();
  } catch (error) {
    failure = error;
  }
  throwTogether(communicator, failure);
  return result as T;
}
