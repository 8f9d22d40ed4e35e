import type { Shape } from './shapes.js';

/** A cell of the coarse mesh, before its corners are put in order. The arrays are reused for the next cell. */
export interface RootCorners {
  readonly shape: Shape;
  /** x, y, z of each corner. */
  readonly points: Float64Array;
  /** The place of each corner in an order of the mesh's vertices. Cells agree on it, on all ranks and across periodic sides. */
  readonly order: readonly number[];
  /** The highest dimension of the mesh's cells. Below it, the cell is a shell or a beam, and may lie on others. */
  readonly meshDimension: number;
}

/**
 * Chooses how a cell becomes a root: entry i is the given corner that is to be corner i. It must be a rotation of the
 * shape, or for a solid also a mirror image, and must leave corners that are in order as they are.
 */
export type CornerOrder = (root: RootCorners) => readonly number[];

const bitsOf = (corners: readonly number[]): number => corners.reduce((bits, corner) => bits | (1 << corner), 0);

/** The corners of a line or a 2D shape in the direction in which it runs, or goes round. */
const WAYS: Readonly<Record<number, string>> = { 2: '01', 3: '01201', 4: '0132013' };

/** @internal For each entity of a cell with reordered corners, which it was before; or why that is no order. */
export function entitiesInOrder(shape: Shape, order: readonly number[]): number[] | string {
  const count = shape.corners.length;
  const isList = Array.isArray(order) && order.length === count;
  if (!isList || shape.corners.some((_, corner) => !order.includes(corner)))
    return `[${String(order)}] does not list the corners 0 to ${count - 1} of a ${shape.name} once each`;
  const known = shape.entities.map(({ corners }) => bitsOf(corners));
  const entities = shape.entities.map(({ corners }) => known.indexOf(bitsOf(corners.map((corner) => order[corner]!))));
  if (entities.includes(-1)) return `[${String(order)}] twists a ${shape.name}: its edges must stay edges`;
  if (shape.dimension < 3 && !WAYS[count]!.includes(`${order[0]}${order[1]}`))
    return `[${String(order)}] turns a ${shape.name} over, which would reverse a shell or a beam`;
  return entities;
}
