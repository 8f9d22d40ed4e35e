import { SHAPES, distanceOutside, faceVector, inverseMap, signedVolume } from '@coppice/scheme';
import { ROUNDING, slotsOf } from './slots.js';

/** Whether a straight cell holds a point. Writes the point's reference coordinates. */
export const holds = (shape: number, corners: Float64Array, point: Float64Array, out: Float64Array): boolean =>
  inverseMap(shape, corners, point[0]!, point[1]!, point[2]!, out) &&
  distanceOutside(shape, out[0]!, out[1]!, out[2]!) < ROUNDING;

const vector = new Float64Array(3);

/** One element in its tree's coordinates, with what the many cells in it all ask. It is reused for the next element. */
export class ElementFrame {
  shape = -1;
  readonly corners = new Float64Array(24);
  isMirrored = false;
  /** Whether the element is all of its tree, in the tree's own corner order, so that the two have one set of coordinates. */
  private isRoot = false;
  /** For each face of a solid: its normal, and the height of its plane along that. */
  private readonly planes = new Float64Array(24);

  load(shape: number, all: Float64Array, start: number): this {
    const { corners, planes } = this;
    const { points, filled } = slotsOf(shape);
    let isKnown = shape === this.shape;
    this.isRoot = true;
    for (let i = 0; i < 3 * filled.none; i++) {
      isKnown &&= corners[i] === all[start + i];
      corners[i] = all[start + i]!;
      this.isRoot &&= corners[i] === points[i];
    }
    if (isKnown) return this;
    this.shape = shape;
    this.isMirrored = signedVolume(shape, corners) < 0;
    const { faces, dimension } = SHAPES[shape]!;
    for (let face = 0; dimension === 3 && face < faces.length; face++) {
      faceVector(shape, face, corners, vector);
      const length = Math.hypot(vector[0]!, vector[1]!, vector[2]!);
      planes[4 * face + 3] = 0;
      for (let axis = 0; axis < 3; axis++)
        planes[4 * face + 3]! +=
          (planes[4 * face + axis] = vector[axis]! / length) * corners[3 * faces[face]![0]! + axis]!;
    }
    return this;
  }

  /** Whether it holds a point of its tree. Writes the point's coordinates in it. */
  holds(point: Float64Array, out: Float64Array): boolean {
    if (!this.isRoot) return holds(this.shape, this.corners, point, out);
    for (let axis = 0; axis < 3; axis++) out[axis] = point[axis]!;
    return true;
  }

  /** A bit for each face in whose plane one of the first `count` of these corners may lie. */
  facesTouched(own: Float64Array, count: number): number {
    const { planes } = this;
    const { faces, dimension } = SHAPES[this.shape]!;
    let touched = dimension === 3 ? 0 : 255;
    for (let face = 0; dimension === 3 && face < faces.length; face++) {
      const p = 4 * face;
      for (let at = 0; at < 3 * count; at += 3) {
        const height = planes[p]! * own[at]! + planes[p + 1]! * own[at + 1]! + planes[p + 2]! * own[at + 2]!;
        if (Math.abs(height - planes[p + 3]!) <= ROUNDING) touched |= 1 << face;
      }
    }
    return touched;
  }
}
