import type { Triple } from './element.js';
import { cross, minus, norm } from './vectors.js';

/** In a leaf's cube, whose sides have the length 1. */
const TOLERANCE = 1e-9;

/** A point lies in a segment or a triangle just if the parts into which it cuts that add up to no more than the whole. */
function isInSimplex(point: Triple, [a, b, c]: readonly Triple[]): boolean {
  const measure = (p: Triple, q: Triple, r?: Triple): number =>
    norm(r === undefined ? minus(q, p) : cross(minus(q, p), minus(r, p)));
  if (b === undefined) return measure(a!, point) < TOLERANCE;
  const parts = measure(point, b, c) + measure(a!, point, c) + (c === undefined ? 0 : measure(a!, b, point));
  return parts < measure(a!, b, c) + TOLERANCE;
}

/** Whether a face holds all corners of another. Each is a point, a segment, a triangle, or a convex quad in z-order. */
export function faceHolds(face: readonly Triple[], corners: readonly Triple[]): boolean {
  return corners.every((point) => isInSimplex(point, face) || (face.length === 4 && isInSimplex(point, face.slice(1))));
}
