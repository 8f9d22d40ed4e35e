// The element interface on the subelements of a transition, after Leistikow (2024). A subelement's value lists its
// family, so its neighbours follow from geometry alone, whatever the transition.
import type { ElementScheme } from './element-scheme.js';
import type { ElementFace, ElementOperations, TreeElement, Triple } from './element.js';
import { lagrangeBasis } from './geometry/lagrange.js';
import { InputError } from './input-error.js';
import type { Layout } from './layout.js';
import { imageOf } from './placement.js';
import { shapeNamed, type Shape } from './shapes.js';
import { faceHolds } from './subelement-faces.js';
import { triple } from './vectors.js';

type Operations = ElementOperations & Pick<ElementScheme, 'faceNeighboursInside'>;
type Subelement = Required<TreeElement>;

const isSubelement = (element: TreeElement): element is Subelement => element?.subelement !== undefined;
const leafOf = ({ level, anchor, type }: TreeElement): TreeElement => ({ level, anchor, type });
const idOf = (element: TreeElement): number => element.subelement?.id ?? -1;
const cellOf = ({ subelement: { id, family } }: Subelement): Subelement['subelement']['family'][number] => family[id]!;
const shapeOf = (element: Subelement): Shape => shapeNamed(cellOf(element).shape);
const familyOf = (element: Subelement): Subelement[] =>
  element.subelement.family.map((_, id, family) => ({ ...element, subelement: { id, family } }));

/** Extends a scheme's operations to subelements. Those on the curve and on ancestors take a subelement for its leaf. */
export function withSubelements(leaves: ElementOperations, { rule, types, children, splits }: Layout): Operations {
  const refuse = (cause: string): never => {
    throw new InputError(`${rule.name}: ${cause}.`);
  };
  const pick = <T>(what: string, list: readonly T[], index: number): T =>
    list[index] ?? refuse(`${what} ${index} is not a whole number from 0 to ${list.length - 1}`);
  const cornersOf = (element: Subelement, face: number): readonly number[] =>
    pick('face', shapeOf(element).faces, face);
  /** In the leaf's cube. */
  const pointsOf = (element: Subelement, face: number): Triple[] =>
    cornersOf(element, face).map((corner) => imageOf(types[element.type]!, cellOf(element).points[corner]!));

  function leafFace(element: Subelement, face: number): number | undefined {
    const { shape, points } = types[element.type]!;
    const own = pointsOf(element, face);
    const found = shape.faces.findIndex((corners) =>
      faceHolds(
        corners.map((corner) => points[corner]!),
        own,
      ),
    );
    return found < 0 ? undefined : found;
  }

  /** The smallest face of the leaf or of one of its children that holds an outer face. */
  function outerFace(element: Subelement, face: number): ElementFace | undefined {
    const [leaf, outer, own] = [leafOf(element), leafFace(element, face), pointsOf(element, face)];
    if (outer === undefined) return undefined;
    const pieces = children[element.type]!.filter(({ seat }) => seat.parentFaces.includes(outer));
    for (const { id, type, seat } of pieces.length > 1 ? pieces : []) {
      const { shape, points } = types[type]!;
      const childFace = seat.parentFaces.indexOf(outer);
      const inLeaf = (corner: number): Triple =>
        triple((axis) => (seat.place[axis]! + points[corner]![axis]!) / splits[axis]!);
      if (faceHolds(shape.faces[childFace]!.map(inLeaf), own))
        return { element: leaves.child(leaf, id), face: childFace };
    }
    return { element: leaf, face: outer };
  }

  function neighbours(element: TreeElement, face: number): ElementFace[] {
    const outer = isSubelement(element) ? outerFace(element, face) : { element, face };
    if (outer !== undefined) return [leaves.faceNeighbourInside(outer.element, outer.face) ?? []].flat();
    const own = pointsOf(element as Subelement, face);
    return familyOf(element as Subelement)
      .filter((sibling) => idOf(sibling) !== idOf(element))
      .flatMap((sibling) => shapeOf(sibling).faces.map((_, dual) => ({ element: sibling, face: dual })))
      .filter((other) => {
        const theirs = pointsOf(other.element, other.face);
        return faceHolds(own, theirs) || faceHolds(theirs, own);
      });
  }

  function treeFace(element: Subelement, face: number): number | undefined {
    const outer = leafFace(element, face);
    return outer === undefined ? undefined : leaves.treeFace(leafOf(element), outer);
  }

  const neverRefined = (): never => refuse('a subelement is never refined. Ask its parent, the leaf');
  const own: {
    [Name in keyof ElementOperations]?: (element: Subelement, a: never) => ReturnType<ElementOperations[Name]>;
  } = {
    isValid: (element) => leaves.isValid(element) && element.subelement.family?.[idOf(element)] !== undefined,
    shapeOf,
    parent: leafOf,
    childId: idOf,
    sibling: (element, id) => pick('subelement id', familyOf(element), id),
    siblingCount: (element) => element.subelement.family.length,
    childCount: () => 0,
    child: neverRefined,
    children: neverRefined,
    childrenAtFace: neverRefined,
    faceChildFace: neverRefined,
    firstFaceDescendant: neverRefined,
    lastFaceDescendant: neverRefined,
    firstDescendant: (element, level) => leaves.firstDescendant(leafOf(element), level),
    lastDescendant: (element, level) => leaves.lastDescendant(leafOf(element), level),

    faceCount: (element) => shapeOf(element).faces.length,
    faceCorners: (element, face) => [...cornersOf(element, face)],
    faceShape(element, face) {
      const { entities, firstFace } = shapeOf(element);
      return shapeNamed(pick('face', entities.slice(firstFace, -1), face).shape);
    },
    cornerFaces(element, corner) {
      pick('corner', cellOf(element).points, corner);
      return shapeOf(element).faces.flatMap((corners, face) => (corners.includes(corner) ? face : []));
    },
    faceParentFace: leafFace,
    faceNeighbourInside(element, face) {
      const found = neighbours(element, face);
      return found.length < 2
        ? found[0]
        : refuse(`${found.length} siblings lie across face ${face}. Use faceNeighboursInside`);
    },
    treeFace,
    isRootBoundary: (element, face) => treeFace(element, face) !== undefined,
    boundaryFace(element, face) {
      const outer = outerFace(element, face) ?? refuse(`face ${face} of the subelement lies inside its leaf`);
      return leaves.boundaryFace(outer.element, outer.face);
    },

    vertexCoordinates: (element, corner) =>
      leaves.referenceCoordinates(element, pick('corner', cellOf(element).points, corner)),
    referenceCoordinates(element, [xi = 0, eta = 0, zeta = 0]: readonly number[]) {
      const { points } = cellOf(element);
      const weights = new Float64Array(points.length);
      lagrangeBasis(shapeOf(element).id, 1).values(xi, eta, zeta, weights);
      const inLeaf = triple((axis) => points.reduce((sum, point, corner) => sum + weights[corner]! * point[axis]!, 0));
      return leaves.referenceCoordinates(element, inLeaf);
    },
  };

  const equal = (a: TreeElement, b: TreeElement): boolean => leaves.equal(a, b) && idOf(a) === idOf(b);
  const all: Operations = {
    ...leaves,
    faceNeighboursInside: neighbours,
    equal,
    compare: (a, b) => leaves.compare(a, b) || Math.sign(idOf(a) - idOf(b)),
    isAncestor: (coarse, fine) => (isSubelement(coarse) ? equal(coarse, fine) : leaves.isAncestor(coarse, fine)),
    nearestCommonAncestor: (a, b) => (isSubelement(a) && equal(a, b) ? a : leaves.nearestCommonAncestor(a, b)),
    isFamily(elements) {
      const first = elements.find(isSubelement);
      if (first === undefined) return leaves.isFamily(elements);
      const family = familyOf(first);
      return family.length === elements.length && family.every((member, id) => equal(member, elements[id]!));
    },
  };
  for (const [name, operation] of Object.entries(own)) {
    const onLeaf = Reflect.get(leaves, name);
    Reflect.set(all, name, (element: TreeElement, a: never, b: never) =>
      isSubelement(element) ? operation(element, a) : onLeaf(element, a, b),
    );
  }
  return all;
}
