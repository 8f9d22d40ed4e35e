import { InputError } from '@coppice/scheme';
import { accumulate, arrayLike, bytesOf, lastAtMost, type NumberArray } from '../arrays.js';
import type { Communicator } from './communicator.js';
import { checkCount, componentsOf } from './halo.js';

/** By rank: the run of this rank's items that goes there; the end is not in it. */
export type Ranges = ReadonlyMap<number, readonly [from: number, to: number]>;

/** Where this rank's items go when one set of offsets gives way to another. */
export function overlaps(from: Float64Array, to: Float64Array, rank: number): Ranges {
  const [first, end] = [from[rank]!, from[rank + 1]!];
  const ranges = new Map<number, [number, number]>();
  for (let other = lastAtMost(to, first); to[other]! < end; other++) {
    const range: [number, number] = [Math.max(first, to[other]!) - first, Math.min(end, to[other + 1]!) - first];
    if (range[1] > range[0]) ranges.set(other, range);
  }
  return ranges;
}

/** Sends runs of `count` items, and returns what arrives, in the order of the senders. `sizes` counts each item's values. */
export function moveRanges<T extends NumberArray>(
  communicator: Communicator,
  ranges: Ranges,
  count: number,
  values: T,
  sizes?: ArrayLike<number>,
): T {
  let startOf: (item: number) => number;
  if (sizes === undefined) {
    const components = componentsOf(values, count, 'cells');
    startOf = (item) => item * components;
  } else {
    checkCount('sizes', sizes.length, count);
    const starts = new Float64Array(count + 1);
    starts.set(sizes, 1);
    const wrong = starts.find((size) => !Number.isInteger(size) || size < 0);
    if (wrong !== undefined) throw new InputError(`A cell cannot have ${wrong} values. Give whole sizes, 0 or more.`);
    checkCount('values by their sizes', values.length, accumulate(starts));
    startOf = (item) => starts[item]!;
  }
  const outgoing = new Map(
    Array.from(ranges, ([rank, [from, to]]) => [rank, bytesOf(values.subarray(startOf(from), startOf(to)))]),
  );
  const kept = outgoing.get(communicator.rank);
  outgoing.delete(communicator.rank);
  const incoming = communicator.exchange(outgoing);
  if (kept !== undefined) incoming.set(communicator.rank, kept);
  const parts = [...incoming].toSorted(([a], [b]) => a - b).map(([, bytes]) => bytes);
  const moved = arrayLike(values, parts.reduce((sum, { length }) => sum + length, 0) / values.BYTES_PER_ELEMENT);
  let at = 0;
  for (const part of parts) {
    bytesOf(moved).set(part, at);
    at += part.length;
  }
  return moved;
}
