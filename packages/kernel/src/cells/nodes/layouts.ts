import { lagrangeBasis, type Shape } from '@coppice/scheme';
import { minus, dot, type Point } from '../../tables/affine.js';
import { entityAt, framePositions, orientationCount } from '../../tables/entity-frames.js';
import type { Subcell } from '../../tables/template.js';

export const isSamePoint = (a: Point, b: Point): boolean => dot(minus(a, b), minus(a, b)) < 1e-24;

/** The nodes of a serendipity cell, on its corners and edges, are the first so many of order 2. */
export const serendipityCount = ({ corners, edges }: Shape): number => corners.length + edges.length;

/** Where the nodes of one shape and order lie. */
export interface ShapeLayout {
  readonly points: readonly Point[];
  /** By node: the entity inside which it lies. */
  readonly entities: Uint8Array;
  /** By entity: its first node; nodes come entity by entity. */
  readonly firstNodes: Int32Array;
  /** By entity and orientation: the place of each of its nodes in the entity's frame. */
  readonly places: readonly (readonly Int32Array[])[];
}

const shapeLayouts: ShapeLayout[] = [];

export function shapeLayout(shape: Shape, order: number): ShapeLayout {
  const { count, points: flat } = lagrangeBasis(shape.id, order);
  if (shapeLayouts[8 * order + shape.id] !== undefined) return shapeLayouts[8 * order + shape.id]!;
  const points = Array.from({ length: count }, (_, node) => Array.from(flat.subarray(3 * node, 3 * node + 3)));
  const entities = Uint8Array.from(points, (point) => entityAt(shape, point));
  const firstNodes = Int32Array.from(
    { length: shape.entities.length + 1 },
    (_, entity) => entities.filter((own) => own < entity).length,
  );
  const places = shape.entities.map((_, entity) =>
    Array.from({ length: orientationCount(shape, entity, 3) }, (__, orientation) => {
      const positions = points
        .slice(firstNodes[entity], firstNodes[entity + 1])
        .map(framePositions(shape, entity, orientation, 3));
      const sorted = positions.toSorted((a, b) => a - b);
      return Int32Array.from(positions, (position) => sorted.indexOf(position));
    }),
  );
  return (shapeLayouts[8 * order + shape.id] = { points, entities, firstNodes, places });
}

/** The nodes of a subelement, in its leaf's reference coordinates. */
export function subcellPoints({ shape, points }: Pick<Subcell, 'shape' | 'points'>, order: number): Point[] {
  const weights = new Float64Array(points.length);
  return shapeLayout(shape, order).points.map(([xi, eta, zeta]) => {
    lagrangeBasis(shape.id, 1).values(xi!, eta!, zeta!, weights);
    return [0, 1, 2].map((axis) => points.reduce((sum, point, corner) => sum + weights[corner]! * point[axis]!, 0));
  });
}

const subcellEntities = new WeakMap<object, Uint8Array[]>();

/** For each node of a leaf, or of a subelement of it: the entity of the leaf inside which it lies. */
export function nodeEntities(leafShape: Shape, subcell: Subcell | undefined, order: number): Uint8Array {
  if (subcell === undefined) return shapeLayout(leafShape, order).entities;
  const model = subcell.model ?? subcell;
  if (!subcellEntities.has(model)) subcellEntities.set(model, []);
  return (subcellEntities.get(model)![order] ??= Uint8Array.from(subcellPoints(model, order), (point) =>
    entityAt(leafShape, point),
  ));
}
