// Our reference shapes, with their faces going round as OpenFOAM wants them.
import { cubeCorner, dot, SHAPES, type Shape } from '@coppice/scheme';
import { areaVector } from './poly-mesh.js';

/** Our quads count their corners in z-order, and OpenFOAM's go round. This takes either to the other. */
export const ROUND = [0, 1, 3, 2] as const;

/** By shape: x, y, z of its reference corners. */
export const REFERENCE: readonly Float64Array[] = SHAPES.map(({ corners }) =>
  Float64Array.from(corners.flatMap(cubeCorner)),
);

/** The corners of a 2D shape, anticlockwise. */
export const outlineOf = (shapeId: number): readonly number[] => (SHAPES[shapeId]!.name === 'quad' ? ROUND : [0, 1, 2]);

function outwardOrder({ id, dimension, faces }: Shape, face: readonly number[]): number[] {
  if (dimension < 2) return [0];
  if (dimension === 2) {
    const outline = outlineOf(id);
    return outline[(outline.indexOf(face[0]!) + 1) % faces.length] === face[1] ? [0, 1] : [1, 0];
  }
  const order = face.length === 4 ? [...ROUND] : [0, 1, 2];
  const points = REFERENCE[id]!;
  const normal = areaVector(
    points,
    order.map((i) => face[i]!),
    0,
    order.length,
    new Float64Array(3),
  );
  const away = SHAPES[id]!.corners.findIndex((_, corner) => !face.includes(corner));
  const inward = dot(normal, points.subarray(3 * away)) > dot(normal, points.subarray(3 * face[0]!));
  return inward ? order.toReversed() : order;
}

/** By shape and face: the places of its corners, going round so that it faces out of the reference shape. */
export const OUTWARD = SHAPES.map((shape) => shape.faces.map((face) => outwardOrder(shape, face)));

export const outwardCorners = (shapeId: number, face: number): number[] =>
  OUTWARD[shapeId]![face]!.map((i) => SHAPES[shapeId]!.faces[face]![i]!);
