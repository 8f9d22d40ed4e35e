import { checkMeshData } from '../topology/check-data.js';
import { dimensionOf, type MeshData } from '../topology/mesh-data.js';
import { mergeSubmeshes } from './merge-submeshes.js';
import type { MeshShare } from './mesh-part.js';
import { meshDataOf, type Submesh } from './submesh.js';
import { sequence } from './sorted.js';

function merge(shares: readonly MeshShare[]): Submesh {
  let treeCount = 0;
  return mergeSubmeshes(
    shares.map(({ vertexNumbers: given, ...data }) => {
      checkMeshData({ ...data, periodic: [] });
      const vertexNumbers = given ?? sequence(0, data.vertices.length / 3);
      const trees = sequence(treeCount, (treeCount += data.shapes.length));
      const dimension = dimensionOf(data);
      const treeTypes = new Uint8Array(trees.length);
      return { dimension, data, trees, treeTypes, vertexNumbers, vertexClasses: vertexNumbers };
    }),
  );
}

/** @internal The shares of consecutive ranks as one. None may be empty. */
export function joinShares(shares: readonly MeshShare[]): MeshShare {
  const { data, vertexNumbers } = merge(shares);
  return { ...data, vertexNumbers };
}

/** @internal The mesh that the shares of all ranks make up. None may be empty. */
export function wholeOfShares(shares: readonly MeshShare[]): MeshData {
  return shares.length === 1 && shares[0]!.vertexNumbers === undefined ? shares[0]! : meshDataOf(merge(shares));
}
