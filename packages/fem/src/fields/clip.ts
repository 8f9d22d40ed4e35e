import { faceVector, SHAPES, type ShapeName } from '@coppice/scheme';

type Point = readonly number[];
/** The corners of a line, a triangle or a tet. */
type Simplex = readonly Point[];

/** Distances below this share of a cell's size are rounding. */
const TOUCHING = 1e-10;

/** The corners of the simplices that fill each shape. */
const SIMPLICES: Readonly<Record<ShapeName, string>> = {
  vertex: '0',
  line: '01',
  triangle: '012',
  quad: '013 023',
  tet: '0123',
  pyramid: '0134 0234',
  prism: '0125 0145 0345',
  hex: '0137 0157 0237 0267 0457 0467',
};

/** Splits a simplex at an edge that crosses the plane, until no edge does, and keeps the parts below. */
function keepBelow(simplex: Simplex, heights: readonly number[], kept: Simplex[]): void {
  const below = heights.findIndex((height) => height < 0);
  const above = heights.findIndex((height) => height > 0);
  if (below < 0) return;
  if (above < 0) return void kept.push(simplex);
  const share = heights[below]! / (heights[below]! - heights[above]!);
  const crossing = simplex[below]!.map((from, axis) => from + share * (simplex[above]![axis]! - from));
  for (const end of [below, above]) keepBelow(simplex.with(end, crossing), heights.with(end, 0), kept);
}

/** Simplices that fill what two convex cells have in common, each as x, y, z of its corners. */
export function intersect(
  shapeId: number,
  corners: Float64Array,
  otherId: number,
  other: Float64Array,
): Float64Array[] {
  const pointOf = (all: Float64Array, corner: number): Point => Array.from(all.subarray(3 * corner, 3 * corner + 3));
  let simplices: Simplex[] = SIMPLICES[SHAPES[shapeId]!.name]
    .split(' ')
    .map((digits) => Array.from(digits, (digit) => pointOf(corners, Number(digit))));
  const normal = new Float64Array(3);
  SHAPES[otherId]!.faces.forEach((numbers, face) => {
    faceVector(otherId, face, other, normal);
    const origin = pointOf(other, numbers[0]!);
    const heightOf = (point: Point): number =>
      point.reduce((sum, x, axis) => sum + (x - origin[axis]!) * normal[axis]!, 0);
    const depth = Math.max(...SHAPES[otherId]!.corners.map((_, corner) => -heightOf(pointOf(other, corner))));
    const kept: Simplex[] = [];
    for (const simplex of simplices) {
      const heights = simplex.map(heightOf).map((height) => (Math.abs(height) < TOUCHING * depth ? 0 : height));
      keepBelow(simplex, heights, kept);
    }
    simplices = kept;
  });
  return simplices.map((simplex) => Float64Array.from(simplex.flat()));
}
