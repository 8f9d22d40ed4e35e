import type { GroupData } from '@coppice/kernel';
import { between, cross, type NoteListener } from '@coppice/scheme';
import type { Model } from './model.js';

type Vector = readonly number[];

/** A vertex may miss its image by this share of the side's size. */
const TOLERANCE = 1e-4;
const IDENTITY = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);

const norm = (a: Vector): number => Math.hypot(...a);
const unit = (a: Vector): Vector => a.map((value) => value / norm(a));
const largest = (values: number[]): number => values.reduce((best, value, i) => (value > values[best]! ? i : best), 0);

/** The rotation in the motion that takes each vertex to its image, or undefined if no rigid motion does. */
function turnOf(vertices: Float64Array, pairs: Int32Array, isFlat: boolean): Float64Array | undefined {
  const [from, to] = [0, 1].map((end) =>
    Array.from({ length: pairs.length / 2 }, (_, n): Vector => between(vertices, pairs[end]!, pairs[2 * n + end]!)),
  ) as [Vector[], Vector[]];
  const far = largest(from.map(norm));
  const wide = largest(from.map((way) => norm(cross(way, from[far]!))));
  const [before, after] = [from, to].map((ways): Vector[] => {
    const [along, normal] = [unit(ways[far]!), isFlat ? [0, 0, 1] : unit(cross(ways[far]!, ways[wide]!))];
    return [along, normal, cross(along, normal)];
  }) as [Vector[], Vector[]];
  const rotation = IDENTITY.map((_, at) =>
    after.reduce((sum, axis, k) => sum + axis[Math.floor(at / 3)]! * before[k]![at % 3]!, 0),
  );
  const misses = (turn: Float64Array, way: Vector, n: number): number =>
    norm(to[n]!.map((value, i) => way.reduce((rest, part, j) => rest - turn[3 * i + j]! * part, value)));
  return [IDENTITY, rotation].find((turn) =>
    from.every((way, n) => misses(turn, way, n) <= TOLERANCE * norm(from[far]!)),
  );
}

/**
 * Fills `mesh.images`, each map forward and then backward, and gives the matrices of those motions. It also gives the
 * faces of each side as a group, since a side must be a patch of its own.
 */
export function linkPeriodicSides(
  model: Model,
  onNote: NoteListener | undefined,
): { turns: Float64Array[]; sides: GroupData[] } {
  const { mesh, data } = model;
  const { cells } = mesh;
  const [turns, sides]: [Float64Array[], GroupData[]] = [[], []];
  for (const pairs of data.periodic ?? []) {
    const turn = pairs.length > 0 ? turnOf(data.vertices, pairs, mesh.dimension === 2) : IDENTITY;
    if (turn === undefined) {
      const message = `${model.source}: no shift or rotation joins two periodic sides, so their faces stay as they are.`;
      onNote?.({ kind: 'remark', code: 'periodic-sides-kept', message });
    }
    turns.push(
      turn ?? IDENTITY,
      IDENTITY.map((_, at) => (turn ?? IDENTITY)[3 * (at % 3) + Math.floor(at / 3)]!),
    );
    for (const end of [0, 1]) {
      const images = new Int32Array(mesh.vertexCount).fill(-1);
      for (let at = end; at < pairs.length; at += 2) images[pairs[at]!] = pairs[at ^ 1]!;
      const members: number[] = [];
      images.forEach((image, vertex) => {
        if (image < 0) return;
        model.forEachOpenFace(vertex, (face) => {
          if (face[0] !== vertex || face.some((corner) => images[corner]! < 0)) return;
          if (turn === undefined || cells.find(face.map((corner) => images[corner]!)) < 0) model.freeze(face);
          else members.push(...face);
        });
      });
      sides.push({ name: '', dimension: mesh.top - 1, members: Int32Array.from(members) });
      mesh.images.push(
        images.map((image, vertex) => (turn && cells.first[vertex]! >= 0 && cells.first[image]! >= 0 ? image : -1)),
      );
    }
  }
  return { turns, sides };
}

/** The pairs of each map in the result: those of the simplices, and those of the input that only kept cells have. */
export function periodicPairs({ data, mesh }: Model, newVertex: Int32Array): Int32Array[] | undefined {
  return data.periodic?.map((old, map) => {
    const images = mesh.images[2 * map]!.subarray(0, mesh.vertexCount);
    const pairs: number[] = [];
    images.forEach((image, vertex) => image >= 0 && pairs.push(vertex, image));
    for (let at = 0; at < old.length; at += 2) {
      const [vertex, image] = [newVertex[old[at]!]!, newVertex[old[at + 1]!]!];
      if (vertex >= 0 && image >= 0 && !(images[vertex]! >= 0)) pairs.push(vertex, image);
    }
    return Int32Array.from(pairs);
  });
}
