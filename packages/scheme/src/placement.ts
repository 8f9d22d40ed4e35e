import type { Triple } from './element.js';
import { cornerSet, cubeCorner } from './lattice.js';
import type { ElementType } from './rule.js';
import { type Shape, shapeNamed, type ShapeName } from './shapes.js';
import { cross, dot, minus, triple } from './vectors.js';

/** A face of a type, in the unit cube. */
export interface PlacedFace {
  /** Its cube corners, as bits. */
  readonly corners: number;
  /** The lowest corner of the box around it. */
  readonly low: Triple;
  /** Its cube corners seen from `low`. Two faces coincide if both this and their lowest corners do. */
  readonly outline: number;
  /** Points of the type have `dot(normal, point) <= offset`, with equality on this face. */
  readonly normal: Triple;
  readonly offset: number;
}

/** The geometry of a type: an affine image of its reference shape in the unit cube. */
export interface Placement {
  readonly shape: Shape;
  readonly cubeIds: readonly number[];
  readonly points: readonly Triple[];
  /** The images of the reference shape's axes. */
  readonly axes: readonly [Triple, Triple, Triple];
  /** In sixths of the cube; 0 if the corners are flat or form no such image. */
  readonly volume: number;
  readonly faces: readonly PlacedFace[];
}

const SIXTHS: Record<ShapeName, number> = {
  vertex: 6,
  line: 6,
  quad: 6,
  triangle: 3,
  hex: 6,
  tet: 1,
  prism: 3,
  pyramid: 2,
};

// Schemes repeat their types, within one rule and among each other.
const known = new Map<string, Placement>();

/** The geometry of a type with the right number of corners. */
export function placementOf(type: ElementType): Placement {
  const key = `${type.shape} ${type.corners.join('')}`;
  if (!known.has(key)) known.set(key, place(shapeNamed(type.shape), [...type.corners]));
  return known.get(key)!;
}

/** Whether a type is its whole cube. */
export const fillsCube = ({ volume }: Placement): boolean => volume === 6;

/** The image of a point of the reference shape. */
export function imageOf({ points, axes }: Pick<Placement, 'points' | 'axes'>, [x, y, z]: Triple): Triple {
  return triple((axis) => points[0]![axis]! + x * axes[0][axis]! + y * axes[1][axis]! + z * axes[2][axis]!);
}

function place(shape: Shape, cubeIds: readonly number[]): Placement {
  const points = cubeIds.map(cubeCorner);
  const along = (bit: number): Triple => {
    // Every reference shape has an edge along each of its axes.
    const from = shape.corners.findIndex((id) => !(id & bit) && shape.corners.includes(id | bit));
    if (from < 0) return cubeCorner(bit);
    return minus(points[shape.corners.indexOf(shape.corners[from]! | bit)]!, points[from]!);
  };
  const axes = [along(1), along(2), along(4)] as const;
  const isAffine = shape.corners.every((id, corner) => {
    const gap = minus(imageOf({ points, axes }, cubeCorner(id)), points[corner]!);
    return dot(gap, gap) === 0;
  });
  const volume = isAffine ? SIXTHS[shape.name] * Math.abs(dot(axes[0], cross(axes[1], axes[2]))) : 0;
  const faces = shape.faces.map((face) =>
    placeFace(
      face.map((corner) => cubeIds[corner]!),
      points,
    ),
  );
  return { shape, cubeIds, points, axes, volume, faces };
}

function placeFace(ids: readonly number[], body: readonly Triple[]): PlacedFace {
  const origin = cubeCorner(ids[0]!);
  // Below 3D, the unused axes complete the face to a plane.
  const first = ids.length > 1 ? minus(cubeCorner(ids[1]!), origin) : cubeCorner(2);
  const second = ids.length > 2 ? minus(cubeCorner(ids[2]!), origin) : cubeCorner(4);
  let normal = cross(first, second);
  if (body.some((point) => dot(normal, point) > dot(normal, origin))) normal = cross(second, first);
  const low = ids.reduce((common, id) => common & id);
  const corners = cornerSet(ids);
  return { corners, low: cubeCorner(low), outline: corners >> low, normal, offset: dot(normal, origin) };
}
