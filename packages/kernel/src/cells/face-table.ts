import { arrayLike, type NumberArray } from '../arrays.js';
import type { Face } from './face.js';
import type { FaceCursor } from './face-cursor.js';

/** All faces of a rank's cells as typed arrays, for finite volume and DG codes. Each entry is as in `Face`. */
export interface FaceTable {
  readonly count: number;
  readonly cell: Int32Array;
  readonly cellFace: Int8Array;
  /** -1 on the boundary. */
  readonly neighbour: Int32Array;
  readonly neighbourFace: Int8Array;
  readonly orientation: Uint8Array;
  /** -1 unless the face hangs. */
  readonly part: Int32Array;
  readonly tag: Int32Array;
  readonly area: Float64Array;
  /** x, y, z per face, out of `cell`. */
  readonly normal: Float64Array;
  /** x, y, z per face, on the side of `cell`. */
  readonly centre: Float64Array;
  /** The same centres on the neighbours' side. They differ on periodic faces alone; without any, this is `centre`. */
  readonly neighbourCentre: Float64Array;
}

type Columns = { -readonly [Name in Exclude<keyof FaceTable, 'count' | 'neighbourCentre'>]: FaceTable[Name] };

const NO_COLUMNS: Columns = {
  cell: new Int32Array(),
  cellFace: new Int8Array(),
  neighbour: new Int32Array(),
  neighbourFace: new Int8Array(),
  orientation: new Uint8Array(),
  part: new Int32Array(),
  tag: new Int32Array(),
  area: new Float64Array(),
  normal: new Float64Array(),
  centre: new Float64Array(),
};

/** Columns for that many faces, with the same first entries. They stay in their buffers if those have room. */
function resize(columns: Columns, faces: number): Columns {
  const resized = (Object.keys(NO_COLUMNS) as (keyof Columns)[]).map((name) => {
    const column = columns[name];
    const length = name === 'normal' || name === 'centre' ? 3 * faces : faces;
    const View = column.constructor as new (buffer: ArrayBufferLike, start: number, length: number) => NumberArray;
    if (length * column.BYTES_PER_ELEMENT <= column.buffer.byteLength)
      return [name, new View(column.buffer, 0, length)];
    const larger = arrayLike(column, length);
    larger.set(column);
    return [name, larger];
  });
  return Object.fromEntries(resized) as Columns;
}

/** Appends the face's centre, as its neighbour sees it. */
function addNeighbourCentre(face: Face, scratch: Float64Array, list: number[]): void {
  const count = face.cornersInNeighbour(scratch);
  const side = face.neighbourSide();
  let [x, y, z] = [0, 0, 0];
  for (let at = 0; at < 3 * count; at += 3) {
    side.pointAt(scratch[at]!, scratch[at + 1]!, scratch[at + 2]!, POINT);
    x += POINT[0]!;
    y += POINT[1]!;
    z += POINT[2]!;
  }
  list.push(x / count, y / count, z / count);
}

const POINT = new Float64Array(3);

/** Collects the faces that `walk` visits, in the memory of `recycled` if given. `estimate` need only be near their number. */
export function buildFaceTable(
  estimate: number,
  walk: (visit: (face: Face) => void) => void,
  recycled?: FaceTable,
): FaceTable {
  let columns = resize(recycled ?? NO_COLUMNS, recycled?.cellFace.buffer.byteLength || estimate);
  let count = 0;
  const periodic: number[] = [];
  const scratch = new Float64Array(12);
  walk((face) => {
    if (count === columns.cell.length) columns = resize(columns, Math.ceil(1.5 * count) + 16);
    const { normal, centre } = columns;
    columns.cell[count] = face.cell;
    columns.cellFace[count] = face.cellFace;
    columns.neighbour[count] = face.neighbour;
    columns.neighbourFace[count] = face.neighbourFace;
    columns.orientation[count] = face.orientation;
    columns.part[count] = face.part;
    columns.tag[count] = face.tag;
    const measures = (face as FaceCursor).measure();
    columns.area[count] = measures[3]!;
    normal[3 * count] = measures[0]!;
    normal[3 * count + 1] = measures[1]!;
    normal[3 * count + 2] = measures[2]!;
    centre[3 * count] = measures[4]!;
    centre[3 * count + 1] = measures[5]!;
    centre[3 * count + 2] = measures[6]!;
    if (face.periodic) {
      periodic.push(count);
      addNeighbourCentre(face, scratch, periodic);
    }
    count++;
  });
  columns = resize(columns, count);
  const neighbourCentre = periodic.length === 0 ? columns.centre : columns.centre.slice();
  for (let at = 0; at < periodic.length; at += 4) {
    for (let axis = 0; axis < 3; axis++) neighbourCentre[3 * periodic[at]! + axis] = periodic[at + 1 + axis]!;
  }
  return { count, ...columns, neighbourCentre };
}
