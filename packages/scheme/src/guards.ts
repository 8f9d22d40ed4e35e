import { PIECES } from './crossing-operations.js';
import type { ElementOperations, FaceElement, TreeElement, Triple } from './element.js';
import { InputError } from './input-error.js';
import { extentAt } from './lattice.js';
import type { Layout } from './layout.js';
import { shapeNamed } from './shapes.js';

const isWithin = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;

/**
 * Puts the checks of the arguments in front of the operations. Derived operations and closed forms alike can then
 * trust their numbers, and refuse the same calls in the same words.
 */
export function guarded(inner: ElementOperations, layout: Layout, maxLevel: number): ElementOperations {
  const { rule, types, children, splits } = layout;
  const refuse = (cause: string): never => {
    throw new InputError(`${rule.name}: ${cause}.`);
  };
  const within = (what: string, value: number, least: number, most: number): number =>
    isWithin(value, least, most) ? value : refuse(`${what} ${value} is not a whole number from ${least} to ${most}`);

  const isInCube = (anchor: Triple, extent: Triple): boolean =>
    anchor?.length === 3 && extent.every((count, axis) => isWithin(anchor[axis]!, 0, count - 1));
  const extents: Triple[] = [];
  const isInRange = (element: TreeElement): boolean =>
    isWithin(element?.level, 0, maxLevel) &&
    isWithin(element.type, 0, types.length - 1) &&
    isInCube(element.anchor, (extents[element.level] ??= extentAt(element.level, splits)));
  const show = (value: TreeElement): string =>
    `level ${value?.level}, anchor (${String(value?.anchor)}) and type ${value?.type}`;

  const own = (element: TreeElement): TreeElement =>
    isInRange(element) ? element : refuse(`no element has ${show(element)}`);
  const divisible = (element: TreeElement): TreeElement =>
    own(element).level < maxLevel ? element : refuse(`an element of level ${maxLevel}, the deepest, has no children`);
  const piece = (value: FaceElement): FaceElement => {
    const isPiece =
      isWithin(value?.level, 0, maxLevel) &&
      isWithin(value.type, 0, (PIECES[value.faceShape]?.length ?? 0) - 1) &&
      value.splits?.length === 3 &&
      isInCube(value.anchor, extentAt(value.level, value.splits));
    return isPiece ? value : refuse(`no piece of a ${value?.faceShape ?? 'root'} face has ${show(value)}`);
  };

  const anyLevel = (level: number): number => within('level', level, 0, maxLevel);
  const finer = (element: TreeElement, level: number): number => within('level', level, element.level, maxLevel);
  const coarser = (element: TreeElement, level: number): number => within('level', level, 0, element.level);
  const faceOf = ({ type }: TreeElement, face: number): number =>
    within('face', face, 0, types[type]!.faces.length - 1);
  const cornerOf = ({ type }: TreeElement, corner: number): number =>
    within('corner', corner, 0, types[type]!.points.length - 1);

  return {
    root: () => inner.root(),
    isValid: (element) => isInRange(element) && inner.isValid(element),
    shapeOf: (element) => inner.shapeOf(own(element)),
    parent: (element) => (own(element).level > 0 ? inner.parent(element) : refuse('the root has no parent')),
    child: (element, id) =>
      inner.child(divisible(element), within('child id', id, 0, children[element.type]!.length - 1)),
    children: (element) => inner.children(divisible(element)),
    childCount: (element) => inner.childCount(own(element)),
    sibling: (element, id) => inner.sibling(own(element), within('child id', id, 0, inner.siblingCount(element) - 1)),
    siblingCount: (element) => inner.siblingCount(own(element)),
    childId: (element) => inner.childId(own(element)),
    ancestor: (element, level) => inner.ancestor(own(element), coarser(element, level)),
    ancestorId: (element, level) => inner.ancestorId(own(element), coarser(element, level)),
    isFamily: (elements) => inner.isFamily(elements.map(own)),
    isAncestor: (ancestor, element) => inner.isAncestor(own(ancestor), own(element)),
    nearestCommonAncestor: (a, b) => inner.nearestCommonAncestor(own(a), own(b)),
    equal: (a, b) => inner.equal(own(a), own(b)),

    firstDescendant: (element, level) => inner.firstDescendant(own(element), finer(element, level)),
    lastDescendant: (element, level) => inner.lastDescendant(own(element), finer(element, level)),
    successor: (element) => inner.successor(own(element)),
    predecessor: (element) => inner.predecessor(own(element)),
    linearId: (element, level) => inner.linearId(own(element), anyLevel(level)),
    fromLinearId(id, level) {
      const count = inner.countLeaves(inner.root(), anyLevel(level));
      if (typeof id === 'bigint' && id >= 0n && id < count) return inner.fromLinearId(id, level);
      return refuse(`linear id ${id} is not a bigint from 0n to ${count - 1n}n`);
    },
    compare: (a, b) => inner.compare(own(a), own(b)),
    countLeaves: (element, level) => inner.countLeaves(own(element), anyLevel(level)),

    faceCount: (element) => inner.faceCount(own(element)),
    faceShape: (element, face) => inner.faceShape(own(element), faceOf(element, face)),
    faceCorners: (element, face) => inner.faceCorners(own(element), faceOf(element, face)),
    cornerFaces: (element, corner) => inner.cornerFaces(own(element), cornerOf(element, corner)),
    childrenAtFace: (element, face) => inner.childrenAtFace(divisible(element), faceOf(element, face)),
    faceChildFace(element, face, index) {
      faceOf(own(element), face);
      const count = children[element.type]!.filter(({ seat }) => seat.parentFaces.includes(face)).length;
      return inner.faceChildFace(element, face, within('index', index, 0, count - 1));
    },
    faceParentFace: (element, face) => inner.faceParentFace(own(element), faceOf(element, face)),
    firstFaceDescendant: (element, face, level) =>
      inner.firstFaceDescendant(own(element), faceOf(element, face), finer(element, level)),
    lastFaceDescendant: (element, face, level) =>
      inner.lastFaceDescendant(own(element), faceOf(element, face), finer(element, level)),
    faceNeighbourInside: (element, face) => inner.faceNeighbourInside(own(element), faceOf(element, face)),
    isRootBoundary: (element, face) => inner.isRootBoundary(own(element), faceOf(element, face)),
    treeFace: (element, face) => inner.treeFace(own(element), faceOf(element, face)),

    boundaryFace: (element, face) => inner.boundaryFace(own(element), faceOf(element, face)),
    transformFace(value, gluing) {
      within('orientation', gluing?.orientation, 0, shapeNamed(piece(value).faceShape).corners.length - 1);
      if (gluing.sign !== 1 && gluing.sign !== -1) refuse(`the sign of a gluing is 1 or -1, not ${gluing.sign}`);
      if (typeof gluing.isFirst !== 'boolean') refuse(`isFirst of a gluing is true or false, not ${gluing.isFirst}`);
      return inner.transformFace(value, gluing);
    },
    extrudeFace: (value, rootFace) => inner.extrudeFace(piece(value), faceOf(inner.root(), rootFace)),

    vertexCoordinates: (element, corner) => inner.vertexCoordinates(own(element), cornerOf(element, corner)),
    referenceCoordinates: (element, point) => inner.referenceCoordinates(own(element), point),
  };
}
