import { SHAPES, shapeNamed, type Shape, type Stack } from '@coppice/scheme';
import { cubeCorner, type Point } from '../../tables/affine.js';
import { cornerPoints } from '../../tables/entity-frames.js';

/** A part of a cell, with its corners in the cell's reference coordinates. */
export interface Slice {
  readonly shape: Shape;
  readonly corners: readonly Point[];
}

function sliceAlong({ shape, corners }: Slice, axis: number, parts: number): Slice[] {
  return Array.from({ length: parts }, (_, part) => ({
    shape,
    corners: corners.map((point) => point.with(axis, (part + point[axis]!) / parts)),
  }));
}

/** A smaller triangle at the apex, and quads beyond it; or the prism and the hexes over those. */
function sliceFan(shape: Shape, apex: number, parts: number): Slice[] {
  const points = cornerPoints(shape);
  const toward = (corner: number, part: number, z: number): Point => [
    ...[0, 1].map(
      (axis) => points[apex]![axis]! + ((points[corner % 3]![axis]! - points[apex]![axis]!) * part) / parts,
    ),
    z,
  ];
  const outer = shapeNamed(shape.dimension === 2 ? 'quad' : 'hex');
  return Array.from({ length: parts }, (_, part) =>
    part === 0
      ? { shape, corners: points.map((point, corner) => toward(corner, 1, point[2]!)) }
      : {
          shape: outer,
          corners: outer.corners.map(cubeCorner).map(([x, y, z]) => toward(apex + 1 + y!, part + x!, z!)),
        },
  );
}

/** The slices of a cell whose whole axes, or whose spokes, are each cut in equal parts. */
export function slicesOf(shapeId: number, { wholeAxes, apex }: Stack, parts: number): Slice[] {
  const shape = SHAPES[shapeId]!;
  let slices = apex === undefined ? [{ shape, corners: cornerPoints(shape) }] : sliceFan(shape, apex, parts);
  for (const axis of [0, 1, 2])
    if ((wholeAxes >> axis) & 1) slices = slices.flatMap((slice) => sliceAlong(slice, axis, parts));
  return slices;
}
