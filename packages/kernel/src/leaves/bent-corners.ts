import type { Geometry } from '../coarse/geometry.js';

const ROW_BITS = 10;
/** The tree plus 1, the point in its reference coordinates and in the straight tree, and its true place. */
const ROW = 10;
/** A cursor that is asked for fewer corners is on no walk, and does without the table. */
const WALK = 256;

/**
 * Remembers the last corners that a geometry has placed. The next cells of a walk share most of them, and placing one
 * costs far more than the rest of a cell. A row serves only the very same question, so no result depends on the walk.
 */
export class BentCorners {
  private rows: Float64Array | undefined = undefined;
  private asked = 0;

  /** As `geometry.place`. */
  place(geometry: Geometry, point: Float64Array, tree: number, reference: Float64Array): void {
    if (this.rows === undefined && this.asked++ < WALK) return geometry.place(point, tree, reference);
    const rows = (this.rows ??= new Float64Array(ROW << ROW_BITS));
    let hash = 0;
    for (let axis = 0; axis < 3; axis++) {
      hash = Math.imul(hash ^ (reference[axis]! * 2 ** 30), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const row = ROW * (Math.imul(hash, 0x85ebca6b) >>> (32 - ROW_BITS));
    let isKnown = rows[row] === tree + 1;
    for (let axis = 0; axis < 3; axis++)
      isKnown &&= rows[row + 1 + axis] === reference[axis] && rows[row + 4 + axis] === point[axis];
    if (!isKnown) {
      // The geometry may throw, and the row must not look whole then.
      rows[row] = 0;
      for (let axis = 0; axis < 3; axis++) {
        rows[row + 1 + axis] = reference[axis]!;
        rows[row + 4 + axis] = point[axis]!;
      }
      geometry.place(point, tree, reference);
      for (let axis = 0; axis < 3; axis++) rows[row + 7 + axis] = point[axis]!;
      rows[row] = tree + 1;
    }
    for (let axis = 0; axis < 3; axis++) point[axis] = rows[row + 7 + axis]!;
  }
}
