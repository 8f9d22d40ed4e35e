import { SHAPES, faceVector, type Shape } from '@coppice/scheme';
import { lazily, type CornerMaps } from '../../cell-types/cell-type.js';

/** A kind is twice a shape's id, plus 1 if the corners form a mirror image. */
export const kindOf = (shapeId: number, mirrored: boolean): number => 2 * shapeId + Number(mirrored);

/** By kind: which of a cell's corners to list in turn. */
export type CornerOrders = readonly Uint8Array[];

/** Renumberings that turn each shape into its mirror image. */
const MIRROR: CornerMaps = {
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

/** Whether the corners of a face, by the right-hand rule, make a normal that points into the reference shape. */
function facesInward(shape: Shape, face: number): boolean {
  if (shape.dimension === 1) return false;
  const points = Float64Array.from(shape.corners.flatMap((id) => [id & 1, (id >> 1) & 1, id >> 2]));
  const outward = new Float64Array(3);
  faceVector(shape.id, face, points, outward);
  const [a, b, c] = shape.faces[face]!;
  const step = (to: number, axis: number): number => points[3 * to + (axis % 3)]! - points[3 * a! + (axis % 3)]!;
  const v = (axis: number): number => (c === undefined ? Number(axis % 3 === 2) : step(c, axis));
  return outward.reduce((sum, n, i) => sum + n * (step(b!, i + 1) * v(i + 2) - step(b!, i + 2) * v(i + 1)), 0) < 0;
}

/** By the kind of a cell and its face: the kind of that face, such that it is written to face outward. */
export const faceKinds: () => readonly Uint8Array[] = lazily(() =>
  SHAPES.flatMap((shape) =>
    [false, true].map((mirrored) =>
      Uint8Array.from(shape.faces, (corners, face) => {
        const faceShape = SHAPES.find((each) => each.corners.length === corners.length)!;
        return kindOf(faceShape.id, facesInward(shape, face) !== mirrored);
      }),
    ),
  ),
);
