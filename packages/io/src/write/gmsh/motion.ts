import { dot, cross, minus } from '@coppice/scheme';
import { gatherJson } from '../collectives.js';
import type { FlatMesh } from '../flat/flat-mesh.js';

type Vector = readonly number[];
/** A vertex of the coarse mesh, and its image. */
type Pair = readonly [Vector, Vector];

const unit = (a: Vector): Vector => a.map((x) => x / Math.hypot(...a));

/** The pair of all ranks with the highest score. Ties go by place, so that the ranks' shares do not matter. Collective. */
function best(mesh: FlatMesh, pairs: readonly Pair[], score: (point: Vector) => number): Pair {
  const better = (a: Pair, b: Pair): Pair =>
    (score(b[0]) - score(a[0]) || minus(b[0], a[0]).find(Boolean) || 0) > 0 ? b : a;
  return gatherJson(mesh.communicator, pairs.length > 0 ? [pairs.reduce(better)] : [])
    .flat()
    .reduce(better);
}

/** The first three rows of the matrix that turns and shifts a periodic side onto its image, if one does. Collective. */
export function rigidMotion(mesh: FlatMesh, map: number): number[] | undefined {
  const { vertices, periodic } = mesh.cells.mesh.data;
  const placeOf = (at: number): Vector => [
    ...vertices.subarray(3 * periodic![map]![at]!, 3 * periodic![map]![at]! + 3),
  ];
  const pairs = Array.from({ length: periodic![map]!.length / 2 }, (_, i): Pair => [
    placeOf(2 * i),
    placeOf(2 * i + 1),
  ]);
  // Three points that lie far apart fix the motion. A side that is one straight line turns about z.
  const origin = best(mesh, pairs, () => 0);
  const far = best(mesh, pairs, (point) => Math.hypot(...minus(point, origin[0])));
  const size = Math.hypot(...minus(far[0], origin[0]));
  const offLine = (point: Vector): number => Math.hypot(...cross(minus(far[0], origin[0]), minus(point, origin[0])));
  const aside = best(mesh, pairs, offLine);
  const [from, to] = ([0, 1] as const).map((side) => {
    const along = unit(minus(far[side], origin[side]));
    const normal = unit(
      cross(along, offLine(aside[0]) > 1e-6 * size ** 2 ? minus(aside[side], origin[side]) : [0, 0, 1]),
    );
    return [along, normal, cross(along, normal)];
  });
  const rows = [0, 1, 2].map((i) => {
    const turn = [0, 1, 2].map((j) => from!.reduce((sum, axis, k) => sum + to![k]![i]! * axis[j]!, 0));
    return [...turn, origin[1][i]! - dot(turn, origin[0])];
  });
  const fits = pairs.every(([point, image]) =>
    rows.every((row, i) => Math.abs(dot(point, row) + row[3]! - image[i]!) <= 1e-6 * size),
  );
  return mesh.communicator.allReduce(Float64Array.of(+fits), 'min')[0] === 1 ? rows.flat() : undefined;
}
