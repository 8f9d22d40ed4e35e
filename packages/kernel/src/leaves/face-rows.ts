import { arrayLike, viewLike, type NumberArray } from '../arrays.js';
import type { Face } from './face.js';
import type { FaceCursor } from './face-cursor.js';
import type { FaceTable } from './face-table.js';

/** The columns that every finite volume code reads. */
export type Columns = Pick<
  FaceTable,
  'count' | 'cell' | 'neighbour' | 'area' | 'normal' | 'centre' | 'neighbourCentre'
>;

const NO_SHIFT = new Float64Array(3);

/** A column of that length, with the same first entries. It stays in its buffer if that has room. */
function resized<T extends NumberArray>(column: T, length: number): T {
  const bytes = length * column.BYTES_PER_ELEMENT;
  if (bytes <= column.buffer.byteLength) return viewLike(column, new Uint8Array(column.buffer, 0, bytes));
  const larger = arrayLike(column, length);
  larger.set(column);
  return larger;
}

/** The columns of a face table, while they grow. Past `count` they have room to spare. */
export class FaceRows {
  count = 0;
  /** How many rows of the table so far are left out here, to be copied from another. */
  skipped = 0;
  cell: Int32Array;
  neighbour: Int32Array;
  area: Float64Array;
  normal: Float64Array;
  centre: Float64Array;
  /** For each periodic face: its row, and its centre as the neighbour sees it. */
  private periodic: number[] = [];
  private readonly corners = new Float64Array(12);
  private readonly point = new Float64Array(3);

  /** Writes to the memory of `recycled` if given. `estimate` need only be near the number of faces. */
  constructor(estimate: number, recycled?: FaceTable) {
    this.cell = recycled?.cell ?? new Int32Array();
    this.neighbour = recycled?.neighbour ?? new Int32Array();
    this.area = recycled?.area ?? new Float64Array();
    this.normal = recycled?.normal ?? new Float64Array();
    this.centre = recycled?.centre ?? new Float64Array();
    this.resize(this.area.buffer.byteLength / 8 || estimate);
  }

  /** This may replace the columns. */
  makeRoom(more: number): void {
    if (this.count + more > this.cell.length) this.resize(Math.ceil(1.5 * this.count) + more);
  }

  add(face: FaceCursor): void {
    this.addShifted(face, face.measure(), 0, NO_SHIFT, 0);
  }

  /** Adds a face whose normal, area and centre start at `measures[from]`, but for a shift from `shifts[shift]` on. */
  addShifted(face: Face, measures: Float64Array, from: number, shifts: Float64Array, shift: number): void {
    this.makeRoom(1);
    const row = this.count++;
    const { normal, centre } = this;
    const at = 3 * row;
    this.cell[row] = face.cell;
    this.neighbour[row] = face.neighbour;
    normal[at] = measures[from]!;
    normal[at + 1] = measures[from + 1]!;
    normal[at + 2] = measures[from + 2]!;
    this.area[row] = measures[from + 3]!;
    centre[at] = measures[from + 4]! + shifts[shift]!;
    centre[at + 1] = measures[from + 5]! + shifts[shift + 1]!;
    centre[at + 2] = measures[from + 6]! + shifts[shift + 2]!;
    if (face.periodic) this.addNeighbourCentre(face, row);
  }

  /** Becomes a table of so many rows, which `copy` must fill. All periodic faces are among the `walked` ones. */
  makeRoomForAll(count: number, walked: FaceRows): void {
    if (count > this.cell.length) this.resize(Math.ceil(1.25 * count));
    this.count = count;
    this.periodic = walked.periodic;
  }

  copy(source: Omit<Columns, 'neighbourCentre'>, from: number, to: number, count: number): void {
    if (from === to && source.area.buffer === this.area.buffer) return;
    this.cell.set(source.cell.subarray(from, from + count), to);
    this.neighbour.set(source.neighbour.subarray(from, from + count), to);
    this.area.set(source.area.subarray(from, from + count), to);
    this.normal.set(source.normal.subarray(3 * from, 3 * (from + count)), 3 * to);
    this.centre.set(source.centre.subarray(3 * from, 3 * (from + count)), 3 * to);
  }

  finish(): Columns {
    this.resize(this.count);
    const { count, cell, neighbour, area, normal, centre, periodic } = this;
    const neighbourCentre = periodic.length === 0 ? centre : centre.slice();
    for (let at = 0; at < periodic.length; at += 4) {
      for (let axis = 0; axis < 3; axis++) neighbourCentre[3 * periodic[at]! + axis] = periodic[at + 1 + axis]!;
    }
    return { count, cell, neighbour, area, normal, centre, neighbourCentre };
  }

  private addNeighbourCentre(face: Face, row: number): void {
    const { corners, point } = this;
    const count = face.cornersInNeighbour(corners);
    const side = face.neighbourSide();
    let [x, y, z] = [0, 0, 0];
    for (let at = 0; at < 3 * count; at += 3) {
      side.pointAt(corners[at]!, corners[at + 1]!, corners[at + 2]!, point);
      x += point[0]!;
      y += point[1]!;
      z += point[2]!;
    }
    this.periodic.push(row + this.skipped, x / count, y / count, z / count);
  }

  private resize(faces: number): void {
    this.cell = resized(this.cell, faces);
    this.neighbour = resized(this.neighbour, faces);
    this.area = resized(this.area, faces);
    this.normal = resized(this.normal, 3 * faces);
    this.centre = resized(this.centre, 3 * faces);
  }
}
