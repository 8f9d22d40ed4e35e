import { SHAPES, type Shape } from '@coppice/scheme';
import type { CellCursor } from '../../leaves/cell-cursor.js';
import { FaceCursor } from '../../leaves/face-cursor.js';
import { SYMMETRIES } from '../../tables/entity-frames.js';
import type { BranchTable } from '../../tree/branch-table.js';
import { TableCursor } from '../../tree/table-cursor.js';
import { boxToLeaf, leafToBox, writeCorner } from './box.js';
import type { BoxCells } from './box-cells.js';
import { PlaneFrame } from './plane-frame.js';

/** One side of a face: a leaf in the branch table, one of its boxes, and a face of that. */
export class BoxSide {
  leaf = 0;
  shape: Shape = SHAPES[0]!;
  box = 0;
  face = 0;
  /** The face that its leaf shares with the other side's, in its leaf's reference coordinates. */
  readonly frame = new PlaneFrame();
  private parent = 0;
  private slot = 0;
  private readonly cursor: TableCursor;

  constructor(
    private readonly table: BranchTable,
    private readonly cells: BoxCells,
  ) {
    this.cursor = new TableCursor(table);
  }

  moveTo(leaf: number, parent: number, slot: number): void {
    const { types, slotType } = this.table.tables;
    this.leaf = leaf;
    this.parent = parent;
    this.slot = slot;
    this.shape = types[slotType[slot]!]!.shape;
  }

  place(): CellCursor {
    return this.cells.focus(
      this.cursor.to(this.parent, this.slot),
      this.leaf,
      this.box - this.cells.firstCells[this.leaf]!,
    );
  }

  /** Writes the corners of its face in the box's reference coordinates, and returns their number. */
  faceCorners(out: Float64Array): number {
    const numbers = this.shape.faces[this.face]!;
    for (let i = 0; i < numbers.length; i++) writeCorner(this.shape.corners[numbers[i]!]!, out, 3 * i);
    return numbers.length;
  }
}

/** A face between two boxes. It is a whole face of `own`. */
export class BoxFace extends FaceCursor {
  own: BoxSide;
  other: BoxSide;
  hanging = false;
  /** Whether both sides lie in one leaf, and not only in a leaf that is its own periodic neighbour. */
  isInner = false;
  private readonly points = new Float64Array(12);
  private readonly frame = new PlaneFrame();

  constructor(
    table: BranchTable,
    private readonly cells: BoxCells,
  ) {
    super(table.mesh);
    this.own = new BoxSide(table, cells);
    this.other = new BoxSide(table, cells);
  }

  protected get cellParent(): number {
    return -1;
  }

  protected get cellSlot(): number {
    return 0;
  }

  get cellFace(): number {
    return this.own.face;
  }

  get neighbourFace(): number {
    return this.neighbour < 0 ? -1 : this.other.face;
  }

  /** The neighbour's face is thought of as cut into parts of this one's size, which are counted row by row. */
  get part(): number {
    if (!this.hanging) return -1;
    const places = this.placesInNeighbour();
    const [s, t] = [0, 1].map((axis) => places.map((place) => place[axis]!)) as [number[], number[]];
    const [width, height] = [s, t].map((values) => Math.max(...values) - Math.min(...values) || 1) as [number, number];
    const square = Math.min(...s) / width + Math.min(...t) / height / width;
    if (places.length !== 3) return square;
    return 2 * square + Number(!places.some(([u, v]) => u === Math.min(...s) && v === Math.min(...t)));
  }

  get orientation(): number {
    if (this.neighbour < 0 || (this.isInner && this.own.shape.faces.length % 2 === 0)) return 0;
    const places = this.placesInNeighbour();
    const inOrder = places.toSorted((a, b) => a[1]! - b[1]! || a[0]! - b[0]!);
    return SYMMETRIES[places.length]!.findIndex((map) => map.every((to, from) => inOrder[to] === places[from]));
  }

  cellSide(): CellCursor {
    return this.own.place();
  }

  neighbourSide(): CellCursor {
    this.checkNeighbour();
    return this.other.place();
  }

  cornersInNeighbour(out: Float64Array): number {
    this.checkNeighbour();
    const count = this.own.faceCorners(out);
    for (let at = 0; at < 3 * count; at += 3) this.toNeighbour(out, at);
    return count;
  }

  /** Takes a point of the face from the cell's reference coordinates to the neighbour's, in place. */
  toNeighbour(points: Float64Array, at: number): void {
    this.toOtherLeaf(points, at);
    leafToBox(this.cells.boxes, this.other.box, points, at);
  }

  /** The same, to those of the neighbour's leaf. */
  toOtherLeaf(points: Float64Array, at: number): void {
    boxToLeaf(this.cells.boxes, this.own.box, points, at);
    if (!this.isInner) this.own.frame.carry(points, at, this.other.frame);
  }

  swapSides(): void {
    const { own } = this;
    this.own = this.other;
    this.other = own;
  }

  /** (s, t) of each corner in the neighbour's face. */
  private placesInNeighbour(): number[][] {
    const { points, other } = this;
    const frame = this.frame.setCorners(other.shape, other.shape.faces[other.face]!);
    return Array.from({ length: this.cornersInNeighbour(points) }, (_, i) => [frame.measure(points, 3 * i).s, frame.t]);
  }
}
