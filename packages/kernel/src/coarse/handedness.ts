import { SHAPES, signedVolume } from '@coppice/scheme';
import { fillsSpace } from './parts/mesh-part.js';
import type { CoarseMesh } from './coarse-mesh.js';

/** Which of the held trees are mirror images of their reference shapes. */
export interface Handedness {
  /** False for a curve or a surface in space, which has no handedness. Nor have shells and beams beside solids. */
  readonly isKnown: boolean;
  readonly mirrored: Uint8Array;
}

/** The size of the copy of a tree that shows what a map does at its centre. */
const PROBE = 1e-3;

const point = new Float64Array(3);
const reference = new Float64Array(3);

/** Shrinks a tree's corners towards its centre, and takes them through the geometry. */
function placeProbe(mesh: CoarseMesh, tree: number, corners: Float64Array): void {
  const ids = SHAPES[mesh.data.shapes[tree]!]!.corners;
  const mean = (value: (corner: number) => number): number => ids.reduce((sum, _, i) => sum + value(i), 0) / ids.length;
  const centre = [0, 1, 2].map((axis) => mean((corner) => corners[3 * corner + axis]!));
  const middle = [0, 1, 2].map((axis) => mean((corner) => (ids[corner]! >> axis) & 1));
  ids.forEach((id, corner) => {
    for (let axis = 0; axis < 3; axis++) {
      point[axis] = centre[axis]! + PROBE * (corners[3 * corner + axis]! - centre[axis]!);
      reference[axis] = middle[axis]! + PROBE * (((id >> axis) & 1) - middle[axis]!);
    }
    mesh.geometry!.place(point, mesh.globalTree(tree), reference);
    corners.set(point, 3 * corner);
  });
}

export function findHandedness(mesh: CoarseMesh): Handedness {
  const { data, dimension, geometry } = mesh;
  const none = (): Handedness => ({ isKnown: false, mirrored: new Uint8Array(data.shapes.length) });
  if (!fillsSpace(data, dimension, mesh.part?.whole)) return none();
  // A user's own geometry may mirror the mesh, or lift it out of its plane.
  const isCustom = geometry !== undefined && geometry.description === undefined;
  const corners = new Float64Array(24);
  let isLifted = false;
  const mirrored = data.shapes.map((shape, tree) => {
    if (SHAPES[shape]!.dimension < dimension) return 0;
    mesh.treeCorners(tree, corners);
    if (isCustom && (geometry.bends?.(mesh.globalTree(tree)) ?? true)) {
      placeProbe(mesh, tree, corners);
      for (let at = 3; at < 3 * SHAPES[shape]!.corners.length; at++)
        isLifted ||= at % 3 >= dimension && corners[at] !== corners[at % 3];
    }
    return Number(signedVolume(shape, corners) < 0);
  });
  if (!isLifted) return { isKnown: true, mirrored };
  // The cells of a lifted mesh still face one way, as they did in the plane.
  mirrored.forEach((_, tree) => {
    if (SHAPES[data.shapes[tree]!]!.dimension < dimension) return;
    mesh.treeCorners(tree, corners);
    mirrored[tree] = Number(signedVolume(data.shapes[tree]!, corners) < 0);
  });
  return { isKnown: false, mirrored };
}
