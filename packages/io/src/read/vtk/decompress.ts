import { Inflate } from 'fflate';

/** Fills `out` exactly. Returns what is wrong, if anything. Never writes or works far past the end of `out`. */
export type Decompress = (block: Uint8Array, out: Uint8Array) => string | undefined;

/** Neither deflate nor LZ4 packs tighter than this. */
export const BEST_RATIO = 1032;

const TOO_LONG = 'expands past its stated size';
const DAMAGED = 'is damaged';

/** Input is fed in slices, so that no step can expand to more than 8 MB. */
const SLICE = 8192;

function adler32(bytes: Uint8Array): number {
  let [a, b] = [1, 0];
  for (let at = 0; at < bytes.length; a %= 65521, b %= 65521) {
    for (const end = Math.min(at + 2048, bytes.length); at < end; at++) b += a += bytes[at]!;
  }
  return (b << 16) | a;
}

const zlib: Decompress = (block, out) => {
  const end = block.length - 4;
  if (end < 3 || (block[0]! & 15) !== 8) return DAMAGED;
  let filled = 0;
  const stream = new Inflate((chunk) => {
    if (filled + chunk.length <= out.length) out.set(chunk, filled);
    filled += chunk.length;
  });
  try {
    for (let at = 2; at < end && filled <= out.length; at += SLICE) {
      stream.push(block.subarray(at, Math.min(at + SLICE, end)), at + SLICE >= end);
    }
  } catch {
    return DAMAGED;
  }
  if (filled > out.length) return TOO_LONG;
  const checksum = new DataView(block.buffer, block.byteOffset).getInt32(end);
  return filled === out.length && checksum === adler32(out) ? undefined : DAMAGED;
};

/** The LZ4 block format: runs of literal bytes, each followed by a copy of earlier output. */
const lz4: Decompress = (block, out) => {
  let [at, filled] = [0, 0];
  const readLength = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more && at < block.length; more = block[at++] === 255) length += block[at]!;
    return length;
  };
  while (at < block.length) {
    const token = block[at++]!;
    const literals = readLength(token >> 4);
    if (at + literals > block.length) return DAMAGED;
    if (filled + literals > out.length) return TOO_LONG;
    for (let i = 0; i < literals; i++) out[filled++] = block[at++]!;
    if (at === block.length) break;
    const back = block[at++]! | (block[at++]! << 8);
    const end = filled + 4 + readLength(token & 15);
    if (back === 0 || back > filled) return DAMAGED;
    if (end > out.length) return TOO_LONG;
    for (; filled < end; filled++) out[filled] = out[filled - back]!;
  }
  return filled === out.length ? undefined : DAMAGED;
};

export const DECOMPRESSORS: ReadonlyMap<string, Decompress> = new Map([
  ['vtkZLibDataCompressor', zlib],
  ['vtkLZ4DataCompressor', lz4],
]);
