import { machine, type Machine } from './machine.js';

// Places in the machine's memory: a window on the file, and the numbers found in it.
const [WINDOW, WINDOW_BYTES, OUT] = [1 << 16, 1 << 18, 1 << 19];
const END_MARK = '#'.charCodeAt(0);

/** Reads a file from some place on. */
export interface Cursor {
  readonly bytes: Uint8Array;
  at: number;
}

/**
 * Fills `out` with the next numbers of a text: doubles, or else 64-bit integers as pairs of words. `readOne` is asked
 * for each number that is not plain, and may give up by returning false.
 */
export function scanNumbers(
  cursor: Cursor,
  out: Float64Array | Int32Array,
  readOne: (index: number) => boolean,
  { loops, bytes }: Machine = machine(),
): boolean {
  const scan = out instanceof Float64Array ? loops.scanReals : loops.scanIntegers;
  const target = new Uint8Array(out.buffer, out.byteOffset, out.byteLength);
  const count = target.length / 8;
  for (let done = 0, start = 0, end = 0; done < count;) {
    if (cursor.at >= end) {
      start = cursor.at;
      const likelyBytes = 3 * out.BYTES_PER_ELEMENT * (count - done) + 8;
      const text = cursor.bytes.subarray(start, start + Math.min(WINDOW_BYTES, likelyBytes));
      end = start + text.length;
      bytes.set(text, WINDOW);
      bytes[WINDOW + text.length] = END_MARK;
    }
    const found = scan(WINDOW + cursor.at - start, OUT, count - done);
    target.set(bytes.subarray(OUT, OUT + 8 * found), 8 * done);
    cursor.at = start + loops.scanEnd() - WINDOW;
    done += found;
    // The scan has stopped at an odd word, or at one that the window cuts.
    if (done < count && !readOne(done++)) return false;
  }
  return true;
}
