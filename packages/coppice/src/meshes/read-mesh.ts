import { readMeshData } from '@coppice/io/node';
import type { CoarseMesh } from '@coppice/kernel';
import { createContainer } from '../container.js';
import { isBuiltIn } from './built-in.js';
import { createMesh, type MeshOptions } from './create-mesh.js';

/** A coarse mesh with the standard schemes, from a file in any registered format or by the name of a built-in one. */
export async function readMesh(path: string, options: MeshOptions = {}): Promise<CoarseMesh> {
  return createMesh(isBuiltIn(path) ? path : await readMeshData(path, createContainer(options.plugins)), options);
}
