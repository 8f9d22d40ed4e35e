import { MAX_LEVEL } from '@coppice/scheme';
import { grown } from '../arrays.js';
import type { ElementPath } from './element-path.js';

const NEW_TREE = 0xff;

/** Packs elements for another rank. Each costs two bytes and the child ids in which it differs from the one before. */
export class PathWriter {
  private bytes = new Uint8Array(64);
  private length = 0;
  private tree = -1;
  private level = 0;
  private readonly slots = new Int32Array(MAX_LEVEL + 1);

  add(element: ElementPath): void {
    if (this.length + MAX_LEVEL + 6 > this.bytes.length) this.bytes = grown(this.bytes, this.length + MAX_LEVEL + 6);
    const { bytes, slots } = this;
    let common = 0;
    if (element.heldTree === this.tree) {
      while (common < this.level && common < element.level && slots[common + 1] === element.slots[common + 1]) common++;
      bytes[this.length++] = common;
    } else {
      this.tree = element.heldTree;
      bytes[this.length++] = NEW_TREE;
      for (let shift = 0; shift < 32; shift += 8) bytes[this.length++] = element.mesh.globalTree(this.tree) >>> shift;
    }
    bytes[this.length++] = this.level = element.level;
    for (let level = common + 1; level <= element.level; level++) {
      slots[level] = element.slots[level]!;
      bytes[this.length++] = element.childIdAt(level);
    }
  }

  message(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}

/** Moves `element` to the one that a message has at that place. Returns the place of the next. */
export function readPath(message: Uint8Array, at: number, element: ElementPath): number {
  const common = message[at++]!;
  if (common === NEW_TREE) {
    let tree = 0;
    for (let byte = 0; byte < 4; byte++) tree += message[at++]! * 256 ** byte;
    element.toRoot(element.mesh.localTree(tree));
  } else element.toAncestor(common);
  for (const level = message[at++]!; element.level < level;) element.toChild(message[at++]!);
  return at;
}

export function countPaths(message: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < message.length; count++) {
    const isNewTree = message[at] === NEW_TREE;
    at += isNewTree ? 6 + message[at + 5]! : 2 + message[at + 1]! - message[at]!;
  }
  return count;
}
