import { inspectMesh as inspectData, type MeshData, type MeshReport } from '@coppice/kernel';
import { meshDataOf, type PlainMesh } from './create-mesh.js';

/** Measures a mesh and names its faults, as `coppice info` does. It takes arrays that `createMesh` refuses, too. */
export function inspectMesh(source: MeshData | PlainMesh | string): MeshReport {
  return inspectData(meshDataOf(source));
}
