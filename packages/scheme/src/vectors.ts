// Vectors in space. The first ones allocate, so they suit tables and coarse meshes, and not loops over leaves.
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

// These two allocate nothing. Each vector is three numbers of an array, from an offset on.

export function dotAt(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return a[i]! * b[j]! + a[i + 1]! * b[j + 1]! + a[i + 2]! * b[j + 2]!;
}

export function crossAt(a: Float64Array, i: number, b: Float64Array, j: number, out: Float64Array, at: number): void {
  out[at] = a[i + 1]! * b[j + 2]! - a[i + 2]! * b[j + 1]!;
  out[at + 1] = a[i + 2]! * b[j]! - a[i]! * b[j + 2]!;
  out[at + 2] = a[i]! * b[j + 1]! - a[i + 1]! * b[j]!;
}
