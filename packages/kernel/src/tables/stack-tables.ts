import type { Shape } from '@coppice/scheme';
import type { Point } from './affine.js';
import type { TypeInfo } from './type-tables.js';

/** What an element type in a stack of wall layers asks of balance and of transitions. */
export interface StackType {
  /** For each way in which the stack runs, a bit for each edge that points that way. A cell in a corner has two. */
  readonly uprights: readonly number[];
  /** A bit for each entity that is a cap: a face through which the stack goes on, and which refinement cuts. */
  readonly caps: number;
  /** Sets of edges, as bits, that lie above one another. They must hang alike. */
  readonly twins: readonly number[];
}

const edgesWhere = ({ edges }: Shape, test: (from: number, to: number) => boolean): number =>
  edges.reduce((bits, [from, to], edge) => bits | (Number(test(from!, to!)) << edge), 0);

/** Undefined for a type that is in no stack. */
export function stackTypeOf({ scheme, localType, shape }: TypeInfo): StackType | undefined {
  if (scheme.stack === undefined) return undefined;
  const { wholeAxes, cutAxes, apex, tip } = scheme.stack;
  const ids = scheme.rule.types[localType]!.corners;
  const along = (axes: number): number[] =>
    [1, 2, 4].filter((bit) => axes & bit).map((bit) => edgesWhere(shape, (a, b) => (ids[a]! ^ ids[b]!) === bit));
  const spokes = apex === undefined ? [] : [edgesWhere(shape, (a, b) => (a % 3 === apex) !== (b % 3 === apex))];
  const whole = [...along(wholeAxes), ...spokes];
  const wholeEdges = whole.reduce((bits, edges) => bits | edges, 0);
  // The edges of the reference triangle run along y, along x and y, and along x, as do those of its descendants.
  const short = tip === undefined ? [] : [edgesWhere(shape, (a, b) => (ids[a]! ^ ids[b]!) === [2, 3, 1][tip])];
  const uprights = [...whole, ...along(cutAxes), ...short];
  let caps = 0;
  const twins = tip === undefined || shape.dimension < 3 ? [] : along(4);
  shape.entities.forEach(({ dimension, corners }, entity) => {
    const own = edgesWhere(shape, (a, b) => corners.includes(a) && corners.includes(b));
    for (const upright of uprights) {
      if (dimension === shape.dimension - 1 && (own & upright) === 0 && (own & ~wholeEdges) !== 0) caps |= 1 << entity;
      if (dimension === 2 && (own & upright) !== 0) twins.push(own & ~upright);
    }
  });
  return { uprights, caps, twins };
}

/** The corners of the reference triangle are (0, 0), (1, 0) and (1, 1). */
const weights = new Float64Array(3);

/**
 * Takes a point of an element of a fan to its tree, in place. The element spans `width` of the side opposite the
 * apex, from `start` on. It leaves z alone.
 */
export function fanToTree(apex: number, start: number, width: number, point: Float64Array): void {
  weights[0] = 1 - point[0]!;
  weights[1] = point[0]! - point[1]!;
  weights[2] = point[1]!;
  const reach = 1 - weights[apex]!;
  const last = (apex + 2) % 3;
  weights[last] = start * reach + width * weights[last]!;
  weights[(apex + 1) % 3] = reach - weights[last]!;
  point[0] = 1 - weights[0];
  point[1] = weights[2];
}

/** A corner of a fan's child in its parent, given the place that it would have in a lattice of subcubes. */
export function fanCorner(apex: number, subcube: Point, splits: readonly number[], corner: Point): Point {
  const point = Float64Array.of(corner[0]!, corner[1]!, (subcube[2]! + corner[2]!) / splits[2]!);
  fanToTree(apex, subcube[1]! / splits[1]!, 1 / splits[1]!, point);
  return Array.from(point);
}
