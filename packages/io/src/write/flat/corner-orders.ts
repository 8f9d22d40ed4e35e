import { facesInward } from '@coppice/kernel';
import { SHAPES, type Shape, type ShapeEntity } from '@coppice/scheme';
import { lazily, type CellType, type CornerMaps } from '../../cell-types/cell-type.js';

/** A kind is twice a shape's id, plus 1 if the corners form a mirror image. */
export const kindOf = (shapeId: number, mirrored: boolean): number => 2 * shapeId + Number(mirrored);

/** By kind: which of a cell's nodes to list in turn. They are numbered as in `lagrangeBasis`, the corners first. */
export type CornerOrders = readonly Uint8Array[];

/** Renumberings that turn each shape into its mirror image. */
export const MIRROR: CornerMaps = {
  vertex: '0',
  line: '10',
  quad: '0213',
  triangle: '021',
  hex: '02134657',
  tet: '0213',
  prism: '021354',
  pyramid: '02134',
};

/** The orders that give positive cells in a format with these corner maps; without any, in our own order. */
export function positiveOrders(maps?: CornerMaps): CornerOrders {
  return SHAPES.flatMap(({ name, corners }) => {
    const order = Uint8Array.from(corners, (_, i) => (maps === undefined ? i : Number(maps[name][i])));
    return [order, order.map((corner) => Number(MIRROR[name][corner]))];
  });
}

/** By shape: the entities that have a node of order 2, in the order of those nodes. */
export const nodeCarriers: () => readonly (readonly ShapeEntity[])[] = lazily(() =>
  SHAPES.map(({ entities }) => entities.filter(({ shape }) => ['vertex', 'line', 'quad', 'hex'].includes(shape))),
);

/** The node of order 2 in the middle of these corners of a shape. */
export const nodeAmid = (shapeId: number, corners: readonly number[]): number =>
  nodeCarriers()[shapeId]!.findIndex(
    (entity) => entity.corners.length === corners.length && corners.every((corner) => entity.corners.includes(corner)),
  );

/** By shape and face: the cell's node for each node of order 2 of that face. */
export const faceNodes: () => readonly (readonly Uint8Array[])[] = lazily(() =>
  SHAPES.map(({ id, faces }) =>
    faces.map((face) =>
      Uint8Array.from(nodeCarriers()[faceShapeOf(face).id]!, ({ corners }) =>
        nodeAmid(
          id,
          corners.map((i) => face[i]!),
        ),
      ),
    ),
  ),
);

export const faceShapeOf = (corners: readonly number[]): Shape =>
  SHAPES.find((each) => each.corners.length === corners.length)!;

/** The orders that give positive cells of a format's types, middle nodes and all. A shape that is not written needs none. */
export function nodeOrders(typeOf: (shape: Shape) => CellType | undefined): CornerOrders {
  return SHAPES.flatMap((shape) => {
    const type = typeOf(shape);
    return [false, true].map((mirrored) => {
      const order = new Uint8Array(type?.nodes ?? 0);
      [...(type?.corners ?? []), ...(type?.middles ?? [])].forEach((place, entity) => {
        const corners = shape.entities[entity]!.corners.map((i) => (mirrored ? Number(MIRROR[shape.name][i]) : i));
        if (place >= 0) order[place] = nodeAmid(shape.id, corners);
      });
      return order;
    });
  });
}

/** By the kind of a cell and its face: the kind of that face, such that it is written to face outward. */
export const faceKinds: () => readonly Uint8Array[] = lazily(() =>
  SHAPES.flatMap((shape) =>
    [false, true].map((mirrored) =>
      Uint8Array.from(shape.faces, (corners, face) =>
        kindOf(faceShapeOf(corners).id, facesInward(shape, face) !== mirrored),
      ),
    ),
  ),
);
