// The nodes inside an edge or a face are numbered in its frame: the order of its corners on which all cells agree.
import { faceCornerMap } from '@coppice/kernel';
import { SHAPES, shapeNamed, type Shape } from '@coppice/scheme';
import { byShapeAndOrder } from '../bases/basis.js';
import { cornerOf, innerNodes, isSamePoint, mapPoint, type Point } from '../bases/node-sets.js';

/** By shape and entity: the shape of that entity. */
export const ENTITY_SHAPES: readonly (readonly Shape[])[] = SHAPES.map(({ entities }) =>
  entities.map(({ shape }) => shapeNamed(shape)),
);

/** By shape and entity: the entities that lie in it, in the order of its own shape's. */
export const PARTS: readonly (readonly (readonly number[])[])[] = SHAPES.map(({ id, entities }) =>
  entities.map(({ corners }, entity) =>
    ENTITY_SHAPES[id]![entity]!.entities.map((part) => {
      const wanted = part.corners.map((corner) => corners[corner]).join();
      return entities.findIndex((other) => other.corners.join() === wanted);
    }),
  ),
);

/** The corners of the frame of an edge or a face, in the reference shape as a cell with this orientation has it. */
export function frameCorners(shape: Shape, orientation: number): Point[] {
  return faceCornerMap(shape.corners.length, orientation).map((corner) => cornerOf(shape, corner));
}

const knownPlaces = byShapeAndOrder(1, (): Int32Array[] => []);

/** For each node inside an entity, as a cell with this orientation lists them: its place in the frame. */
export function placesInFrame(shape: Shape, order: number, orientation: number): Int32Array {
  const known = knownPlaces(shape.id, order);
  if (known[orientation] !== undefined) return known[orientation];
  const nodes = innerNodes(shape, order);
  const inFrame =
    orientation === 0 ? nodes : nodes.map((node) => mapPoint(shape, frameCorners(shape, orientation), node));
  return (known[orientation] = Int32Array.from(nodes, (node) =>
    inFrame.findIndex((other) => isSamePoint(node, other)),
  ));
}

/** By entity: its first node in the nodal basis of a shape id and an order. Last comes the number of nodes. */
export const firstNodes = byShapeAndOrder(1, (shapeId, order) => {
  const firsts = [0];
  for (const shape of ENTITY_SHAPES[shapeId]!) firsts.push(firsts.at(-1)! + innerNodes(shape, order).length);
  return Int32Array.from(firsts);
});
