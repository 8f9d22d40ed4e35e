import { accumulate } from '@coppice/kernel';
import { dot } from '@coppice/scheme';

/** A run of boundary faces. */
export interface Patch {
  readonly name: string;
  readonly type: string;
  /** The other half of a cyclic pair. */
  readonly neighbourPatch?: string | undefined;
  readonly start: number;
  readonly count: number;
}

export type ZoneKind = 'cell' | 'face' | 'point';

/** A zone, or a set. */
export interface Zone {
  readonly name: string;
  readonly kind: ZoneKind;
  readonly members: Int32Array;
  /** For the faces of a zone: 1 where its direction is against the face's normal. */
  readonly flips?: Uint8Array | undefined;
}

/** Lists end to end: list i runs from `starts[i]` to `starts[i + 1]` in `items`. */
export interface Rows {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

/** OpenFOAM's mesh. A face's normal points out of its owner. Inner faces come first, and then those of each patch. */
export interface PolyMesh {
  readonly points: Float64Array;
  readonly faces: Rows;
  readonly owner: Int32Array;
  /** Of the inner faces. */
  readonly neighbour: Int32Array;
  readonly cellCount: number;
  readonly patches: readonly Patch[];
}

/** Whether the faces of a patch are matched one to one with those of another. */
export const isCyclic = ({ type }: Pick<Patch, 'type'>): boolean =>
  ['cyclic', 'cyclicSlip', 'nonuniformTransformCyclic'].includes(type);

export const rowOf = ({ starts, items }: Rows, row: number): Int32Array =>
  items.subarray(starts[row]!, starts[row + 1]!);

/** For each key below `keyCount`, the places that have it, ascending. A negative key has no row. */
export function placesByKey(keys: ArrayLike<number>, keyCount: number): Rows {
  const starts = new Int32Array(keyCount + 1);
  for (let place = 0; place < keys.length; place++) if (keys[place]! >= 0) starts[keys[place]! + 1]!++;
  const items = new Int32Array(accumulate(starts));
  const next = starts.slice();
  for (let place = 0; place < keys.length; place++) if (keys[place]! >= 0) items[next[keys[place]!]!++] = place;
  return { starts, items };
}

/** The faces of each cell. */
export function cellFaces({ owner, neighbour, cellCount }: PolyMesh): Rows {
  const cells = new Int32Array(owner.length + neighbour.length);
  cells.set(owner);
  cells.set(neighbour, owner.length);
  const { starts, items } = placesByKey(cells, cellCount);
  return { starts, items: items.map((place) => place % owner.length) };
}

/** Writes into `out` the normal of a polygon, with the polygon's area as its length. */
export function areaVector(
  points: Float64Array,
  polygon: ArrayLike<number>,
  from: number,
  to: number,
  out: Float64Array,
): Float64Array {
  const origin = 3 * polygon[from]!;
  out.fill(0);
  for (let at = from + 1; at + 1 < to; at++) {
    const a = 3 * polygon[at]!;
    const b = 3 * polygon[at + 1]!;
    for (let axis = 0; axis < 3; axis++) {
      const i = (axis + 1) % 3;
      const j = (axis + 2) % 3;
      const forward = (points[a + i]! - points[origin + i]!) * (points[b + j]! - points[origin + j]!);
      out[axis]! += (forward - (points[a + j]! - points[origin + j]!) * (points[b + i]! - points[origin + i]!)) / 2;
    }
  }
  return out;
}

export const faceVector = ({ points, faces }: PolyMesh, face: number, out = new Float64Array(3)): Float64Array =>
  areaVector(points, faces.items, faces.starts[face]!, faces.starts[face + 1]!, out);

/** The area of each face, and the volume of each cell by Gauss's theorem. */
export function measure(mesh: PolyMesh): { areas: Float64Array; volumes: Float64Array } {
  const { points, faces, owner, neighbour } = mesh;
  const [areas, volumes] = [new Float64Array(owner.length), new Float64Array(mesh.cellCount)];
  // Each cell is measured from a point of its own, so that a mesh far from the origin loses no digits.
  const origins = new Int32Array(mesh.cellCount).fill(-1);
  const [normal, centre] = [new Float64Array(3), new Float64Array(3)];
  const add = (cell: number, point: number, sign: number): void => {
    if (origins[cell]! < 0) origins[cell] = point;
    for (let axis = 0; axis < 3; axis++)
      volumes[cell]! += (sign * normal[axis]! * (centre[axis]! - points[3 * origins[cell]! + axis]!)) / 3;
  };
  for (let face = 0; face < owner.length; face++) {
    const from = faces.starts[face]!;
    const to = faces.starts[face + 1]!;
    areas[face] = Math.sqrt(dot(faceVector(mesh, face, normal), normal));
    centre.fill(0);
    for (let at = from; at < to; at++)
      for (let axis = 0; axis < 3; axis++) centre[axis]! += points[3 * faces.items[at]! + axis]! / (to - from);
    add(owner[face]!, faces.items[from]!, 1);
    if (face < neighbour.length) add(neighbour[face]!, faces.items[from]!, -1);
  }
  return { areas, volumes };
}
