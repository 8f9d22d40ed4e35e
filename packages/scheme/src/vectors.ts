// Vectors in space. These allocate, so they suit tables and coarse meshes, and not loops over leaves.
import type { Triple } from './element.js';

/** x, y and z. */
type Vector = ArrayLike<number>;

/** The triple whose entry for each axis is `entry(axis)`. */
export const triple = (entry: (axis: number) => number): Triple => [entry(0), entry(1), entry(2)];

export const plus = (a: Vector, b: Vector, times: number = 1): Triple => [
  a[0]! + times * b[0]!,
  a[1]! + times * b[1]!,
  a[2]! + times * b[2]!,
];
export const minus = (a: Vector, b: Vector): Triple => [a[0]! - b[0]!, a[1]! - b[1]!, a[2]! - b[2]!];
export const dot = (a: Vector, b: Vector): number => a[0]! * b[0]! + a[1]! * b[1]! + a[2]! * b[2]!;
export const cross = (a: Vector, b: Vector): Triple => [
  a[1]! * b[2]! - a[2]! * b[1]!,
  a[2]! * b[0]! - a[0]! * b[2]!,
  a[0]! * b[1]! - a[1]! * b[0]!,
];
export const norm = (a: Vector): number => Math.sqrt(dot(a, a));

/** The vector between two of the points that an array lists by x, y and z. */
export const between = (points: ArrayLike<number>, from: number, to: number): Triple =>
  triple((axis) => points[3 * to + axis]! - points[3 * from + axis]!);

export const centroid = (points: readonly Vector[]): Triple =>
  triple((axis) => points.reduce((sum, point) => sum + point[axis]!, 0) / points.length);
