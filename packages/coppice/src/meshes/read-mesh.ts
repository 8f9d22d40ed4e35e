import { isCheckpoint, readMeshData as readFileData } from '@coppice/io/node';
import type { CoarseMesh, MeshData } from '@coppice/kernel';
import { createContainer } from '../container.js';
import { readCheckpointMesh } from '../files/checkpoints.js';
import { builtInMeshData, isBuiltIn } from './built-in.js';
import { createMesh, type MeshOptions } from './create-mesh.js';

/** The arrays of a mesh file or a built-in mesh, unchecked: for `inspectMesh`, or to change before `createMesh`. */
export async function readMeshData(path: string, options: Pick<MeshOptions, 'plugins'> = {}): Promise<MeshData> {
  return isBuiltIn(path) ? builtInMeshData(path) : readFileData(path, createContainer(options.plugins));
}

/** A coarse mesh with the standard schemes, from a file in any registered format or by the name of a built-in one. */
export async function readMesh(path: string, options: MeshOptions = {}): Promise<CoarseMesh> {
  if (!isBuiltIn(path) && isCheckpoint(path)) return readCheckpointMesh(path, options);
  return createMesh(await readMeshData(path, options), options);
}
