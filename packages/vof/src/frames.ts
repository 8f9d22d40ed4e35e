import { crossAt, dotAt } from '@coppice/scheme';
import { cutVolume } from './cut.js';

/**
 * A frame is the parallelepiped that fits a quad or a hex best: its centre, and then the mean edge along each of its
 * reference axes. A quad's third edge is zero.
 */
export const FRAME = 12;

/** Writes the frame of the corners that start at `from`. Bit k of a corner's number says at which end of axis k it is. */
export function writeFrame(
  corners: Float64Array,
  from: number,
  dimension: number,
  out: Float64Array,
  at: number,
): void {
  const count = 1 << dimension;
  for (let i = 0; i < 3; i++) {
    const origin = corners[from + i]!;
    let sum = 0;
    let u = 0;
    let v = 0;
    let w = 0;
    for (let corner = 1; corner < count; corner++) {
      const offset = corners[from + 3 * corner + i]! - origin;
      sum += offset;
      u += corner & 1 ? offset : -offset;
      v += corner & 2 ? offset : -offset;
      w += corner & 4 ? offset : -offset;
    }
    out[at + i] = origin + sum / count;
    out[at + 3 + i] = (2 * u) / count;
    out[at + 6 + i] = (2 * v) / count;
    out[at + 9 + i] = dimension === 3 ? (2 * w) / count : 0;
  }
}

const third = new Float64Array(3);

/** Writes the gradients of a frame's three coordinates, and returns its volume or area. A quad's third is zero. */
export function writeDuals(frames: Float64Array, at: number, dimension: number, duals: Float64Array): number {
  crossAt(frames, at + 3, frames, at + 6, duals, 6);
  for (let i = 0; i < 3; i++) third[i] = dimension === 3 ? frames[at + 9 + i]! : duals[6 + i]!;
  crossAt(frames, at + 6, third, 0, duals, 0);
  crossAt(third, 0, frames, at + 3, duals, 3);
  const determinant = dotAt(third, 0, duals, 6);
  for (let i = 0; i < 9; i++) duals[i] = i < 3 * dimension ? duals[i]! / determinant : 0;
  return dimension === 3 ? Math.abs(determinant) : Math.sqrt(determinant);
}

/** Rewrites a frame, whose centre is measured from that of another, in the coordinates that have these gradients. */
export function toReference(duals: Float64Array, frames: Float64Array, at: number): void {
  for (let vector = at; vector < at + FRAME; vector += 3) {
    const u = dotAt(duals, 0, frames, vector);
    const v = dotAt(duals, 3, frames, vector);
    frames[vector + 2] = dotAt(duals, 6, frames, vector);
    frames[vector + 1] = v;
    frames[vector] = u;
  }
}

/** The share of a frame in which `normal · point <= offset`. */
export function cutFrame(normal: Float64Array, from: number, offset: number, frames: Float64Array, at: number): number {
  return cutVolume(
    dotAt(normal, from, frames, at + 3),
    dotAt(normal, from, frames, at + 6),
    dotAt(normal, from, frames, at + 9),
    offset - dotAt(normal, from, frames, at),
  );
}
