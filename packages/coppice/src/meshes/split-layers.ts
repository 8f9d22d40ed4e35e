import { splitMeshLayers, type MeshData, type SplitLayersOptions } from '@coppice/kernel';
import { createMesh } from './create-mesh.js';

/**
 * Cuts each wall layer into `parts` layers of equal height, to lower y+. Groups, data, middle nodes and periodic pairs
 * follow, and the old vertices keep their places in the arrays. It throws if the mesh has no layers.
 */
export function splitLayers(data: MeshData, parts: number, options: SplitLayersOptions = {}): MeshData {
  return splitMeshLayers(createMesh(data), parts, options);
}
