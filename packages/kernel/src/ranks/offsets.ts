import { bytesOf, float64View, accumulate } from '../arrays.js';
import type { Communicator } from './communicator.js';

/** The sum of the counts of all lower ranks, for each rank, and last the total. */
export function gatherOffsets(communicator: Communicator, count: number): Float64Array {
  const offsets = new Float64Array(communicator.size + 1);
  communicator.allGather(bytesOf(Float64Array.of(count))).forEach((bytes, rank) => {
    offsets[rank + 1] = float64View(bytes)[0]!;
  });
  accumulate(offsets);
  return offsets;
}

/** Rank p starts at floor(p N / P), where p N may pass 2^53. */
export function equalOffsets(count: number, ranks: number): Float64Array {
  const rest = count % ranks;
  const share = (count - rest) / ranks;
  return new Float64Array(ranks + 1).map((_, rank) => rank * share + Math.floor((rank * rest) / ranks));
}
