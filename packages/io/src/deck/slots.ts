// A slot is a place where a cell of order 2 may have a node. Slots are numbered as in `lagrangeBasis`: corners, the
// middles of edges, and then those of quads and of the hex itself. An element fills the first so many.
import { cornerSet, lagrangeBasis, SHAPES, type Shape } from '@coppice/scheme';
import { lazily } from '../cell-types/cell-type.js';
import { nodeCarriers } from '../write/flat/corner-orders.js';
import type { Middles } from '../write/flat/middles.js';

/** In reference coordinates, anything smaller is rounding. */
export const ROUNDING = 1e-9;

export interface Slots {
  readonly shape: Shape;
  /** The entity that is the whole shape. */
  readonly whole: number;
  /** By slot: a bit for each corner that it lies between. */
  readonly masks: readonly number[];
  readonly dimensions: readonly number[];
  /** By slot: its reference coordinates. */
  readonly points: Float64Array;
  /** By entity of the shape: the slots in it or on its rim. */
  readonly within: readonly (readonly number[])[];
  /** By a mask of corners: the smallest entity that has them all. */
  readonly entityOf: Uint8Array;
  /** How many slots an element fills. */
  readonly filled: Readonly<Record<Middles, number>>;
}

function describe(shape: Shape): Slots {
  const carriers = nodeCarriers()[shape.id]!;
  const masks = carriers.map(({ corners }) => cornerSet(corners));
  const ofEntities = shape.entities.map(({ corners }) => cornerSet(corners));
  const corners = shape.corners.length;
  return {
    shape,
    whole: shape.entities.length - 1,
    masks,
    dimensions: carriers.map(({ dimension }) => dimension),
    points: lagrangeBasis(shape.id, 2).points,
    within: ofEntities.map((entity) => [...masks.keys()].filter((slot) => (masks[slot]! & ~entity) === 0)),
    entityOf: Uint8Array.from({ length: 1 << corners }, (_, mask) =>
      ofEntities.findIndex((entity) => (mask & ~entity) === 0),
    ),
    filled: { none: corners, edges: corners + shape.edges.length, all: masks.length },
  };
}

const tables = lazily(() => SHAPES.map(describe));
export const slotsOf = (shapeId: number): Slots => tables()[shapeId]!;

const values = new Float64Array(27);

/** The smallest entity of a shape that holds a point of it. */
export function entityAt({ shape, entityOf }: Slots, point: ArrayLike<number>): number {
  lagrangeBasis(shape.id, 1).values(point[0]!, point[1]!, point[2]!, values);
  let mask = 0;
  for (let corner = 0; corner < shape.corners.length; corner++) if (values[corner]! > ROUNDING) mask |= 1 << corner;
  return entityOf[mask]!;
}

/** The slot of an entity that lies at a point, or -1. */
export function slotAt({ within, points }: Slots, entity: number, point: ArrayLike<number>): number {
  const slot = within[entity]!.at(-1)!;
  let distance = 0;
  for (let axis = 0; axis < 3; axis++) distance += Math.abs(points[3 * slot + axis]! - point[axis]!);
  return distance < ROUNDING ? slot : -1;
}

/** Writes the mean of the corners that a mask has. */
export function middleOf(corners: Float64Array, mask: number, out: Float64Array): void {
  for (let axis = 0; axis < 3; axis++) {
    let sum = 0;
    let count = 0;
    for (let corner = 0; mask >> corner > 0; corner++) {
      if (((mask >> corner) & 1) === 0) continue;
      sum += corners[3 * corner + axis]!;
      count++;
    }
    out[axis] = sum / count;
  }
}

/** The nodes from which an element interpolates at some point. */
export interface Stencil {
  readonly nodes: readonly number[];
  readonly weights: readonly number[];
}

/** The same for stencils that differ only by order and rounding. */
export const keyOf = ({ nodes, weights }: Stencil): string =>
  String(nodes.map((node, i) => `${node}:${weights[i]!.toFixed(9)}`).toSorted());

/** What a slot on the rim of an empty slot's entity gives to the value there, by the difference of their dimensions. */
const BLEND = [0, 1 / 2, -1 / 4, 1 / 8];

/**
 * An element's shape functions at a point, given its node in each slot or -1. Linear and serendipity functions are among
 * those of order 2, with each empty slot blended from its rim. This gives the weights of Nikishkov (2005), Eqs. 2 and 7.
 */
export function stencilAt(slots: Slots, nodeIn: (slot: number) => number, point: ArrayLike<number>, at = 0): Stencil {
  const { masks, dimensions } = slots;
  lagrangeBasis(slots.shape.id, 2).values(point[at]!, point[at + 1]!, point[at + 2]!, values);
  const [nodes, weights]: [number[], number[]] = [[], []];
  for (let slot = masks.length - 1; slot >= 0; slot--) {
    const weight = values[slot]!;
    if (Math.abs(weight) < 1e-13) continue;
    const node = nodeIn(slot);
    if (node >= 0) {
      nodes.unshift(node);
      weights.unshift(weight);
    }
    for (let part = 0; node < 0 && part < slot; part++)
      if ((masks[part]! & ~masks[slot]!) === 0) values[part]! += weight * BLEND[dimensions[slot]! - dimensions[part]!]!;
  }
  return { nodes, weights };
}

/** Slightly uneven weights for a shape's corners. The exact middle could lie on a face between two of its children. */
const UNEVEN = [1, 1.0173, 0.9781, 1.0319, 0.9637, 1.0431, 0.9893, 1.0097];

/** A point near the middle of these corners, and on no plane along which a cell would be cut. */
export function innerPoint(
  coordinates: ArrayLike<number>,
  corners: readonly number[],
  out: Float64Array = new Float64Array(3),
): Float64Array {
  let sum = 0;
  out.fill(0);
  corners.forEach((corner, i) => {
    sum += UNEVEN[i]!;
    for (let axis = 0; axis < 3; axis++) out[axis]! += UNEVEN[i]! * coordinates[3 * corner + axis]!;
  });
  for (let axis = 0; axis < 3; axis++) out[axis]! /= sum;
  return out;
}

/** A point a small step from `from` towards `to`. */
export const nudged = (from: Float64Array, to: Float64Array): Float64Array =>
  from.map((value, axis) => value + 1e-4 * (to[axis]! - value));

/** A face is one number: 8 times its cell or element, plus our number for the face. */
export const faceKey = (cell: number, face: number): number => 8 * cell + face;
export const splitFaceKey = (key: number): [cell: number, face: number] => [Math.floor(key / 8), key % 8];
