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

/** The columns that every finite volume code reads. */
type Columns = Pick<FaceTable, 'cell' | 'neighbour' | 'area' | 'normal' | 'centre'>;
/** The columns that say how the two sides meet. */
type Labels = Pick<FaceTable, 'cellFace' | 'neighbourFace' | 'orientation' | 'part' | 'tag'>;
type Walk = (visit: (face: Face) => void) => void;

const NO_COLUMNS: Columns = {
  cell: new Int32Array(),
  neighbour: new Int32Array(),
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

function collectLabels(count: number, walk: Walk): Labels {
  const [cellFace, neighbourFace, orientation] = [new Int8Array(count), new Int8Array(count), new Uint8Array(count)];
  const [part, tag] = [new Int32Array(count), new Int32Array(count)];
  let at = 0;
  walk((face) => {
    cellFace[at] = face.cellFace;
    neighbourFace[at] = face.neighbourFace;
    orientation[at] = face.orientation;
    part[at] = face.part;
    tag[at++] = face.tag;
  });
  return { cellFace, neighbourFace, orientation, part, tag };
}

/**
 * Collects the faces that `walk` visits, in the memory of `recycled` if given. `estimate` need only be near their
 * number. The labels take a second walk, when one of them is first read, so `walk` must not be collective.
 */
export function buildFaceTable(estimate: number, walk: Walk, recycled?: FaceTable): FaceTable {
  let columns = resize(recycled ?? NO_COLUMNS, (recycled?.area.buffer.byteLength ?? 0) / 8 || estimate);
  let count = 0;
  const periodic: number[] = [];
  const scratch = new Float64Array(12);
  walk((face) => {
    if (count === columns.cell.length) columns = resize(columns, Math.ceil(1.5 * count) + 16);
    const { cell, neighbour, area, normal, centre } = columns;
    const measures = (face as FaceCursor).measure();
    const at = count++;
    cell[at] = face.cell;
    neighbour[at] = face.neighbour;
    area[at] = measures[3]!;
    normal[3 * at] = measures[0]!;
    normal[3 * at + 1] = measures[1]!;
    normal[3 * at + 2] = measures[2]!;
    centre[3 * at] = measures[4]!;
    centre[3 * at + 1] = measures[5]!;
    centre[3 * at + 2] = measures[6]!;
    if (face.periodic) {
      periodic.push(at);
      addNeighbourCentre(face, scratch, periodic);
    }
  });
  columns = resize(columns, count);
  const neighbourCentre = periodic.length === 0 ? columns.centre : columns.centre.slice();
  for (let at = 0; at < periodic.length; at += 4) {
    for (let axis = 0; axis < 3; axis++) neighbourCentre[3 * periodic[at]! + axis] = periodic[at + 1 + axis]!;
  }
  let known: Labels | undefined;
  const labels = (): Labels => (known ??= collectLabels(count, walk));
  return {
    count,
    ...columns,
    neighbourCentre,
    get cellFace() {
      return labels().cellFace;
    },
    get neighbourFace() {
      return labels().neighbourFace;
    },
    get orientation() {
      return labels().orientation;
    },
    get part() {
      return labels().part;
    },
    get tag() {
      return labels().tag;
    },
  };
}
