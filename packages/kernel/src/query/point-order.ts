import { accumulate } from '../arrays.js';

const BITS = 6;
/** The box is taken from about this many of the points. */
const SAMPLES = 1000;

/** An order of the points in which neighbours follow each other: a counting sort along a coarse Morton curve. */
export function spatialOrder(points: ArrayLike<number>): Int32Array {
  const count = points.length / 3;
  const side = 1 << BITS;
  const keys = new Int32Array(count);
  const spread = Int32Array.from({ length: side }, (_, cell) => parseInt(cell.toString(2), 8));
  for (let axis = 0; axis < 3; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = 0; i < count; i += Math.ceil(count / SAMPLES)) {
      const value = points[3 * i + axis]!;
      if (value < low) low = value;
      if (value > high) high = value;
    }
    const scale = side / (high - low);
    for (let i = 0; i < count; i++) {
      const cell = ((points[3 * i + axis]! - low) * scale) | 0;
      keys[i]! |= spread[cell < 0 ? 0 : cell < side ? cell : side - 1]! << axis;
    }
  }
  const starts = new Int32Array(side ** 3 + 1);
  for (let i = 0; i < count; i++) starts[keys[i]! + 1]!++;
  accumulate(starts);
  const order = new Int32Array(count);
  for (let i = 0; i < count; i++) order[starts[keys[i]!]!++] = i;
  return order;
}
