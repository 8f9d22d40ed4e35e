// Where the nodes of an element lie. An edge or a face has the same nodes in every shape and under every rotation, so
// neighbours can share them.
import { SHAPES, lagrangeBasis, shapeNamed, type Shape } from '@coppice/scheme';

export type Point = readonly [number, number, number];

/** The Gauss-Lobatto points from 0 to 1: the ends, and the extremes of Legendre's polynomial of this degree. */
function lobattoPoints(order: number): number[] {
  if (order === 0) return [0.5];
  return Array.from({ length: order + 1 }, (_, i) => {
    let x = Math.sin((Math.PI * (2 * i - order)) / (2 * order));
    for (let step = 0; step < 20; step++) {
      let [before, value] = [1, x];
      for (let n = 2; n <= order; n++) [before, value] = [value, ((2 * n - 1) * x * value - (n - 1) * before) / n];
      x -= (x * value - before) / ((order + 1) * value);
    }
    return (x + 1) / 2;
  });
}

const lobattoSets: number[][] = [];
const lobatto = (order: number, i: number): number => (lobattoSets[order] ??= lobattoPoints(order))[i]!;
const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** The barycentric coordinates of the simplex's node with these indices: a mean of nodes on its faces (Isaac 2020). */
function simplexNode(indices: readonly number[]): number[] {
  if (indices.length === 1) return [1];
  const order = sum(indices);
  const weights = indices.map((index) => lobatto(order, order - index));
  const onFaces = indices.map((_, face) => simplexNode(indices.toSpliced(face, 1)).toSpliced(face, 0, 0));
  return indices.map((_, corner) => sum(onFaces.map((node, face) => weights[face]! * node[corner]!)) / sum(weights));
}

/** The node with these indices, which run from 1, or undefined if it is not inside the shape. */
function innerNode({ name, dimension }: Shape, order: number, i: number, j: number, k: number): Point | undefined {
  const z = dimension === 3 ? lobatto(order, k) : 0;
  if (name === 'triangle' || name === 'prism') {
    if (i + j >= order) return undefined;
    const [, b, c] = simplexNode([order - i - j, i, j]);
    return [b! + c!, c!, z];
  }
  if (name === 'tet') {
    if (i + j + k >= order) return undefined;
    const [, b, c, d] = simplexNode([order - i - j - k, i, j, k]);
    return [b! + c! + d!, d!, c! + d!];
  }
  if (name === 'pyramid') {
    if (Math.max(i, j) + k >= order) return undefined;
    return [z + (1 - z) * lobatto(order - k, i), z + (1 - z) * lobatto(order - k, j), z];
  }
  return [dimension > 0 ? lobatto(order, i) : 0, dimension > 1 ? lobatto(order, j) : 0, z];
}

const innerSets: Point[][][] = SHAPES.map(() => []);

/** The nodes of a shape that are not on its boundary. */
export function innerNodes(shape: Shape, order: number): readonly Point[] {
  const side = order - 1;
  const index = (n: number, axis: number): number => 1 + (Math.floor(n / side ** axis) % side);
  return (innerSets[shape.id]![order] ??= Array.from({ length: side ** shape.dimension }, (_, n) =>
    innerNode(shape, order, index(n, 0), index(n, 1), index(n, 2)),
  ).filter((point) => point !== undefined));
}

/** A corner of a reference shape. */
export function cornerOf({ corners }: Shape, corner: number): Point {
  return [corners[corner]! & 1, (corners[corner]! >> 1) & 1, corners[corner]! >> 2];
}

/** Takes a point of a reference shape to a copy of that shape with these corners. */
export function mapPoint(shape: Shape, corners: readonly Point[], point: Point): Point {
  const weights = new Float64Array(corners.length);
  lagrangeBasis(shape.id, 1).values(...point, weights);
  const along = (axis: number): number => sum(corners.map((corner, i) => weights[i]! * corner[axis]!));
  return [along(0), along(1), along(2)];
}

/** The nodes inside one entity of a shape, in the shape's coordinates. */
export function entityNodes(shape: Shape, entity: number, order: number): Point[] {
  const { shape: name, corners } = shape.entities[entity]!;
  const [own, places] = [shapeNamed(name), corners.map((corner) => cornerOf(shape, corner))];
  return innerNodes(own, order).map((point) => mapPoint(own, places, point));
}

export const isSamePoint = (a: Point, b: Point): boolean => a.every((x, axis) => Math.abs(x - b[axis]!) < 1e-12);
