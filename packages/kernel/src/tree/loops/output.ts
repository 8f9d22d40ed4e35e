import { NO_BYTES, NO_INTS } from './blanks.js';

/** Long results leave in pieces, by `host.flush`. So they never take room twice, and the pieces stay in the cache. */
class Output {
  ints: Int32Array = NO_INTS;
  bytes: Uint8Array = NO_BYTES;
  length: number = 0;
  /** Past this length the output is flushed. The arrays have room for what one more branch adds. */
  limit: number = 0;
}

export const output = new Output();
