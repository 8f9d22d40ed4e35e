import { consoleListener, deferDeckNotes } from '@coppice/io';
import { isCheckpoint, readMeshData as readFileData } from '@coppice/io/node';
import type { CoarseMesh, MeshData } from '@coppice/kernel';
import { isLeadProcess } from '@coppice/mpi';
import { isLeadThread } from '@coppice/threads';
import { createContainer } from '../container.js';
import { readCheckpointMesh } from '../files/checkpoints.js';
import { isFoamCase, readFoamCase } from '../files/foam-case.js';
import { builtInMeshData, isBuiltIn } from './built-in.js';
import { createMesh, type MeshOptions } from './create-mesh.js';

/** For those who read a mesh from the disk. */
export interface ReadOptions {
  /** Hears of each file before it is read: the named one, and those that it includes or lists. See `guardInputs`. */
  readonly onFile?: ((path: string) => void) | undefined;
}

/** The arrays of a mesh file, an OpenFOAM case or a built-in mesh, unchecked: for `inspectMesh`, or to change before `createMesh`. */
export async function readMeshData(
  path: string,
  options: Pick<MeshOptions, 'plugins'> & ReadOptions = {},
): Promise<MeshData> {
  if (isBuiltIn(path)) return builtInMeshData(path);
  if (isFoamCase(path)) return (await readFoamCase(path, options)).data;
  return readFileData(path, createContainer(options.plugins), options.onFile);
}

/**
 * A coarse mesh with the standard schemes, from a file in any registered format or by the name of a built-in one.
 * Without `onNote`, rank 0 warns on the console of what the reader left out. Of a deck's cards and element types, a
 * writer tells if its file lacks them.
 */
export async function readMesh(path: string, options: MeshOptions & ReadOptions = {}): Promise<CoarseMesh> {
  if (!isBuiltIn(path) && isCheckpoint(path)) {
    options.onFile?.(path);
    return readCheckpointMesh(path, options);
  }
  const data = await readMeshData(path, options);
  const mesh = createMesh(data, options);
  const notes = options.onNote === undefined ? deferDeckNotes(data) : [];
  if (notes.length > 0 && isLeadThread() && isLeadProcess()) notes.forEach(consoleListener({ rank: 0 }));
  return mesh;
}
