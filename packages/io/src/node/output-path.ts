import { accessSync, constants, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { InputError } from '@coppice/scheme';

const NOT_ALLOWED = 'you may not write here. Check the permissions';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'its folder does not exist. Create the folder first',
  ENOTDIR: 'a part of this path is no folder. Check the path',
  ENAMETOOLONG: 'the name is too long. Choose a shorter one',
  ELOOP: 'its links lead in a circle. Check the path',
  EACCES: NOT_ALLOWED,
  EPERM: NOT_ALLOWED,
  EROFS: 'the file system is read-only. Write somewhere else',
  ENOSPC: 'the disk is full. Make room, or write somewhere else',
  EDQUOT: 'your disk quota is used up. Make room, or write somewhere else',
  EFBIG: 'the file would be larger than is allowed here. Write somewhere else',
};

/** A system error as an `InputError` about `path`. Other errors stay as they are. */
export function asWriteError(path: string, error: unknown): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (syscall === undefined || code === undefined) return error;
  return new InputError(`${path}: ${CAUSES[code] ?? `the file cannot be written (${code})`}.`, { cause: error });
}

/** Throws an `InputError` unless a file can be written at `path`. Returns the file that is meant, past any links. */
export function writableTarget(path: string): string {
  if (path === '' || path.includes('\0')) throw new InputError('The output has no valid name. Name a file.');
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory() || path.endsWith('/') || path.endsWith(sep))
      throw new InputError(`${path}: this is a folder. Name a file in it.`);
    if (stats !== undefined && !stats.isFile())
      throw new InputError(`${path}: this is a device, a pipe or a socket. Name a file.`);
    if (stats !== undefined) accessSync(path, constants.W_OK);
    let target = path;
    for (;;) {
      target = join(realpathSync.native(dirname(target)), basename(target));
      if (!lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) break;
      target = resolve(dirname(target), readlinkSync(target));
    }
    accessSync(dirname(target), constants.W_OK);
    return target;
  } catch (error) {
    throw asWriteError(path, error);
  }
}

/** Throws an `InputError` unless a file of any kind can be written at `path`, so that no work is done in vain. */
export function checkWritable(path: string): void {
  writableTarget(path);
}
