import { InputError, SHAPES } from '@coppice/scheme';
import type { CoarseMesh } from './coarse-mesh.js';
import type { SurfaceDescription } from './geometry.js';
import { entitiesWithin } from './topology/groups.js';
import { meshError } from './topology/labels.js';
import { boxAround } from './topology/box-tree.js';
import { dot, mean, minus, type Point } from '../tables/affine.js';
import { gather } from './topology/straight-cells.js';

/** A corner may lie off the surface by this share of its face's size. */
const ON_SURFACE = 1e-3;
/** The least cosine between a face's normal and the surface's. The flat ends of a cylinder have 0. */
const FACING = 0.1;

/** A sphere or a cylinder: all that matters is the way from its centre, or its axis, to a point. */
export class Round {
  /** After `distance`: that way. */
  readonly radial = new Float64Array(3);
  private readonly centre: Point;
  private readonly axis: Point;

  constructor(readonly description: SurfaceDescription) {
    this.centre = description.centre ?? description.point!;
    this.axis = description.axis ?? [0, 0, 0];
  }

  distance(points: ArrayLike<number>, at: number): number {
    const { radial, centre, axis } = this;
    let along = 0;
    for (let i = 0; i < 3; i++) along += (radial[i] = points[at + i]! - centre[i]!) * axis[i]!;
    for (let i = 0; i < 3; i++) radial[i]! -= along * axis[i]!;
    return Math.sqrt(radial[0]! ** 2 + radial[1]! ** 2 + radial[2]! ** 2);
  }

  /** Moves a point to that distance, and returns how far it went. */
  project(point: Float64Array, radius: number): number {
    const distance = this.distance(point, 0);
    if (distance === 0) return 0;
    for (let i = 0; i < 3; i++) point[i]! += this.radial[i]! * ((radius - distance) / distance);
    return Math.abs(radius - distance);
  }

  /** Whether an edge or a face with these corners stands for a piece of the surface. */
  carries(corners: Float64Array, count: number): boolean {
    const { radius } = this.description;
    const size = boxAround(corners, count, new Float64Array(6));
    for (let i = 0; radius !== undefined && i < count; i++)
      if (Math.abs(this.distance(corners, 3 * i) - radius) > ON_SURFACE * size) return false;
    const points = Array.from({ length: count }, (_, i) => Array.from(corners.subarray(3 * i, 3 * i + 3)));
    const distance = this.distance(mean(points), 0);
    // What is left of the radial vector without its parts along the diagonals is its part along the normal.
    let rest: Point = Array.from(this.radial);
    const first = minus(points.at(-1)!, points[0]!);
    const without = (a: Point, b: Point): Point => a.map((value, i) => value - (b[i]! * dot(a, b)) / dot(b, b));
    rest = without(rest, first);
    if (count > 2) rest = without(rest, without(minus(points[2]!, points[1]!), first));
    return distance > ON_SURFACE * size && Math.hypot(...rest) > FACING * distance;
  }
}

/** A surface that has neither a radius nor a group goes through the vertices that lie farthest out. */
export function withRadius(description: SurfaceDescription, mesh: CoarseMesh): SurfaceDescription {
  if (description.radius !== undefined || description.group !== undefined) return description;
  if (mesh.part !== undefined)
    throw new InputError(`On a distributed mesh, a ${description.kind} needs a radius or a group.`);
  const round = new Round(description);
  const { vertices, cellVertices } = mesh.data;
  const radius = cellVertices.reduce((most, vertex) => Math.max(most, round.distance(vertices, 3 * vertex)), 0);
  return { ...description, radius };
}

/** By tree, a bit for each of its entities that lies on the surface. */
export function entitiesOn(round: Round, mesh: CoarseMesh): Int32Array {
  const { groupTable, topology, data, dimension, cellStarts } = mesh;
  const { kind, group, radius } = round.description;
  const chosen = group === undefined ? undefined : groupTable.closure(group, topology);
  // Only a group of faces can pick inner ones.
  const ofFaces = group !== undefined && groupTable.named(group).every((each) => each.dimension === dimension - 1);
  const boundary = ofFaces ? chosen! : groupTable.boundary(topology);
  const corners = new Float64Array(12);
  const masks = new Int32Array(data.shapes.length).map((_, tree) => {
    const { entities, firstFace, dimension: ofTree } = SHAPES[data.shapes[tree]!]!;
    // A beam among other cells may be a tie across the surface, so it is bent only as an edge of theirs.
    const inside = ofTree === 2 || dimension === 1 ? 1 << (entities.length - 1) : 0;
    const candidates = ((boundary[tree]! & ~(-1 << (entities.length - 1))) | inside) & (chosen?.[tree] ?? -1);
    let mask = 0;
    for (let entity = firstFace; candidates >> entity !== 0; entity++) {
      const own = entities[entity]!.corners;
      if (((candidates >> entity) & 1) === 0 || own.length === 1) continue;
      gather(
        data,
        own.map((corner) => data.cellVertices[cellStarts[tree]! + corner]!),
        0,
        own.length,
        corners,
      );
      if (round.carries(corners, own.length)) mask |= entitiesWithin(data.shapes[tree]!, entity);
    }
    return mask;
  });
  if (mesh.part === undefined && masks.every((mask) => mask === 0)) {
    const faces = group === undefined ? 'no boundary face' : `no face of group "${group}"`;
    const surface = radius === undefined ? kind : `${kind} of radius ${radius}`;
    throw meshError(
      data,
      `${faces} lies on the ${surface}`,
      `Check its ${kind === 'sphere' ? 'centre' : 'axis, point'} and radius`,
    );
  }
  return groupTable.spread(masks, topology, 'apart');
}
