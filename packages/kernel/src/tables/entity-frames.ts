import type { Shape } from '@coppice/scheme';
import { cubeCorner, dot, mean, minus, times, type Point } from './affine.js';

// Elements that share an edge or a face list its corners in different orders. They agree on one order, the entity's
// frame, and each keeps an orientation: corner i of the frame is its own corner SYMMETRIES[n][orientation][i].

const lists = (text: string): number[][] => text.split(' ').map((digits) => Array.from(digits, Number));

/** By corner count. Rotations come first, in the order of Holke 2018, Tables 7.5 and 7.6. */
export const SYMMETRIES: readonly (readonly (readonly number[])[])[] = [
  [],
  lists('0'),
  lists('01 10'),
  lists('012 120 201 021 102 210'),
  lists('0123 1302 2031 3210 0213 1032 2301 3120'),
];

/** An entity of the mesh's dimension is the inside of one element alone, so it has one orientation. */
export function orientationCount(shape: Shape, entity: number, meshDimension: number): number {
  const { dimension, corners } = shape.entities[entity]!;
  return dimension === meshDimension ? 1 : SYMMETRIES[corners.length]!.length;
}

const relative: Uint8Array[] = [];

/** The symmetry that takes each corner of a side in orientation `from` to the one it meets on a side in `to`. */
export function relativeOrientation(cornerCount: number, from: number, to: number): number {
  if (from === to) return 0;
  const all = SYMMETRIES[cornerCount]!;
  return (relative[cornerCount] ??= relativeTable(all))[from * all.length + to]!;
}

function relativeTable(all: readonly (readonly number[])[]): Uint8Array {
  return Uint8Array.from({ length: all.length ** 2 }, (_, pair) => {
    const [a, b] = [all[Math.floor(pair / all.length)]!, all[pair % all.length]!];
    return all.findIndex((candidate) => a.every((corner, i) => candidate[corner] === b[i]));
  });
}

export function cornerPoints(shape: Shape, corners: readonly number[] = shape.entities.at(-1)!.corners): Point[] {
  return corners.map((corner) => cubeCorner(shape.corners[corner]!));
}

/** The mean of an entity's corners, in reference coordinates. */
export function entityCentre(shape: Shape, entity: number): Point {
  return mean(cornerPoints(shape, shape.entities[entity]!.corners));
}

interface FaceLattice {
  readonly planes: readonly { readonly inward: Point; readonly height: number }[];
  /** An entity is known by the set of faces that hold it. */
  readonly entityByFaces: ReadonlyMap<number, number>;
}

const lattices: FaceLattice[] = [];

function faceLattice(shape: Shape): FaceLattice {
  const without = (vector: Point, along: Point): Point =>
    minus(vector, times(along, dot(vector, along) / dot(along, along)));
  const planes = shape.faces.map((face) => {
    const [origin, ...others] = cornerPoints(shape, face.slice(0, shape.dimension)) as [Point, ...Point[]];
    const spans: Point[] = [];
    for (const other of others) spans.push(spans.reduce(without, minus(other, origin)));
    const inward = spans.reduce(without, minus(mean(cornerPoints(shape)), origin));
    return { inward, height: dot(origin, inward) };
  });
  const facesHolding = (corners: readonly number[]): number =>
    shape.faces.reduce((set, face, f) => (corners.every((corner) => face.includes(corner)) ? set | (1 << f) : set), 0);
  return { planes, entityByFaces: new Map(shape.entities.map(({ corners }, e) => [facesHolding(corners), e])) };
}

/** The smallest entity that holds a point given in reference coordinates, or -1 if the point is outside. */
export function entityAt(shape: Shape, point: Point): number {
  const { planes, entityByFaces } = (lattices[shape.id] ??= faceLattice(shape));
  let faces = 0;
  for (let face = 0; face < planes.length; face++) {
    const depth = dot(point, planes[face]!.inward) - planes[face]!.height;
    if (depth < -1e-9) return -1;
    if (depth < 1e-9) faces |= 1 << face;
  }
  return entityByFaces.get(faces)!;
}

// Every fraction with a denominator up to 12, or 16, is a whole number of these steps.
const STEPS = 55440;
// Some, such as 1/32, lie halfway between two. The odd bias keeps rounding errors from deciding those.
const step = (value: number): number => Math.round(value * STEPS + 0.0123);
const pack = (u: number, v: number, w: number): number => (step(w) * 65536 + step(v)) * 65536 + step(u);

/** A number that is equal for equal points of a reference shape. */
export const pointKey = (point: Point): number => pack(point[0]!, point[1]!, point[2]!);

/** Names the points of an entity by numbers on which all elements around it agree. They sort with u fastest. */
export function framePositions(
  shape: Shape,
  entity: number,
  orientation: number,
  meshDimension: number = shape.dimension,
): (point: Point) => number {
  if (shape.entities[entity]!.dimension === meshDimension) return pointKey;
  const own = cornerPoints(shape, shape.entities[entity]!.corners);
  const along = coordinatesAlong(SYMMETRIES[own.length]![orientation]!.map((corner) => own[corner]!));
  return (point) => {
    const place = along(point);
    return pack(place[0], place[1], 0);
  };
}

/** The coordinates of a point of an edge or a face in the reference shape of that entity. */
export function inEntity(shape: Shape, entity: number, point: Point): [number, number] {
  const corners = cornerPoints(shape, shape.entities[entity]!.corners);
  const [u, v] = coordinatesAlong(corners)(point);
  // The third corner of the reference triangle is at (1, 1).
  return corners.length === 3 ? [u + v, v] : [u, v];
}

/** Measures points along the steps from the first corner to the next two. */
function coordinatesAlong([origin, first, second]: readonly Point[]): (point: Point) => [number, number] {
  if (first === undefined) return () => [0, 0];
  const u = minus(first, origin!);
  if (second === undefined) return (point) => [dot(minus(point, origin!), u) / dot(u, u), 0];
  const v = minus(second, origin!);
  const [uu, uv, vv] = [dot(u, u), dot(u, v), dot(v, v)];
  const gram = uu * vv - uv * uv;
  return (point) => {
    const offset = minus(point, origin!);
    const alongU = dot(offset, u);
    const alongV = dot(offset, v);
    return [(alongU * vv - alongV * uv) / gram, (alongV * uu - alongU * uv) / gram];
  };
}

export function compareLists(a: readonly number[], b: readonly number[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) if (a[i] !== b[i]) return a[i]! - b[i]!;
  return a.length - b.length;
}

/** The frame of a piece whose corners have these positions: the symmetry that puts them first in dictionary order. */
export function leastFrame(positions: readonly number[]): { orientation: number; positions: readonly number[] } {
  let best = { orientation: 0, positions };
  SYMMETRIES[positions.length]!.forEach((symmetry, orientation) => {
    if (positions[symmetry[0]!]! > best.positions[0]!) return;
    const turned = symmetry.map((corner) => positions[corner]!);
    if (compareLists(turned, best.positions) < 0) best = { orientation, positions: turned };
  });
  return best;
}
