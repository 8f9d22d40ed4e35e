import type { Shape } from '@coppice/scheme';

// Small, allocating helpers. They serve to build tables, never to run over leaves.

export type Point = readonly number[];

/** Takes p to origin + p[0] * axes[0] + p[1] * axes[1] + p[2] * axes[2]. */
export interface Affine {
  readonly origin: Point;
  readonly axes: readonly Point[];
}

const AXES = [0, 1, 2];

export const cubeCorner = (id: number): Point => [id & 1, (id >> 1) & 1, (id >> 2) & 1];
export const plus = (a: Point, b: Point): Point => [a[0]! + b[0]!, a[1]! + b[1]!, a[2]! + b[2]!];
export const minus = (a: Point, b: Point): Point => [a[0]! - b[0]!, a[1]! - b[1]!, a[2]! - b[2]!];
export const times = (a: Point, factor: number): Point => [a[0]! * factor, a[1]! * factor, a[2]! * factor];
export const dot = (a: Point, b: Point): number => a[0]! * b[0]! + a[1]! * b[1]! + a[2]! * b[2]!;

export const IDENTITY: Affine = { origin: [0, 0, 0], axes: [1, 2, 4].map(cubeCorner) };

export function mean(points: readonly Point[]): Point {
  const sum = points.reduce(plus);
  return [sum[0]! / points.length, sum[1]! / points.length, sum[2]! / points.length];
}

export function cross(a: Point, b: Point): Point {
  return [a[1]! * b[2]! - a[2]! * b[1]!, a[2]! * b[0]! - a[0]! * b[2]!, a[0]! * b[1]! - a[1]! * b[0]!];
}

function turn({ axes }: Affine, p: Point): Point {
  return AXES.map((i) => p[0]! * axes[0]![i]! + p[1]! * axes[1]![i]! + p[2]! * axes[2]![i]!);
}

export function apply(map: Affine, point: Point): Point {
  return turn(map, point).map((value, axis) => value + map.origin[axis]!);
}

/** First `inner`, then `outer`. */
export function compose(outer: Affine, inner: Affine): Affine {
  return { origin: apply(outer, inner.origin), axes: inner.axes.map((axis) => turn(outer, axis)) };
}

export function determinant({ axes }: Affine): number {
  return dot(axes[0]!, cross(axes[1]!, axes[2]!));
}

export function invert(map: Affine): Affine {
  const scale = 1 / determinant(map);
  const rows = AXES.map((i) => times(cross(map.axes[(i + 1) % 3]!, map.axes[(i + 2) % 3]!), scale));
  return { origin: rows.map((row) => -dot(row, map.origin)), axes: AXES.map((i) => rows.map((row) => row[i]!)) };
}

/** For each axis of a shape, two corners that lie one step apart along it. */
export function axisCorners(shape: Shape): (readonly [from: number, to: number])[] {
  return AXES.slice(0, shape.dimension).map((axis) => {
    const bit = 1 << axis;
    const from = shape.corners.findIndex((id) => (id & bit) === 0 && shape.corners.includes(id | bit));
    return [from, shape.corners.indexOf(shape.corners[from]! | bit)];
  });
}

/** The map that takes the reference shape's corners to these points. Axes beyond its dimension stay. */
export function frameThrough(shape: Shape, corners: readonly Point[]): Affine {
  const steps = axisCorners(shape).map(([from, to]) => minus(corners[to]!, corners[from]!));
  return { origin: corners[0]!, axes: AXES.map((axis) => steps[axis] ?? IDENTITY.axes[axis]!) };
}
