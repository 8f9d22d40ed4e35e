import { type Gluing, type Shape, shapeNamed, type ShapeName } from '@coppice/scheme';

/** The shape of a face of a shape. */
export const faceShapeOf = (shape: Shape, face: number): ShapeName => shape.entities[shape.firstFace + face]!.shape;

/** Every way to glue a face of this shape to another, seen from the first. */
export function gluingsOf(faceShape: ShapeName): Gluing[] {
  const { corners, dimension } = shapeNamed(faceShape);
  const signs = dimension === 2 ? ([1, -1] as const) : ([1] as const);
  return signs.flatMap((sign) => corners.map((_, orientation) => ({ orientation, sign, isFirst: true })));
}
