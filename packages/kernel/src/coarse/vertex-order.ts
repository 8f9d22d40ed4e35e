import { bytesOf, float64View } from '../arrays.js';
import type { Communicator } from '../ranks/communicator.js';
import type { Point } from '../tables/affine.js';
import type { Submesh } from './parts/submesh.js';
import type { MeshData } from './topology/mesh-data.js';

/** Near the cube's diagonal, which suits tets that were cut from cubes, but slanted so that no grid has ties along it. */
const DIRECTION = [1, 1 + Math.SQRT2 / 100, 1 + Math.PI / 100] as const;

export const heightOf = (x: number, y: number, z: number): number =>
  DIRECTION[0] * x + DIRECTION[1] * y + DIRECTION[2] * z;

/** Whether a periodic map moves all its vertices alike. That keeps their order by height. */
function isShift(pairs: Int32Array, pointOf: (vertex: number) => Point): boolean {
  const stepAt = (at: number): Point => pointOf(pairs[at + 1]!).map((x, axis) => x - pointOf(pairs[at]!)[axis]!);
  const first = stepAt(0);
  const tolerance = 1e-6 * Math.hypot(...first);
  for (let at = 2; at < pairs.length; at += 2)
    if (stepAt(at).some((x, axis) => Math.abs(x - first[axis]!) > tolerance)) return false;
  return true;
}

/**
 * Vertices are ordered by their height along one direction, which needs no numbers and no messages. Periodic sides must
 * be in the same order though, so each image takes the height of its source, plus the shift if the map is one. That also
 * serves where the two differ by rounding. Returns the heights that are so changed, by vertex.
 */
function periodicHeights(maps: readonly Int32Array[], pointOf: (vertex: number) => Point): Map<number, number> {
  const heights = new Map<number, number>();
  const plain = (vertex: number): number => heightOf(...(pointOf(vertex) as [number, number, number]));
  const filled = maps.filter(({ length }) => length > 1);
  // Turns go first, since a shift keeps whatever order they leave.
  const sorted = filled
    .map((pairs) => ({ pairs, shifts: isShift(pairs, pointOf) }))
    .sort((a, b) => +a.shifts - +b.shifts);
  for (const { pairs, shifts } of sorted) {
    const rise = shifts ? plain(pairs[1]!) - plain(pairs[0]!) : 0;
    for (let at = 0; at < pairs.length; at += 2)
      heights.set(pairs[at + 1]!, (heights.get(pairs[at]!) ?? plain(pairs[at]!)) + rise);
  }
  return heights;
}

/** The height of a vertex on a periodic side, or undefined if it has its plain one. */
export type JoinedHeight = (vertex: number) => number | undefined;

const pointIn = ({ vertices }: MeshData, vertex: number): Point => [...vertices.subarray(3 * vertex, 3 * vertex + 3)];

export function joinedHeights(data: MeshData): JoinedHeight {
  const heights = periodicHeights(data.periodic ?? [], (vertex) => pointIn(data, vertex));
  return (vertex) => heights.get(vertex);
}

/** The same for one rank's trees. `maps` are those of all ranks, in global numbers. Collective. */
export function joinedHeightsOfShare(
  { data, vertexNumbers }: Submesh,
  maps: readonly Int32Array[],
  communicator: Communicator,
): JoinedHeight {
  const paired = new Set(maps.flatMap((pairs) => Array.from(pairs)));
  const rows: number[] = [];
  vertexNumbers.forEach((number, vertex) => paired.has(number) && rows.push(number, ...pointIn(data, vertex)));
  const points = new Map<number, Point>();
  for (const all of communicator.allGather(bytesOf(Float64Array.from(rows))).map(float64View))
    for (let at = 0; at < all.length; at += 4) points.set(all[at]!, [...all.subarray(at + 1, at + 4)]);
  const isHeld = (pairs: Int32Array, at: number): boolean => points.has(pairs[at]!) && points.has(pairs[at ^ 1]!);
  const held = maps.map((pairs) => pairs.filter((_, at) => isHeld(pairs, at)));
  const heights = periodicHeights(held, (number) => points.get(number)!);
  return (vertex) => heights.get(vertexNumbers[vertex]!);
}
