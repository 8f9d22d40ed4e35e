import { SHAPES, type ShapeName } from '@coppice/scheme';

// The nodes of a Lagrange cell of order p are the points of its reference shape whose coordinates are multiples of 1/p.

/** @internal */
export const MAX_LATTICE_ORDER = 10;

const INSIDE: Partial<Record<ShapeName, (x: number, y: number, z: number) => boolean>> = {
  triangle: (x, y) => y <= x,
  prism: (x, y) => y <= x,
  tet: (x, y, z) => y <= z && z <= x,
  pyramid: (x, y, z) => z <= x && z <= y,
};

const lattices: Int32Array[][] = SHAPES.map(() => []);

/** @internal Three whole numbers for each node: p times its reference coordinates. x runs fastest, and z slowest. */
export function latticePoints(shapeId: number, order: number): Int32Array {
  if (lattices[shapeId]![order] !== undefined) return lattices[shapeId]![order];
  const { name, dimension } = SHAPES[shapeId]!;
  const points: number[] = [];
  for (let z = 0; z <= (dimension > 2 ? order : 0); z++)
    for (let y = 0; y <= (dimension > 1 ? order : 0); y++)
      for (let x = 0; x <= (dimension > 0 ? order : 0); x++) if (INSIDE[name]?.(x, y, z) ?? true) points.push(x, y, z);
  return (lattices[shapeId]![order] = Int32Array.from(points));
}

/** @internal By shape: the number of its nodes. */
export function latticeCounts(order: number): number[] {
  const n = order + 1;
  const triangle = (n * (n + 1)) / 2;
  return [1, n, n * n, triangle, n ** 3, (triangle * (n + 2)) / 3, triangle * n, (triangle * (2 * n + 1)) / 3];
}

/** @internal Finds a node by its three numbers. */
export function latticeIndex(shapeId: number, order: number): (point: readonly number[]) => number {
  const points = latticePoints(shapeId, order);
  const keyOf = (x: number, y: number, z: number): number => x + (order + 1) * (y + (order + 1) * z);
  const nodes = new Int32Array((order + 1) ** 3).fill(-1);
  for (let at = 0; at < points.length; at += 3) nodes[keyOf(points[at]!, points[at + 1]!, points[at + 2]!)] = at / 3;
  return ([x, y, z]) => nodes[keyOf(x!, y!, z!)]!;
}
