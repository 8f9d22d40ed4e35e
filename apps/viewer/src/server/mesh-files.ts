import { accessSync, constants, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, posix, sep } from 'node:path';
import { createContainer, InputError } from '@coppice/facade/browser';
import { parseMesh, type MeshFile } from '@coppice/io';
import { plainPath } from '../start.js';

/** A browser holds the file and the mesh at once, in one tab. */
const MAX_FILE_BYTES = 2 ** 30;
/** TetGen and Triangle, Abaqus with its includes, and VTU in pieces. */
const SPANS_FILES = /\.(node|ele|face|edge|poly|inp|pvtu)$/i;

function checkFile(file: string): void {
  const fail = (cause: string): never => {
    throw new InputError(`${file}: ${cause}.`);
  };
  try {
    accessSync(file, constants.R_OK);
  } catch (error) {
    const isForbidden = (error as NodeJS.ErrnoException).code === 'EACCES';
    fail(isForbidden ? 'you may not read this file. Check its permissions' : 'there is no such file. Check the path');
  }
  const stats = statSync(file);
  if (stats.isDirectory()) fail('this is a folder. Name a file in it');
  if (!stats.isFile()) fail('this is a pipe, a device or a socket. Name a file');
  if (stats.size > MAX_FILE_BYTES) fail('the file is larger than 1 GiB, which is too much for a browser');
}

function isFileUnder(folder: string, file: string): boolean {
  try {
    checkFile(file);
    return realpathSync(file).startsWith(join(realpathSync(folder), sep));
  } catch {
    return false;
  }
}

/**
 * The name of a file, then the paths of the files that its reader asks for. A mesh file may come from anyone, so it
 * cannot draw in what lies outside its own folder.
 */
export function meshFiles(file: string): string[] {
  checkFile(file);
  const folder = dirname(file);
  const found = new Set([basename(file)]);
  const open = (path: string): MeshFile => ({
    name: path,
    bytes: readFileSync(join(folder, path)),
    sibling(relative) {
      const other = plainPath(`${posix.dirname(path)}/${relative}`);
      if (!isFileUnder(folder, join(folder, other))) return undefined;
      found.add(other);
      return open(other);
    },
  });
  try {
    if (SPANS_FILES.test(file)) parseMesh(open(basename(file)), createContainer());
  } catch (error) {
    // The page meets the same fault, and shows it.
    if (!(error instanceof InputError)) throw error;
  }
  return [...found];
}
