import type { MeshData } from '@coppice/kernel';
import { InputError, type Triple } from '@coppice/scheme';
import { centreOf, pick, type Draft, type Vertex } from './draft.js';
import { layerStarts, type SweepOptions } from './layers.js';
import { nameOf, tellerOf, type Part, type Tell } from './part.js';
import { arraysOf, readDraft } from './read-draft.js';
import { sweepDraft } from './sweep.js';
import type { Path } from './sweeper.js';
import { checkVectors } from './vector-fields.js';
import {
  cross,
  directionOf,
  distance,
  dot,
  minus,
  norm,
  ORIGIN,
  place,
  plus,
  rotation,
  scaled,
  tripleOf,
} from './vectors.js';
import { equalWithin } from './weld.js';
import { writeSound } from './write-draft.js';

/** The axis and the layers of `revolve`. By default a layer turns by 15° at most. */
export interface RevolveOptions extends SweepOptions {
  /** Its direction, y by default. The mesh turns by the right-hand rule. */
  readonly axis?: readonly number[] | undefined;
  /** A point on it; the origin by default. */
  readonly about?: readonly number[] | undefined;
  /** The fields that turn too. */
  readonly vectors?: readonly string[] | undefined;
}

function swept(draft: Draft, path: Path, { order }: SweepOptions, remedy: string, tell: Tell): MeshData {
  if (order !== undefined && order !== 1 && order !== 2)
    throw new InputError(`The order must be 1 or 2, not ${order}.`);
  const solid = sweepDraft(draft, path, order ?? (draft.middles.size > 0 ? 2 : 1), tell);
  if (solid.cells.length === 0) throw new InputError(`${nameOf(draft)} lies on the axis. ${remedy}.`);
  return writeSound(solid, (where, kind) => `${nameOf(draft)}: the new cell at ${where} would be ${kind}. ${remedy}.`);
}

/**
 * Sweeps lines to quads, quads to hexes and triangles to prisms, along a vector. Groups gain a dimension, fields are the
 * same in every layer, and the two ends become the groups "start" and "end".
 */
export function extrude(part: Part, by: readonly number[], options: SweepOptions = {}): MeshData {
  const tell = tellerOf(options);
  directionOf('The vector to extrude by', by);
  const vector = tripleOf('The vector to extrude by', by);
  const path: Path = {
    starts: layerStarts(options, norm(vector)),
    isClosed: false,
    goesDown: vector[2] < 0,
    isFixed: () => false,
    pointAt: (point, share) => plus(point, vector, share),
    valuesAt: (values) => values,
  };
  return swept(
    readDraft(arraysOf(part, tell)),
    path,
    options,
    'Extrude a sound mesh, in a direction that leads out of it everywhere',
    tell,
  );
}

/** The corners and the middle nodes that lie on the axis. */
function verticesOnAxis({ cells, middles }: Draft, radialOf: (point: Triple) => Triple): Set<Vertex> {
  const shortest = new Map<Vertex, number>();
  for (const cell of cells) {
    for (const ends of cell.shape.edges.map((edge) => pick(cell, edge))) {
      const length = distance(ends[0]!.point, ends[1]!.point);
      for (const end of ends) shortest.set(end, Math.min(shortest.get(end) ?? Infinity, length));
    }
  }
  const fixed = new Set(
    [...shortest.keys()].filter((vertex) => norm(radialOf(vertex.point)) < equalWithin(shortest.get(vertex)!, vertex)),
  );
  for (const { corners, vertex } of middles.values())
    if (corners.every((corner) => fixed.has(corner))) fixed.add(vertex);
  return fixed;
}

/** Refuses a mesh on both sides of the axis, whose halves would pass through each other. */
function checkOneSide(draft: Draft, fixed: ReadonlySet<Vertex>, radialOf: (point: Triple) => Triple): void {
  const free = draft.cells.flatMap(({ corners }) => corners.filter((corner) => !fixed.has(corner)));
  const side = free[0] && radialOf(free[0].point);
  const beyond = free.find(({ point }) => dot(radialOf(point), side!) < -0.999 * norm(radialOf(point)) * norm(side!));
  if (beyond === undefined) return;
  const cause = `${place(free[0]!.point)} and ${place(beyond.point)} lie on opposite sides of the axis`;
  throw new InputError(`${nameOf(draft)}: ${cause}. Choose another axis, or move the mesh.`);
}

/**
 * `extrude` round an axis. Cells on the axis become tets, pyramids and prisms, and 360 degrees close the ring. The
 * layers are straight-sided unless their order is 2.
 */
export function revolve(part: Part, degrees: number, options: RevolveOptions = {}): MeshData {
  const tell = tellerOf(options);
  const whole = Math.abs(degrees);
  if (!(whole > 0 && whole <= 360))
    throw new InputError(`A mesh revolves by up to 360 degrees either way, not by ${degrees}.`);
  const starts = layerStarts({ ...options, layers: options.layers ?? Math.ceil(whole / 15) }, whole);
  if (starts.some((start, layer) => whole * (start - (starts[layer - 1] ?? 0)) >= 180))
    throw new InputError('A layer must turn by less than 180 degrees. Take more layers.');
  const [axis, about] = [
    directionOf('The axis', options.axis ?? [0, 1, 0]),
    tripleOf('The point on the axis', options.about ?? ORIGIN),
  ];
  const radialOf = (point: Triple): Triple => minus(minus(point, about), scaled(axis, dot(axis, minus(point, about))));

  const draft = readDraft(arraysOf(part, tell));
  const { vectors } = options;
  checkVectors(
    [...draft.cellFields, ...draft.pointFields].map(([name, components]) => ({ name, components })),
    vectors,
    true,
    tell,
  );
  const fixed = verticesOnAxis(draft, radialOf);
  checkOneSide(draft, fixed, radialOf);
  const path: Path = {
    starts,
    isClosed: whole === 360,
    goesDown: degrees * cross(axis, radialOf(centreOf(draft.cells[0]!.corners)))[2] < 0,
    isFixed: (vertex) => fixed.has(vertex),
    pointAt: (point, share) =>
      share === 0 ? point : plus(about, rotation(axis, share * degrees)(minus(point, about))),
    valuesAt: (values, share) =>
      vectors === undefined
        ? values
        : (field) => {
            const value = values(field);
            return value?.length === 3 && vectors.includes(field)
              ? rotation(axis, share * degrees)([value[0]!, value[1]!, value[2]!])
              : value;
          },
  };
  return swept(draft, path, options, 'Revolve a sound mesh, about an axis that lies in its plane', tell);
}
