import { MAX_LEVEL } from '@coppice/scheme';
import { CHILDREN, SPARE, levelOfBranch } from '../forest/branch.js';
import { FaceWalk, type FaceSink } from '../forest/face-walk.js';
import type { LeafFace } from '../forest/leaf-face.js';
import type { NodeTable } from '../forest/node-table.js';
import { measureFromCorners } from './face-measurer.js';
import type { FaceRows } from './face-rows.js';

/** What is kept of a branch in an affine tree: x, y, z of its anchor, and its tree's stamp. */
const RECORD = 4;
/** A branch's spare word is 0 until it is met, and then this or the place of its record. */
const NOT_AFFINE = -1;
/** What is kept of a face: its seven measures, with the centre taken from the parent's anchor, and its tree's stamp. */
const KNOWN = 8;

/**
 * Fills the face table of a forest with the very numbers that `FaceMeasurer` gives. To place a cursor costs more than
 * several rows do, so that is done once for a branch. In an affine tree, a row is then a known face plus a known anchor.
 */
class LeafFaceWriter implements FaceSink {
  private readonly words: Int32Array;
  private readonly entryChild: Uint8Array;
  /** By the parent's level, and then by entry of the tables. */
  private readonly known = Array.from<Float64Array | undefined>({ length: MAX_LEVEL });
  private readonly records: Float64Array;
  private lastRecord = 0;
  private readonly offsets = new Float64Array(24);
  private readonly scratch = new Float64Array(7);

  constructor(
    { words, size, tables }: NodeTable,
    private readonly rows: FaceRows,
  ) {
    this.words = words;
    this.entryChild = tables.entryChild;
    const mostBranches = Math.ceil(size / (CHILDREN + Math.min(...tables.childCount)));
    this.records = new Float64Array(RECORD * (mostBranches + 1));
  }

  visit(face: LeafFace): void {
    const { records } = this;
    const record = face.home < 0 ? NOT_AFFINE : this.recordOfHome(face);
    if (record === NOT_AFFINE) return this.rows.add(face);
    const known = this.knownBelow(face.home);
    const from = KNOWN * face.entry;
    if (known[from + 7] !== records[record + 3]) {
      this.learn(face, known, from);
      known[from + 7] = records[record + 3]!;
    }
    this.rows.addShifted(face, known, from, records, record);
  }

  /** Its loop calls nothing, so it gives up at a face that is not known yet. `visit` then learns it. */
  takeRun(face: LeafFace, end: number, step: number): boolean {
    const record = this.recordOfHome(face);
    if (record === NOT_AFFINE || face.periodic) return false;
    const { words, records, entryChild, rows } = this;
    const known = this.knownBelow(face.home);
    rows.makeRoom(end - face.entry);
    const { cell, neighbour, area, normal, centre } = rows;
    const x = records[record]!;
    const y = records[record + 1]!;
    const z = records[record + 2]!;
    const stamp = records[record + 3]!;
    const firstCell = ~words[face.home + CHILDREN]!;
    const firstNeighbour = ~words[face.neighbourHome + CHILDREN]!;
    const across = face.neighbourEntry - face.entry;
    const stride = KNOWN * step;
    let row = rows.count;
    for (let entry = face.entry, from = KNOWN * entry; entry < end; entry += step, from += stride, row++) {
      if (known[from + 7] !== stamp) return false;
      const at = 3 * row;
      cell[row] = firstCell + entryChild[entry]!;
      neighbour[row] = firstNeighbour + entryChild[entry + across]!;
      normal[at] = known[from]!;
      normal[at + 1] = known[from + 1]!;
      normal[at + 2] = known[from + 2]!;
      area[row] = known[from + 3]!;
      centre[at] = known[from + 4]! + x;
      centre[at + 1] = known[from + 5]! + y;
      centre[at + 2] = known[from + 6]! + z;
    }
    rows.count = row;
    return true;
  }

  private knownBelow(branch: number): Float64Array {
    return (this.known[levelOfBranch(this.words, branch)] ??= new Float64Array(KNOWN * this.entryChild.length));
  }

  private recordOfHome(face: LeafFace): number {
    return (this.words[face.home + SPARE] ||= this.newRecord(face));
  }

  private newRecord(face: LeafFace): number {
    const { records, scratch } = this;
    const cell = face.cellSide();
    if (!cell.inAffineTree()) return NOT_AFFINE;
    const record = (this.lastRecord += RECORD);
    cell.parentAnchor(scratch);
    for (let axis = 0; axis < 3; axis++) records[record + axis] = scratch[axis]!;
    // Not 0, which is what `known` holds at first.
    records[record + 3] = cell.heldTree + 1;
    return record;
  }

  private learn(face: LeafFace, known: Float64Array, from: number): void {
    const cell = face.cellSide();
    cell.cornerOffsets(this.offsets);
    measureFromCorners(cell.shapeId, face.cellFace, this.offsets, this.scratch);
    for (let i = 0; i < 7; i++) known[from + i] = this.scratch[i]!;
  }
}

/** Adds all faces of the local leaves. It uses the spare words of the table, which must be a new one. */
export function addLeafFaces(table: NodeTable, leafCount: number, rows: FaceRows): void {
  new FaceWalk(table, leafCount, new LeafFaceWriter(table, rows)).all();
}
