import { SHAPES, faceVector } from '@coppice/scheme';
import type { FaceCursor } from './face-cursor.js';

/** How many faces are remembered at once. A power of two. */
const ROWS = 2048;
/** A remembered face has its seven measures, and then a number for the tree, level, slot and face that they hold for. */
const ROW = 8;

/** Writes a face's unit normal, its area and the mean of its corners. */
export function measureFromCorners(shapeId: number, face: number, corners: Float64Array, out: Float64Array): void {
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
 * Measures faces. In an affine tree, the leaves of one slot and level are shifted copies of each other, so each of
 * their faces is measured once, from the parent's anchor. The result never depends on which leaf came first.
 */
export class FaceMeasurer {
  private known: Float64Array | undefined = undefined;
  private readonly offsets = new Float64Array(24);
  /** The branch that the fields below describe. A walk lists several faces of its children in a row. */
  private parent = -1;
  private isAffine = false;
  private level = 0;
  private tree = 0;
  private readonly anchor = new Float64Array(3);

  /** Writes the unit normal, the area and the centre. `parent` is the branch that holds the cell, if that is a whole leaf. */
  measure(face: FaceCursor, parent: number, slot: number, out: Float64Array): void {
    if (parent !== this.parent) this.enter(face, parent);
    if (!this.isAffine) {
      const { shapeId, corners } = face.cellSide();
      return measureFromCorners(shapeId, face.cellFace, corners, out);
    }
    const { anchor, level } = this;
    const known = this.known!;
    const key = 6 * slot + face.cellFace;
    const row = ((4 * key + level) & (ROWS - 1)) * ROW;
    const stamp = (key * 32 + level) * 2 ** 31 + this.tree;
    if (known[row + 7] !== stamp) this.learn(face, row, stamp, out);
    out[0] = known[row]!;
    out[1] = known[row + 1]!;
    out[2] = known[row + 2]!;
    out[3] = known[row + 3]!;
    out[4] = known[row + 4]! + anchor[0]!;
    out[5] = known[row + 5]! + anchor[1]!;
    out[6] = known[row + 6]! + anchor[2]!;
  }

  private enter(face: FaceCursor, parent: number): void {
    const cell = face.cellSide();
    this.parent = parent;
    this.isAffine = parent >= 0 && cell.inAffineTree();
    if (!this.isAffine) return;
    this.known ??= new Float64Array(ROWS * ROW);
    this.level = cell.level;
    this.tree = cell.heldTree;
    cell.parentAnchor(this.anchor);
  }

  private learn(face: FaceCursor, row: number, stamp: number, scratch: Float64Array): void {
    const cell = face.cellSide();
    cell.cornerOffsets(this.offsets);
    measureFromCorners(cell.shapeId, face.cellFace, this.offsets, scratch);
    for (let i = 0; i < 7; i++) this.known![row + i] = scratch[i]!;
    this.known![row + 7] = stamp;
  }
}
