import { MAX_LEVEL, type Shape } from '@coppice/scheme';
import { MAX_ENTITIES } from '../constants.js';
import { CellCursor } from '../leaves/cell-cursor.js';
import { FaceCursor } from '../leaves/face-cursor.js';
import { relativeOrientation } from '../tables/entity-frames.js';
import type { Tables } from '../tables/tables.js';
import type { BranchTable } from './branch-table.js';
import { TableCursor } from './table-cursor.js';

/** A face between leaves. The walk stores, for each side, its parent and its entry in the tables; all else follows from those. */
export class LeafFace extends FaceCursor {
  parent = 0;
  entry = 0;
  neighbourParent = 0;
  neighbourEntry = 0;
  /** By how many levels the neighbour is coarser, and the labels that lead from its face down to the parent's. */
  depth = 0;
  labels: Int32Array = new Int32Array(MAX_LEVEL);
  /** The entry of the first part of the parent's face. */
  firstPart = 0;
  private readonly tables: Tables;
  /** By type, the entity that is its face 0. */
  private readonly firstFaces: Uint8Array;
  private readonly sides: readonly [TableCursor, TableCursor];
  /** What `followLabels` found: the slots of the neighbour's would-be descendants on the way, and the last one's face. */
  private readonly slots = new Int32Array(MAX_LEVEL);
  private sharedIncidence = 0;
  private ownIncidence = 0;

  constructor(table: BranchTable) {
    super(table.mesh);
    this.tables = table.tables;
    this.firstFaces = Uint8Array.from(table.tables.types, ({ shape }) => shape.firstFace);
    this.sides = [new TableCursor(table), new TableCursor(table)];
  }

  get incidence(): number {
    return this.tables.entryIncidence[this.entry]!;
  }

  get neighbourIncidence(): number {
    return this.tables.entryIncidence[this.neighbourEntry]!;
  }

  protected get cellParent(): number {
    return this.parent;
  }

  protected get cellSlot(): number {
    return this.tables.entrySlot[this.entry]!;
  }

  get cellFace(): number {
    return this.faceOf(this.incidence);
  }

  get neighbourFace(): number {
    return this.neighbour < 0 ? -1 : this.faceOf(this.neighbourIncidence);
  }

  get hanging(): boolean {
    return this.depth > 0 && this.neighbour >= 0;
  }

  get part(): number {
    return this.hanging ? this.followLabels() : -1;
  }

  get orientation(): number {
    if (this.neighbour < 0) return 0;
    const { incidenceOrientation } = this.tables;
    if (this.depth === 0 && incidenceOrientation[this.incidence] === incidenceOrientation[this.neighbourIncidence])
      return 0;
    this.followLabels();
    const corners = this.cornerCount();
    const toDescendant = this.orientationToDescendant(corners);
    return this.depth === 0 ? toDescendant : undoneBy(corners, toDescendant, incidenceOrientation[this.ownIncidence]!);
  }

  /** The label of the part that holds this face, that many levels below the neighbour's children. */
  labelAt(step: number): number {
    return step < this.depth - 1 ? this.labels[step]! : this.entry - this.firstPart;
  }

  cellSide(): CellCursor {
    return this.sides[0].to(this.parent, this.cellSlot, this.cell);
  }

  neighbourSide(): CellCursor {
    this.checkNeighbour();
    return this.sides[1].to(this.neighbourParent, this.tables.entrySlot[this.neighbourEntry]!, this.neighbour);
  }

  cornersInNeighbour(out: Float64Array): number {
    this.checkNeighbour();
    this.followLabels();
    const shared = this.sharedIncidence;
    const count = this.cornerCount();
    this.listCorners(this.shapeOf(shared).id, this.faceOf(shared), this.orientationToDescendant(count), out);
    for (let step = this.depth - 1; step >= 0; step--) {
      const { origin, axes } = this.tables.slotFrames[this.slots[step]!]!;
      for (let at = 0; at < 3 * count; at += 3) {
        const [u, v, w] = [out[at]!, out[at + 1]!, out[at + 2]!];
        for (let i = 0; i < 3; i++) out[at + i] = origin[i]! + u * axes[0]![i]! + v * axes[1]![i]! + w * axes[2]![i]!;
      }
    }
    return count;
  }

  private shapeOf(incidence: number): Shape {
    return this.tables.types[this.tables.incidenceType[incidence]!]!.shape;
  }

  private faceOf(incidence: number): number {
    return this.tables.incidenceEntity[incidence]! - this.firstFaces[this.tables.incidenceType[incidence]!]!;
  }

  private cornerCount(): number {
    return this.shapeOf(this.incidence).faces[this.cellFace]!.length;
  }

  private orientationToDescendant(corners: number): number {
    const { incidenceOrientation } = this.tables;
    return relativeOrientation(
      corners,
      incidenceOrientation[this.incidence]!,
      incidenceOrientation[this.sharedIncidence]!,
    );
  }

  /** Goes down the neighbour's face twice at once: in the frame that both sides share, and in its own. Returns the part. */
  private followLabels(): number {
    const { tables } = this;
    let shared = this.neighbourIncidence;
    let own = shared - tables.incidenceOrientation[shared]!;
    let part = 0;
    for (let step = 0; step < this.depth; step++) {
      const entry = tables.firstEntry[tables.firstPiece[shared]! + this.labelAt(step)]!;
      const slot = (this.slots[step] = tables.entrySlot[entry]!);
      shared = tables.entryIncidence[entry]!;
      const pieceRow =
        tables.firstPieceRow[slot * MAX_ENTITIES + tables.incidenceEntity[shared]!]! +
        tables.incidenceOrientation[own]!;
      part = part * tables.piecesFrom[4 * own + this.shapeOf(own).dimension - 1]! + tables.pieceLabel[pieceRow]!;
      own = tables.pieceIncidence[pieceRow]!;
    }
    this.sharedIncidence = shared;
    this.ownIncidence = own;
    return part;
  }
}

/** First `symmetry`, then the inverse of `frame`. */
function undoneBy(corners: number, symmetry: number, frame: number): number {
  return relativeOrientation(
    corners,
    relativeOrientation(corners, symmetry, 0),
    relativeOrientation(corners, frame, 0),
  );
}
