import { lagrangeBasis, type Shape } from '@coppice/scheme';
import { MAX_ENTITIES } from '../../constants.js';
import { apply, invert, minus, dot, type Point } from '../../tables/affine.js';
import { entityAt, entityCentre, framePositions, orientationCount } from '../../tables/entity-frames.js';
import type { Subcell, Template, Templates } from '../../tables/template.js';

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

/**
 * Where the nodes of a template lie. On the leaf's boundary, a node is the middle of an entity, or else the one node on a
 * piece of it. Either way the leaf across finds the same node id, whether or not it is split.
 */
export interface TemplateLayout {
  /** For each of the leaf's nodes: its entity. */
  readonly entities: Uint8Array;
  /** For each: the piece row of its piece, or -1 for the middle. */
  readonly pieceRows: Int32Array;
  /** The nodes of the cells, one cell after the other. */
  readonly cellNodes: Int32Array;
  readonly cellSizes: Int32Array;
}

export function templateLayout(
  templates: Templates,
  { type, cells, key }: Template,
  order: number,
  serendipity: boolean,
): TemplateLayout {
  const { tables } = templates;
  const { shape } = tables.types[type]!;
  const points: Point[] = [];
  const byCell = cells.map((cell) =>
    (order === 1 ? cell.points : subcellPoints(cell, order))
      .slice(0, serendipity ? serendipityCount(cell.shape) : undefined)
      .map((point) => {
        const known = points.findIndex((other) => other === point || (order > 1 && isSamePoint(point, other)));
        return known >= 0 ? known : points.push(point) - 1;
      }),
  );
  const entities = Uint8Array.from(points, (point) => entityAt(shape, point));
  const pieces = new Set<number>();
  // A side of a wall layer is cut in two, so its centre lies on the edge between the halves, and on no vertex.
  const isHalved = (entity: number): boolean => {
    const { dimension, corners } = shape.entities[entity]!;
    const edges = shape.edges.reduce((bits, ends, i) => bits | (+ends.every((end) => corners.includes(end)) << i), 0);
    return dimension === 2 && (edges & (tables.stacks[type]?.wholeEdges ?? 0)) !== 0 && (edges & key[0]!) !== 0;
  };
  const pieceRows = Int32Array.from(points, (point, node) => {
    const entity = entities[node]!;
    if (order === 1 || entity === tables.sharedEntities[type]) return -1;
    if (isSamePoint(point, entityCentre(shape, entity)) && !isHalved(entity)) return -1;
    for (let slot = tables.firstSlot[type]!; ; slot++) {
      const own = entityAt(tables.types[tables.slotType[slot]!]!.shape, apply(invert(tables.slotFrames[slot]!), point));
      if (own < 0) continue;
      const pieceRow = tables.firstPieceRow[slot * MAX_ENTITIES + own]!;
      const piece = tables.pieceLabel[pieceRow]! * MAX_ENTITIES + entity;
      if (pieces.has(piece))
        throw templates.fault(`the mask ${key[0]} puts two nodes of order 2 on one piece of a face`);
      pieces.add(piece);
      return pieceRow;
    }
  });
  return {
    entities,
    pieceRows,
    cellNodes: Int32Array.from(byCell.flat()),
    cellSizes: Int32Array.from(byCell, ({ length }) => length),
  };
}
