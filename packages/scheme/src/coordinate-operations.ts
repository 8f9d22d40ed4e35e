import type { CoordinateOperations, TreeElement, Triple } from './element.js';
import { extentAt } from './lattice.js';
import type { Layout } from './layout.js';
import { imageOf } from './placement.js';
import { triple } from './vectors.js';

/** Derives the operations that give coordinates. */
export function coordinateOperations({ types, splits }: Layout): CoordinateOperations {
  const inTree = ({ level, anchor }: TreeElement, inCube: Triple): Triple => {
    const extent = extentAt(level, splits);
    return triple((axis) => (anchor[axis]! + inCube[axis]!) / extent[axis]!);
  };
  return {
    vertexCoordinates: (element, corner) => inTree(element, types[element.type]!.points[corner]!),
    referenceCoordinates(element, point) {
      const type = types[element.type]!;
      const local = triple((axis) => (axis < type.shape.dimension ? (point[axis] ?? 0) : 0));
      return inTree(element, imageOf(type, local));
    },
  };
}
