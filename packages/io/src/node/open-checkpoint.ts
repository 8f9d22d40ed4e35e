import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { InputError } from '@coppice/scheme';
import type { RandomAccess } from '../checkpoint/checkpoint-file.js';
import { holdsCheckpoint, SIGNATURE } from '../checkpoint/header.js';
import { asInputError } from './read-mesh-data.js';

/** The most that one system call reads. */
const READ_BYTES = 2 ** 30;

/** Opens a file for reading here and there. Close it afterwards. */
export function openRandomAccess(path: string): RandomAccess & { close(): void } {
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

/** Whether a file begins as a checkpoint does, or has the extension `.coppice`. It never throws. */
export function isCheckpoint(path: string): boolean {
  if (extname(path).toLowerCase() === '.coppice') return true;
  let file: ReturnType<typeof openRandomAccess> | undefined;
  try {
    file = openRandomAccess(path);
    return holdsCheckpoint({ name: path, bytes: file.read(0, SIGNATURE.length) });
  } catch {
    return false;
  } finally {
    file?.close();
  }
}
