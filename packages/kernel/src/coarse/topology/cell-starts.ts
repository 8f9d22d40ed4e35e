import { SHAPES } from '@coppice/scheme';
import { accumulate } from '../../arrays.js';

export const CORNER_COUNTS: readonly number[] = SHAPES.map(({ corners }) => corners.length);
export const MIDDLE_COUNTS: readonly number[] = SHAPES.map(({ corners, entities }) => entities.length - corners.length);

/** Where each cell's entries start, in an array with so many for each shape. */
export function startsByShape(shapes: Uint8Array, counts: readonly number[]): Int32Array {
  const starts = new Int32Array(shapes.length + 1);
  for (let cell = 0; cell < shapes.length; cell++) starts[cell + 1] = counts[shapes[cell]!]!;
  accumulate(starts);
  return starts;
}
