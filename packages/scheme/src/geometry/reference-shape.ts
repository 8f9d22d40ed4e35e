import { SHAPES } from '../shapes.js';

const X = [0, 1, 0, 0];
const Y = [0, 0, 1, 0];
const Z = [0, 0, 0, 1];
const ONE = [1, 0, 0, 0];
const minus = (a: number[], b: number[]): number[] => a.map((value, i) => value - b[i]!);

/**
 * Per shape, one function c0 + c1 xi + c2 eta + c3 zeta for each face: 0 on the face and 1 at the farthest corner.
 * In a simplex these are the barycentric coordinates.
 */
export const FACE_FUNCTIONS: readonly Float64Array[] = [
  [],
  [X, minus(ONE, X)],
  [X, minus(ONE, X), Y, minus(ONE, Y)],
  [minus(ONE, X), minus(X, Y), Y],
  [X, minus(ONE, X), Y, minus(ONE, Y), Z, minus(ONE, Z)],
  [minus(ONE, X), minus(X, Z), minus(Z, Y), Y],
  [minus(ONE, X), minus(X, Y), Y, Z, minus(ONE, Z)],
  [minus(X, Z), minus(ONE, X), minus(Y, Z), minus(ONE, Y), Z],
].map((rows) => Float64Array.from(rows.flat()));

/**
 * How far a point lies beyond the plane of a face of the reference shape, at most; in reference units. It is 0 or less
 * inside. Coordinates beyond the shape's dimension are ignored.
 */
export function distanceOutside(shape: number, xi: number, eta: number, zeta: number): number {
  const f = FACE_FUNCTIONS[shape]!;
  let worst = f.length === 0 ? 0 : -Infinity;
  for (let at = 0; at < f.length; at += 4) {
    const a = f[at + 1]!;
    const b = f[at + 2]!;
    const c = f[at + 3]!;
    const beyond = 0 - (f[at]! + a * xi + b * eta + c * zeta);
    worst = Math.max(worst, a * a + b * b + c * c > 1 ? beyond * Math.SQRT1_2 : beyond);
  }
  // The point that `inverseMap` could not find is at infinity, where the sums above are NaN.
  return Number.isNaN(worst) ? Infinity : worst;
}

/** The reference coordinates of the mean of each entity's corners: three numbers per entity of the shape, in a new array. */
export function entityCentres(shape: number): Float64Array {
  const { entities, corners: cubeIds } = SHAPES[shape]!;
  const centres = new Float64Array(3 * entities.length);
  entities.forEach(({ corners }, entity) => {
    for (let axis = 0; axis < 3; axis++) {
      const sum = corners.reduce((total, corner) => total + ((cubeIds[corner]! >> axis) & 1), 0);
      centres[3 * entity + axis] = sum / corners.length;
    }
  });
  return centres;
}
