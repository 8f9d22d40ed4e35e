import { MAX_LEVEL } from '@coppice/scheme';
import { CHILDREN, SPARE, levelOfBranch } from './branch.js';
import { FaceWalk, type BlockSink, type FaceSink } from './face-walk.js';
import type { LeafFace } from './leaf-face.js';
import type { BranchTable } from './branch-table.js';
import { NOT_AFFINE, recordAnchors } from './face-anchors.js';
import { measureFromCorners } from '../leaves/face-measurer.js';
import type { FaceRows } from '../leaves/face-rows.js';

/** What is kept of a face: its seven measures, with the centre taken from the parent's anchor, and the tree as in a record. */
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
  private readonly offsets = new Float64Array(24);
  private readonly scratch = new Float64Array(7);

  constructor(
    table: BranchTable,
    private readonly rows: FaceRows,
  ) {
    this.words = table.words;
    this.entryChild = table.tables.entryChild;
    this.records = recordAnchors(table);
  }

  visit(face: LeafFace): void {
    const { records } = this;
    const record = face.parent < 0 ? NOT_AFFINE : this.words[face.parent + SPARE]!;
    if (record === NOT_AFFINE) return this.rows.add(face);
    const known = this.knownBelow(face.parent);
    const from = KNOWN * face.entry;
    if (known[from + 7] !== records[record + 3]) {
      this.learn(face, known, from);
      known[from + 7] = records[record + 3]!;
    }
    this.rows.addShifted(face, known, from, records, record);
  }

  /** Its loop calls nothing, so it gives up at a face that is not known yet. `visit` then learns it. */
  takeRun(face: LeafFace, end: number, step: number): boolean {
    const record = this.words[face.parent + SPARE]!;
    if (record === NOT_AFFINE || face.periodic) return false;
    const { words, records, entryChild, rows } = this;
    const known = this.knownBelow(face.parent);
    rows.makeRoom(end - face.entry);
    const { cell, neighbour, area, normal, centre } = rows;
    const x = records[record]!;
    const y = records[record + 1]!;
    const z = records[record + 2]!;
    const stamp = records[record + 3]!;
    const firstCell = ~words[face.parent + CHILDREN]!;
    const firstNeighbour = ~words[face.neighbourParent + CHILDREN]!;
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

  private learn(face: LeafFace, known: Float64Array, from: number): void {
    const cell = face.cellSide();
    cell.cornerOffsets(this.offsets);
    measureFromCorners(cell.shapeId, face.cellFace, this.offsets, this.scratch);
    for (let i = 0; i < 7; i++) known[from + i] = this.scratch[i]!;
  }
}

/** Adds all faces of the local leaves. It uses the spare words of the table, which must be a new one, and then releases it. */
export function addLeafFaces(table: BranchTable, leafCount: number, rows: FaceRows, blocks: BlockSink): void {
  new FaceWalk(table, leafCount, new LeafFaceWriter(table, rows)).all(blocks);
  table.release();
}
