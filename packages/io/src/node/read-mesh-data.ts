import { readFileSync, statSync, type Stats } from 'node:fs';
import { open, readFile, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import type { MeshData } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import type { Container } from 'inversify';
import { loadFormat } from '../databases/formats.js';
import { withPlainEncoding } from '../read/bytes/text.js';
import type { MeshFile } from '../read/mesh-reader.js';
import { parseMesh } from '../read/parse-mesh.js';

const MAX_FILE_BYTES = 2 ** 31 - 1;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path',
  ENOTDIR: 'there is no such file. Check the path',
  ELOOP: 'its links lead in a circle. Check the path',
  EACCES: 'you may not read this file. Check its permissions',
  EPERM: 'you may not read this file. Check its permissions',
};

export function asInputError(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { code = 'unknown error' } = error as NodeJS.ErrnoException;
  return new InputError(`${path}: ${CAUSES[code] ?? `the file cannot be read (${code})`}.`, { cause: error });
}

function checkReadable(path: string, stats: Stats): void {
  if (stats.isDirectory()) throw new InputError(`${path}: this is a folder. Name a file in it.`);
  if (!stats.isFile() && !stats.isFIFO()) throw new InputError(`${path}: this is a device or a socket. Name a file.`);
  if (stats.size > MAX_FILE_BYTES) {
    throw new InputError(`${path}: the file is larger than 2 GiB. Use a coarser mesh, and refine that.`);
  }
}

function fileAt(path: string, bytes: Uint8Array, onFile?: (path: string) => void): MeshFile {
  const sibling = (relative: string): MeshFile | undefined => {
    const other = isAbsolute(relative) ? relative : join(dirname(path), relative);
    try {
      const stats = statSync(other, { throwIfNoEntry: false });
      if (!stats?.isFile()) return undefined;
      checkReadable(other, stats);
      onFile?.(other);
      return fileAt(other, readFileSync(other), onFile);
    } catch (error) {
      throw asInputError(other, error);
    }
  };
  return { name: path, bytes, sibling };
}

/** Faster on large files than `readFile`, which takes half a megabyte at a time. */
async function readAtOnce(path: string, size: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(size);
  const handle = await open(path);
  try {
    let filled = 0;
    for (let got = 1; got > 0 && filled < size; filled += got) {
      got = (await handle.read(bytes, filled, size - filled, filled)).bytesRead;
    }
    return bytes.subarray(0, filled);
  } finally {
    await handle.close();
  }
}

/**
 * Loads a file for `parseMesh` or `readStl`. Throws an `InputError` if it is missing, a folder, or over 2 GiB.
 * `onFile` hears of this file, and of each that a reader opens from it.
 */
export async function readMeshFile(path: string, onFile?: (path: string) => void): Promise<MeshFile> {
  try {
    const stats = await stat(path);
    checkReadable(path, stats);
    onFile?.(path);
    const bytes = stats.isFile() && stats.size > 0 ? await readAtOnce(path, stats.size) : await readFile(path);
    return fileAt(path, bytes, onFile);
  } catch (error) {
    throw asInputError(path, error);
  }
}

/** Reads the mesh at `path` with the readers bound in `container`. */
export async function readMeshData(
  path: string,
  container: Container,
  onFile?: (path: string) => void,
): Promise<MeshData> {
  const file = withPlainEncoding(await readMeshFile(path, onFile));
  await loadFormat(file);
  return parseMesh(file, container);
}
