import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import type { Face } from '../leaves/face.js';
import type { FaceCursor } from '../leaves/face-cursor.js';

/** @internal For a face of `forEachBoundaryFace`: 2m if periodic map m moves it, 2m + 1 if it is such an image, else -1. */
export function periodicSideIn(mesh: CoarseMesh): (face: Face) => number {
  const sides = new Map<number, number>();
  for (const { use, imageUse, mapIndex } of mesh.topology.joins)
    sides.set(use, 2 * mapIndex).set(imageUse, 2 * mapIndex + 1);
  return (face) => sides.get((face as FaceCursor).treeFace) ?? -1;
}
