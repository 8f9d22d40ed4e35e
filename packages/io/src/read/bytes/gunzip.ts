import { Gunzip } from 'fflate';
import { crc32 } from '../../checkpoint/crc32.js';
import { CUT_OFF, failIn } from '../mesh-format-error.js';
import type { MeshFile } from '../mesh-reader.js';

/** Input is fed in slices, so that no step can expand to more than 16 MB. */
const SLICE = 16384;
/** No mesh packs tighter than this, once it is larger than `ALWAYS_UNPACKED`. */
const BEST_RATIO = 200;
const ALWAYS_UNPACKED = 2 ** 26;
const MOST_BYTES = 2 ** 31 - 1;

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b && bytes[2] === 8;

/** So many bytes of a file are enough for `unpackedHead`. */
export const HEAD_BYTES = 4096;

/** The first bytes of a file's content, whether or not it is packed. Empty if they are damaged. */
export function unpackedHead(bytes: Uint8Array): Uint8Array {
  if (!isGzip(bytes)) return bytes;
  let head: Uint8Array = new Uint8Array();
  try {
    new Gunzip((chunk) => void (head = head.length > 0 ? head : chunk)).push(bytes.subarray(0, HEAD_BYTES));
  } catch {
    // Whoever reads the file will say so.
  }
  return head;
}

/** The content of a gzip file, of one member or several. */
export function gunzip({ name, bytes }: MeshFile): Uint8Array {
  const fail = failIn(name);
  const limit = Math.min(MOST_BYTES, Math.max(ALWAYS_UNPACKED, BEST_RATIO * bytes.length));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const chunks: Uint8Array[] = [];
  let [length, checksum, isSound] = [0, 0, true];
  const endMember = (end: number): void => {
    isSound &&= end >= 18 && view.getUint32(end - 8, true) === checksum;
    checksum = 0;
  };
  const stream = new Gunzip((chunk) => {
    chunks.push(chunk);
    length += chunk.length;
    checksum = crc32(chunk, checksum);
  });
  stream.onmember = endMember;
  try {
    for (let at = 0; at < bytes.length; at += SLICE) {
      stream.push(bytes.subarray(at, at + SLICE), at + SLICE >= bytes.length);
      if (length > limit) break;
    }
    endMember(bytes.length);
  } catch {
    isSound = false;
  }
  if (length > limit) fail(`the file unpacks to more than ${Math.round(limit / 2 ** 20)} MiB`, 'Unpack it first');
  if (!isSound) fail('the compressed data are damaged', CUT_OFF);
  const whole = new Uint8Array(length);
  chunks.reduce((at, chunk) => (whole.set(chunk, at), at + chunk.length), 0);
  return whole;
}
