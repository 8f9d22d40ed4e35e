// What every Communicator shares, so that all refuse the same things in the same words and round the same way.

export type Reduction = 'sum' | 'min' | 'max';

const CALLS = ['returned', 'exchange', 'allGather', 'sum', 'min', 'max', 'exited'] as const;

/** One number for a call and, for a reduction, its length. Ranks are in step when theirs are equal. */
export function callCode(call: (typeof CALLS)[number], length: number = 0): number {
  const kind = CALLS.indexOf(call);
  if (kind < 0) throw new RangeError(`allReduce knows 'sum', 'min' and 'max', not '${call}'`);
  return kind + CALLS.length * length;
}

function describeCall(code: number): string {
  const call = CALLS[code % CALLS.length]!;
  if (call === 'returned' || call === 'exited') return call;
  if (call === 'exchange' || call === 'allGather') return `called ${call}`;
  return `called allReduce '${call}' of length ${Math.floor(code / CALLS.length)}`;
}

/** The error for two ranks that are out of step. */
export function mismatchError(rank: number, code: number, otherRank: number, otherCode: number): Error {
  const cause = `rank ${rank} ${describeCall(code)}, but rank ${otherRank} ${describeCall(otherCode)}`;
  return new Error(`Mismatched collectives: ${cause}. All ranks must make the same calls in the same order.`);
}

/** Refuses a message to a rank that does not exist. */
export function checkDestinations(outgoing: ReadonlyMap<number, Uint8Array>, size: number): void {
  for (const to of outgoing.keys()) {
    if (!Number.isInteger(to) || to < 0 || to >= size) {
      throw new RangeError(`Cannot send to rank ${to}: the ranks are 0 to ${size - 1}`);
    }
  }
}

/**
 * Combines arrays of one length entry by entry into a new array: neighbours first, then neighbouring pairs, and so
 * on. A cluster can follow that order in log2(ranks) steps, and so round exactly as threads do.
 */
export function reduceInOrder(arrays: readonly Float64Array[], operation: Reduction): Float64Array {
  if (arrays.length === 1) return arrays[0]!.slice();
  const half = 2 ** (31 - Math.clz32(arrays.length - 1));
  const result = reduceInOrder(arrays.slice(0, half), operation);
  const values = reduceInOrder(arrays.slice(half), operation);
  for (let i = 0; i < result.length; i++) {
    if (operation === 'sum') result[i]! += values[i]!;
    else if (operation === 'min') result[i] = Math.min(result[i]!, values[i]!);
    else result[i] = Math.max(result[i]!, values[i]!);
  }
  return result;
}

/** Room for messages of these lengths, end to end in one new buffer, each starting on a multiple of 8 bytes. */
export function allocateMessages(lengths: readonly number[]): Uint8Array[] {
  const padded = (length: number): number => 8 * Math.ceil(length / 8);
  const buffer = new ArrayBuffer(lengths.reduce((sum, length) => sum + padded(length), 0));
  let offset = 0;
  return lengths.map((length) => {
    const message = new Uint8Array(buffer, offset, length);
    offset += padded(length);
    return message;
  });
}
