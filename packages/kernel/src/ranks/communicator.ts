import { callCode, checkDestinations } from './collectives.js';

/**
 * What ranks need of each other. Every method is collective and blocks: all ranks call the same ones in the same
 * order. Arguments stay the caller's. Results are the caller's too, and start on a multiple of 8 bytes.
 */
export interface Communicator {
  /** This rank, from 0 to `size - 1`. */
  readonly rank: number;
  /** The number of ranks. */
  readonly size: number;
  /** Sends a message to some ranks, this one included if wished. Returns what came in, by ascending sender. */
  exchange(outgoing: ReadonlyMap<number, Uint8Array>): Map<number, Uint8Array>;
  /** Every rank's message, by rank. Lengths may differ. */
  allGather(message: Uint8Array): Uint8Array[];
  /** Combines the ranks' arrays entry by entry. All ranks get the same bits. */
  allReduce(values: Float64Array, operation: 'sum' | 'min' | 'max'): Float64Array;
}

/** The communicator of a program that has one rank. */
export const SERIAL: Communicator = {
  rank: 0,
  size: 1,
  exchange(outgoing) {
    checkDestinations(outgoing, 1);
    return new Map(Array.from(outgoing, ([rank, message]) => [rank, new Uint8Array(message)]));
  },
  allGather: (message) => [new Uint8Array(message)],
  allReduce(values, operation) {
    callCode(operation); // Refuses an unknown operation, as on more ranks.
    return values.slice();
  },
};
