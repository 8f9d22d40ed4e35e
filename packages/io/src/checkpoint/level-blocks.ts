import type { Marker } from '@coppice/kernel';

// A block of leaves starts with the place of its first one, so that a rank can begin at any block.

export const LEAVES_PER_BLOCK = 8192;
/** The tree, the length of the path, and room for the longest. */
const MARKER_BYTES = 4 + 1 + 30;
const LEVEL_BITS = 5;

export const levelBlockBytes = (count: number): number => MARKER_BYTES + Math.ceil((LEVEL_BITS * count) / 8);

export function encodeLevels({ tree, path }: Marker, levels: Uint8Array): Uint8Array {
  const block = new Uint8Array(levelBlockBytes(levels.length));
  new DataView(block.buffer).setUint32(0, tree, true);
  block[4] = path.length;
  block.set(path, 5);
  for (let leaf = 0, bit = 8 * MARKER_BYTES; leaf < levels.length; leaf++, bit += LEVEL_BITS) {
    const shifted = levels[leaf]! << (bit & 7);
    block[bit >> 3]! |= shifted;
    if (shifted > 255) block[(bit >> 3) + 1] = shifted >> 8;
  }
  return block;
}

/** Fills `levels`, and returns where they start. */
export function decodeLevels(block: Uint8Array, levels: Uint8Array): Marker {
  for (let leaf = 0, bit = 8 * MARKER_BYTES; leaf < levels.length; leaf++, bit += LEVEL_BITS) {
    const pair = block[bit >> 3]! | (block[(bit + LEVEL_BITS - 1) >> 3]! << 8);
    levels[leaf] = (pair >> (bit & 7)) & (2 ** LEVEL_BITS - 1);
  }
  const tree = new DataView(block.buffer, block.byteOffset).getUint32(0, true);
  return { tree, path: block.slice(5, Math.min(5 + block[4]!, MARKER_BYTES)) };
}
