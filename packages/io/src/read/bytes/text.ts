import type { MeshFile } from '../mesh-reader.js';
import { gunzip, isGzip } from './gunzip.js';

/** One character for each byte. */
export function latin1(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 4096) {
    text += String.fromCharCode.apply(null, bytes.subarray(at, at + 4096) as unknown as number[]);
  }
  return text;
}

/** UTF-8, or else Latin-1, as older Windows programs write it. */
export function decodeText(bytes: Uint8Array): string {
  if (bytes.length < 256 && bytes.every((byte) => byte < 128)) return latin1(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return latin1(bytes);
  }
}

/** The file unpacked, without a byte-order mark, and in UTF-8 if it was saved as UTF-16. */
export function withPlainEncoding(file: MeshFile): MeshFile {
  let bytes = isGzip(file.bytes) ? gunzip(file) : file.bytes;
  const mark = (bytes[0]! << 8) | bytes[1]!;
  if (mark === 0xfffe || mark === 0xfeff) {
    bytes = new TextEncoder().encode(new TextDecoder(mark === 0xfffe ? 'utf-16le' : 'utf-16be').decode(bytes));
  }
  const start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
  // A plain view also of Node's Buffer, so that hot loops see one kind of array.
  bytes = new Uint8Array(bytes.buffer, bytes.byteOffset + start, bytes.length - start);
  const sibling = (path: string): MeshFile | undefined => {
    const other = file.sibling?.(path) ?? file.sibling?.(`${path}.gz`);
    return other && withPlainEncoding(other);
  };
  return { name: file.name, bytes, sibling, binarySibling: file.binarySibling ?? ((path) => file.sibling?.(path)) };
}

/** Where the ASCII `text` next occurs, or -1. */
export function indexOfText(bytes: Uint8Array, text: string, from: number): number {
  const first = text.charCodeAt(0);
  for (let at = bytes.indexOf(first, from); at >= 0; at = bytes.indexOf(first, at + 1)) {
    let length = 1;
    while (length < text.length && bytes[at + length] === text.charCodeAt(length)) length++;
    if (length === text.length) return at;
  }
  return -1;
}

export const withoutGz = (name: string): string => name.replace(/\.gz$/i, '');

/** In lower case, with the dot; empty if there is none. That of `a.msh.gz` is `.msh`. */
export const extensionOf = (name: string): string => /\.[^./\\]*$/.exec(withoutGz(name))?.[0].toLowerCase() ?? '';
