import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '@coppice/facade';

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

function mayWrite(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Refuses a folder in which `path` cannot be made. */
export function checkFolder(folder: string, path: string): void {
  if (!isFolder(folder)) throw new InputError(`${path}: there is no folder ${folder}. Make it first.`);
  if (!mayWrite(folder)) throw new InputError(`${path}: you may not write to the folder ${folder}.`);
}

/** Refuses a path that cannot be written, before any work is spent on it. */
export function checkOutputPath(path: string): void {
  if (isFolder(path) || /[/\\]$/.test(path)) throw new InputError(`${path}: this is a folder. Name a file in it.`);
  checkFolder(dirname(path), path);
  if (existsSync(path) && !mayWrite(path)) throw new InputError(`${path}: you may not write to this file.`);
}
