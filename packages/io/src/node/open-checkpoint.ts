import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { InputError } from '@coppice/scheme';
import { inMemory, type RandomAccess } from '../checkpoint/checkpoint-file.js';
import { holdsCheckpoint } from '../checkpoint/header.js';
import { HEAD_BYTES, isGzip } from '../read/bytes/gunzip.js';
import { asInputError } from './read-mesh-data.js';

/** The most that one system call reads. */
const READ_BYTES = 2 ** 30;

function openAsItIs(path: string): RandomAccess & { close(): void } {
  const reporting = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw asInputError(path, error);
    }
  };
  if (!reporting(() => statSync(path)).isFile())
    throw new InputError(`${path}: this is no plain file. Name a checkpoint.`);
  const descriptor = reporting(() => openSync(path, 'r'));
  const read = (at: number, length: number): Uint8Array => {
    const bytes = new Uint8Array(length);
    let filled = 0;
    for (let got = 1; got > 0 && filled < length; filled += got)
      got = readSync(descriptor, bytes, filled, Math.min(length - filled, READ_BYTES), at + filled);
    return bytes.subarray(0, filled);
  };
  return {
    name: path,
    size: fstatSync(descriptor).size,
    read: (at, length) => reporting(() => read(at, length)),
    close: () => closeSync(descriptor),
  };
}

/** Opens a file for reading here and there. One that is packed with gzip is unpacked in memory. Close it afterwards. */
export function openRandomAccess(path: string): RandomAccess & { close(): void } {
  const file = openAsItIs(path);
  if (!isGzip(file.read(0, 3))) return file;
  try {
    return { ...inMemory({ name: path, bytes: file.read(0, file.size) }), close: () => {} };
  } finally {
    file.close();
  }
}

/** Whether a file begins as a checkpoint does, or has the extension `.coppice`. It never throws. */
export function isCheckpoint(path: string): boolean {
  if (extname(path).toLowerCase() === '.coppice') return true;
  let file: ReturnType<typeof openRandomAccess> | undefined;
  try {
    file = openAsItIs(path);
    return holdsCheckpoint({ name: path, bytes: file.read(0, HEAD_BYTES) });
  } catch {
    return false;
  } finally {
    file?.close();
  }
}
