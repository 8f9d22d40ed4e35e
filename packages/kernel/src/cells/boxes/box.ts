// A box is a cell that halvings have cut from a leaf. It is the same box in whatever order they were made.
//
// It takes four words. The first three are its intervals along the leaf's reference axes, each numbered as in a heap:
// 1 is the whole axis, and 2 i and 2 i + 1 are the halves of i. The fourth is its kind. In a triangle or a prism, x and
// y are always halved together, and the box is the part of their square below the diagonal, or above it.

export const BOX_WORDS = 4;
export const KIND = 3;

export const FULL = 0;
export const LOWER = 1;
export const UPPER = 2;

/** Every face of a box lies where one of four measures is constant: x, y, z, or this one, x - y. */
export const DIAGONAL = 3;

/** For each kind of triangle: the half in x, the half in y and the kind of its four children. */
export const QUARTERS: readonly (readonly number[])[] = [
  [],
  [0, 0, LOWER, 1, 0, LOWER, 1, 0, UPPER, 1, 1, LOWER],
  [0, 0, UPPER, 0, 1, LOWER, 0, 1, UPPER, 1, 1, UPPER],
];

const LENGTHS = Float64Array.from({ length: 32 }, (_, zeros) => 2 ** (zeros - 31));

export const halvingsOf = (interval: number): number => 31 - Math.clz32(interval);
export const lengthOf = (interval: number): number => LENGTHS[Math.clz32(interval)]!;
export const startOf = (interval: number): number => interval * lengthOf(interval) - 1;

/** The least x - y in a triangle. The greatest is a length more. */
export const diagonalStart = (x: number, y: number, kind: number): number =>
  (x - y - (kind === UPPER ? 1 : 0)) * lengthOf(x);

/** The kind of the triangle that holds this one, that many halvings above it. */
export function kindAbove(x: number, y: number, kind: number, halvings: number): number {
  const lead = (x & ((1 << halvings) - 1)) - (y & ((1 << halvings) - 1));
  return lead === 0 ? kind : lead > 0 ? LOWER : UPPER;
}

/** Takes a point from a box's reference coordinates to its leaf's, in place. An upper triangle is a mirror image. */
export function boxToLeaf(boxes: Int32Array, box: number, points: Float64Array, at: number): void {
  const first = BOX_WORDS * box;
  if (boxes[first + KIND] === UPPER) swap(points, at);
  for (let axis = 0; axis < 3; axis++)
    points[at + axis] = startOf(boxes[first + axis]!) + lengthOf(boxes[first + axis]!) * points[at + axis]!;
}

export function leafToBox(boxes: Int32Array, box: number, points: Float64Array, at: number): void {
  const first = BOX_WORDS * box;
  for (let axis = 0; axis < 3; axis++)
    points[at + axis] = (points[at + axis]! - startOf(boxes[first + axis]!)) / lengthOf(boxes[first + axis]!);
  if (boxes[first + KIND] === UPPER) swap(points, at);
}

function swap(points: Float64Array, at: number): void {
  const x = points[at]!;
  points[at] = points[at + 1]!;
  points[at + 1] = x;
}

/** Writes the reference coordinates of a corner, given as x + 2y + 4z. */
export function writeCorner(corner: number, points: Float64Array, at: number): void {
  for (let axis = 0; axis < 3; axis++) points[at + axis] = (corner >> axis) & 1;
}
