import type { Triple } from './element.js';

/** The triple whose entry for each axis is `entry(axis)`. */
export const triple = (entry: (axis: number) => number): Triple => [entry(0), entry(1), entry(2)];

export const minus = (a: Triple, b: Triple): Triple => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const dot = (a: Triple, b: Triple): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a: Triple, b: Triple): Triple => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** The corner of the unit cube with this cube id. */
export const cubeCorner = (id: number): Triple => [id & 1, (id >> 1) & 1, id >> 2];

/** A set of cube ids, as bits. */
export const cornerSet = (ids: readonly number[]): number => ids.reduce((set, id) => set | (1 << id), 0);

/** The place (x, y, z) of a numbered subcube. */
export const subcubePlace = (subcube: number, splits: Triple): Triple => [
  subcube % splits[0],
  Math.floor(subcube / splits[0]) % splits[1],
  Math.floor(subcube / (splits[0] * splits[1])),
];

/** The number of the subcube that a cube with this anchor is of its parent's. */
export const subcubeOf = (anchor: Triple, splits: Triple): number =>
  (anchor[0] % splits[0]) + splits[0] * ((anchor[1] % splits[1]) + splits[1] * (anchor[2] % splits[2]));

/** Cubes along each axis of a uniform tree. */
export function extentAt(level: number, splits: Triple): Triple {
  // Multiplied out, as `**` need not be exact.
  let [x, y, z] = [1, 1, 1];
  for (let step = 0; step < level; step++) {
    x *= splits[0];
    y *= splits[1];
    z *= splits[2];
  }
  return [x, y, z];
}

/** The set of cube corners that the points make around `anchor`, or 0 if one of them is none. */
export function cornerSetAround(anchor: Triple, points: readonly Triple[]): number {
  const offsets = points.map((point) => minus(point, anchor));
  if (offsets.flat().some((offset) => offset !== 0 && offset !== 1)) return 0;
  return cornerSet(offsets.map(([x, y, z]) => x + 2 * y + 4 * z));
}

/** The lowest corner of the box around the points. */
export const lowest = (points: readonly Triple[]): Triple =>
  triple((axis) => Math.min(...points.map((point) => point[axis]!)));
