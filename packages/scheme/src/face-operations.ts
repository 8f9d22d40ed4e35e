import type { Ancestry } from './ancestry.js';
import type { ElementFace, FaceOperations, TreeElement, Triple } from './element.js';
import { cornerSetAround } from './lattice.js';
import type { Child } from './layout.js';
import { shapeNamed } from './shapes.js';
import { minus, triple } from './vectors.js';

/** The element of that cube which has a face with just these corners, other than the one of type `except`. */
export function elementWithFace(
  tree: Ancestry,
  level: number,
  anchor: Triple,
  points: readonly Triple[],
  except = -1,
): ElementFace | undefined {
  const wanted = cornerSetAround(anchor, points);
  for (const type of tree.typesAt(level, anchor)) {
    const face = tree.layout.types[type]!.faces.findIndex(({ corners }) => corners === wanted);
    if (face >= 0 && type !== except) return { element: { level, anchor, type }, face };
  }
  return undefined;
}

/** The corners of a face, in units of the element's cube. */
export function facePoints(tree: Ancestry, { anchor, type }: TreeElement, face: number): Triple[] {
  const { shape, points } = tree.layout.types[type]!;
  return shape.faces[face]!.map((corner) => triple((axis) => anchor[axis]! + points[corner]![axis]!));
}

/** The face of the root that contains an element's face, if one does. */
export function treeFace(tree: Ancestry, element: TreeElement, face: number): number | undefined {
  const top = tree.path(element).reduceRight((inner, { seat }) => seat.parentFaces[inner] ?? -1, face);
  return top < 0 ? undefined : top;
}

/** Derives the operations on faces inside a tree. */
export function faceOperations(tree: Ancestry): FaceOperations {
  const { types, children } = tree.layout;
  const atFace = (type: number, face: number): Child[] =>
    children[type]!.filter(({ seat }) => seat.parentFaces.includes(face));

  const descend = (element: TreeElement, face: number, level: number, end: 0 | -1): TreeElement => {
    if (element.level === level) return element;
    const child = atFace(element.type, face).at(end)!;
    return descend(tree.down(element, child), child.seat.parentFaces.indexOf(face), level, end);
  };

  return {
    faceCount: ({ type }) => types[type]!.faces.length,
    faceShape({ type }, face) {
      const { entities, firstFace } = types[type]!.shape;
      return shapeNamed(entities[firstFace + face]!.shape);
    },
    faceCorners: ({ type }, face) => [...types[type]!.shape.faces[face]!],
    cornerFaces: ({ type }, corner) =>
      types[type]!.shape.faces.flatMap((corners, face) => (corners.includes(corner) ? [face] : [])),
    childrenAtFace: (element, face) => atFace(element.type, face).map((child) => tree.down(element, child)),
    faceChildFace: ({ type }, face, index) => atFace(type, face)[index]!.seat.parentFaces.indexOf(face),
    faceParentFace(element, face) {
      const parentFace = element.level === 0 ? -1 : tree.origin(element).seat.parentFaces[face]!;
      return parentFace < 0 ? undefined : parentFace;
    },
    firstFaceDescendant: (element, face, level) => descend(element, face, level, 0),
    lastFaceDescendant: (element, face, level) => descend(element, face, level, -1),
    faceNeighbourInside(element, face) {
      const { level, anchor, type } = element;
      const points = facePoints(tree, element, face);
      // A face in a side of its cube leads into the next cube; any other face stays within the cube.
      const flatAxis = [0, 1, 2].find(
        (axis) => axis < types[type]!.shape.dimension && points.every((point) => point[axis] === points[0]![axis]),
      );
      if (flatAxis === undefined) return elementWithFace(tree, level, anchor, points, type);
      const step = minus(points[0]!, anchor)[flatAxis] === 0 ? -1 : 1;
      const next = triple((axis) => anchor[axis]! + (axis === flatAxis ? step : 0));
      return elementWithFace(tree, level, next, points);
    },
    isRootBoundary: (element, face) => treeFace(tree, element, face) !== undefined,
    treeFace: (element, face) => treeFace(tree, element, face),
  };
}
