import { SHAPES, faceVector } from '@coppice/scheme';
import type { CellCursor } from './cell-cursor.js';

const MOST_FACES = 6;
/** How many successive levels are remembered at once. A power of two. */
const LEVELS = 4;
/** A remembered face has its seven measures, and then the tree and level that they hold for. */
const ROW = 8;

/** Writes a face's unit normal, its area and the mean of its corners. */
function measureFromCorners(shapeId: number, face: number, corners: Float64Array, out: Float64Array): void {
  faceVector(shapeId, face, corners, out);
  const area = Math.sqrt(out[0]! * out[0]! + out[1]! * out[1]! + out[2]! * out[2]!);
  const numbers = SHAPES[shapeId]!.faces[face]!;
  for (let axis = 0; axis < 3; axis++) {
    let sum = 0;
    for (let i = 0; i < numbers.length; i++) sum += corners[3 * numbers[i]! + axis]!;
    out[axis]! /= area;
    out[4 + axis] = sum / numbers.length;
  }
  out[3] = area;
}

/**
 * Measures faces. In an affine tree, the leaves of one type and level are shifted copies of each other, so each of
 * their faces is measured once, from the anchor. The result never depends on which leaf came first.
 */
export class FaceMeasurer {
  private known: Float64Array | undefined = undefined;
  private readonly offsets = new Float64Array(24);

  constructor(private readonly typeCount: number) {}

  /** Writes the unit normal, the area and the centre. */
  measure(cell: CellCursor, face: number, out: Float64Array): void {
    if (cell.subcell !== undefined || !cell.inAffineTree())
      return measureFromCorners(cell.shapeId, face, cell.corners, out);
    const known = (this.known ??= new Float64Array(this.typeCount * LEVELS * MOST_FACES * ROW));
    const { level } = cell;
    const row = ((cell.kernelType * LEVELS + (level & (LEVELS - 1))) * MOST_FACES + face) * ROW;
    const stamp = 64 * cell.heldTree + level + 1;
    if (known[row + 7] !== stamp) this.learn(cell, face, known, row, stamp, out);
    out[0] = known[row]!;
    out[1] = known[row + 1]!;
    out[2] = known[row + 2]!;
    out[3] = known[row + 3]!;
    cell.offsetAnchor(known, row + 4, out, 4);
  }

  private learn(
    cell: CellCursor,
    face: number,
    known: Float64Array,
    row: number,
    stamp: number,
    scratch: Float64Array,
  ): void {
    cell.cornerOffsets(this.offsets);
    measureFromCorners(cell.shapeId, face, this.offsets, scratch);
    for (let i = 0; i < 7; i++) known[row + i] = scratch[i]!;
    known[row + 7] = stamp;
  }
}
