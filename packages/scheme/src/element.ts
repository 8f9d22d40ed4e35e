import type { Shape, ShapeName } from './shapes.js';

/** Coordinates x, y, z. Those beyond a scheme's dimension are 0. */
export type Triple = readonly [x: number, y: number, z: number];

/** An element of a tree. It is a plain value: no operation changes one. */
export interface TreeElement {
  /** 0 at the root. */
  readonly level: number;
  /** The lowest corner of the element's cube, counted in cubes of its own level. */
  readonly anchor: Triple;
  /** An index into the rule's types. */
  readonly type: number;
  /** Set in a subelement of a transition, which has its leaf's level, anchor and type. */
  readonly subelement?: {
    /** Its place in `family`. */
    readonly id: number;
    /** All subelements of the leaf, with their corners in the leaf's reference shape. */
    readonly family: readonly { readonly shape: ShapeName; readonly points: readonly Triple[] }[];
  };
}

/** One face of one element. */
export interface ElementFace {
  readonly element: TreeElement;
  readonly face: number;
}

/**
 * A piece of a root face, in that face's own coordinates: an element of a scheme one dimension lower. In a line or a
 * quad its type is 0. In a triangle it is 0 or 1, as in `triangle-tm`.
 */
export interface FaceElement extends TreeElement {
  /** The shape of the root face. */
  readonly faceShape: ShapeName;
  /** Parts into which a level cuts the face's axes; 1 beyond its dimension. */
  readonly splits: Triple;
}

/** How the faces of two trees are glued, seen from one of them. */
export interface Gluing {
  /** The face corner of the second face that meets face corner 0 of the first. */
  readonly orientation: number;
  /** −1 if the corners of the two faces run in opposite senses. It matters in 3D only. */
  readonly sign: 1 | -1;
  /** Whether the face that is being left is the first of the two. */
  readonly isFirst: boolean;
}

/** Operations on a family and its ancestors. */
export interface FamilyOperations {
  /** The element of level 0. */
  root(): TreeElement;
  /** Whether the value is an element of the tree. Other operations check only that its numbers are in range. */
  isValid(element: TreeElement): boolean;
  /** The element's shape, which may differ from its tree's. */
  shapeOf(element: TreeElement): Shape;
  /** The element one level up. The root has none. */
  parent(element: TreeElement): TreeElement;
  /** Child number `id`, in curve order. */
  child(element: TreeElement, id: number): TreeElement;
  /** All children, in curve order. */
  children(element: TreeElement): TreeElement[];
  /** How many children the element has. */
  childCount(element: TreeElement): number;
  /** Child `id` of the element's parent. The root is its own only sibling. */
  sibling(element: TreeElement, id: number): TreeElement;
  /** The size of the element's family; 1 for the root. */
  siblingCount(element: TreeElement): number;
  /** The element's place among its siblings; 0 for the root. */
  childId(element: TreeElement): number;
  /** The element of `level` that contains this one, which must be at least as fine. */
  ancestor(element: TreeElement, level: number): TreeElement;
  /** The child id of that ancestor. */
  ancestorId(element: TreeElement, level: number): number;
  /** Whether these are all children of one parent, in order. */
  isFamily(elements: readonly TreeElement[]): boolean;
  /** Whether `ancestor` contains `element`. An element contains itself. */
  isAncestor(ancestor: TreeElement, element: TreeElement): boolean;
  /** The finest element that contains both. */
  nearestCommonAncestor(a: TreeElement, b: TreeElement): TreeElement;
  /** Whether both values are the same element. */
  equal(a: TreeElement, b: TreeElement): boolean;
}

/** Operations on the space-filling curve. */
export interface CurveOperations {
  /** Where the element's range of the curve starts at `level`, which must be at least the element's. */
  firstDescendant(element: TreeElement, level: number): TreeElement;
  /** Where that range ends. */
  lastDescendant(element: TreeElement, level: number): TreeElement;
  /** The next element of the same level, or undefined after the last. */
  successor(element: TreeElement): TreeElement | undefined;
  /** The element of the same level before this one, or undefined before the first. */
  predecessor(element: TreeElement): TreeElement | undefined;
  /** The place in the uniform tree of `level`: of the first descendant if that is finer, of the ancestor if coarser. */
  linearId(element: TreeElement, level: number): bigint;
  /** The element at that place of the uniform tree of `level`. */
  fromLinearId(id: bigint, level: number): TreeElement;
  /** −1, 0 or 1 by curve order. An ancestor comes before its descendants. */
  compare(a: TreeElement, b: TreeElement): number;
  /** The number of descendants at `level`; 0 if that is coarser than the element. */
  countLeaves(element: TreeElement, level: number): bigint;
}

/** Operations on faces inside one tree. */
export interface FaceOperations {
  /** How many faces the element has. */
  faceCount(element: TreeElement): number;
  /** The shape of one of them. */
  faceShape(element: TreeElement, face: number): Shape;
  /** The element's corner numbers on the face, by face corner number. */
  faceCorners(element: TreeElement, face: number): number[];
  /** The faces that hold the corner, ascending. */
  cornerFaces(element: TreeElement, corner: number): number[];
  /** The children with a face inside `face`, in curve order. */
  childrenAtFace(element: TreeElement, face: number): TreeElement[];
  /** The number of that face in entry `index` of `childrenAtFace`. */
  faceChildFace(element: TreeElement, face: number, index: number): number;
  /** The parent's face that contains `face`, or undefined if there is none. */
  faceParentFace(element: TreeElement, face: number): number | undefined;
  /** The first descendant of `level` with a face inside `face`. */
  firstFaceDescendant(element: TreeElement, face: number, level: number): TreeElement;
  /** The last such descendant. */
  lastFaceDescendant(element: TreeElement, face: number, level: number): TreeElement;
  /** The neighbour of the same level and its number for the shared face, or undefined on the tree's boundary. */
  faceNeighbourInside(element: TreeElement, face: number): ElementFace | undefined;
  /** Whether the face lies in a face of the root. */
  isRootBoundary(element: TreeElement, face: number): boolean;
  /** That face of the root, or undefined if there is none. */
  treeFace(element: TreeElement, face: number): number | undefined;
}

/** The steps that lead from one tree into the next, after `treeFace`. */
export interface CrossingOperations {
  /** A face on the tree's boundary, as a piece of its root face. */
  boundaryFace(element: TreeElement, face: number): FaceElement;
  /** The same piece as the glued face sees it. */
  transformFace(piece: FaceElement, gluing: Gluing): FaceElement;
  /** The element that has the piece on `rootFace`, and its number for that face. */
  extrudeFace(piece: FaceElement, rootFace: number): ElementFace;
}

/** Operations that give points in the tree's unit cube. */
export interface CoordinateOperations {
  /** A corner of the element. */
  vertexCoordinates(element: TreeElement, corner: number): Triple;
  /** The image of a point of the element's reference shape. Missing coordinates count as 0. */
  referenceCoordinates(element: TreeElement, point: readonly number[]): Triple;
}

/** The low-level element interface of Holke (2018). An argument out of range throws an `InputError`. */
export interface ElementOperations
  extends FamilyOperations, CurveOperations, FaceOperations, CrossingOperations, CoordinateOperations {}
