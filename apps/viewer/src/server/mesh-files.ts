import { accessSync, constants, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, posix, sep } from 'node:path';
import { createMesh, InputError, uniform, type NoteListener, type Plugins } from '@coppice/facade/browser';
import type { MeshFile } from '@coppice/io';
import { notesOn } from '../engine/model.js';
import { readOrigin } from '../engine/read-source.js';
import { plainPath } from '../start.js';

/** A browser holds the file and the mesh at once, in one tab. */
const MAX_FILE_BYTES = 2 ** 30;
/** TetGen and Triangle, Abaqus with its includes, VTU in pieces, XDMF, and CGNS with links. */
const SPANS_FILES = /\.(node|ele|face|edge|poly|inp|pvtu|xd?mf[23]?|cgns)(\.gz)?$/i;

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
 * Opens a file for a reader, and adds the paths of all files that are opened to `found`. A mesh file may come from
 * anyone, so it cannot draw in what lies outside its own folder.
 */
function openWithin(folder: string, path: string, found: Set<string>): MeshFile {
  found.add(path);
  return {
    name: path,
    bytes: readFileSync(join(folder, path)),
    sibling(relative) {
      const other = plainPath(`${posix.dirname(path)}/${relative}`);
      return isFileUnder(folder, join(folder, other)) ? openWithin(folder, other, found) : undefined;
    },
  };
}

/** The name of a file, then the paths of the files that its reader asks for. */
export async function meshFiles(file: string): Promise<string[]> {
  checkFile(file);
  const found = new Set([basename(file)]);
  try {
    if (SPANS_FILES.test(file)) await readOrigin(openWithin(dirname(file), basename(file), found));
  } catch (error) {
    // The page meets the same fault, and shows it.
    if (!(error instanceof InputError)) throw error;
  }
  return [...found];
}

/** As `meshFiles`, but opens the mesh as the page will. Throws the `InputError` that the page would show, and tells its notes. */
export async function checkedMeshFiles(
  file: string,
  plugins: Plugins['modules'],
  onNote: NoteListener,
): Promise<string[]> {
  checkFile(file);
  const found = new Set<string>();
  const origin = await readOrigin(openWithin(dirname(file), basename(file), found), plugins);
  notesOn(origin.checkpoint ? origin.checkpoint.cells : uniform(createMesh(origin.data))).forEach((note) =>
    onNote(note),
  );
  return [...found];
}
