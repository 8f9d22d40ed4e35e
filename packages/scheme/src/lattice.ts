import type { Triple } from './element.js';
import { minus, triple } from './vectors.js';

/** The corner of the unit cube with this cube id. */
export const cubeCorner = (id: number): Triple => [id & 1, (id >> 1) & 1, id >> 2];

/** A set of corners, as a bit for each of their numbers or cube ids. */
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
