import type { CornerOrder } from './corner-order.js';
import type { ElementFace, ElementOperations, TreeElement } from './element.js';
import type { CompleteRule } from './rule.js';
import type { Shape } from './shapes.js';

/** How the trees of a scheme lie in a stack of wall layers. Axes are bits: 1 for x, 2 for y and 4 for z. */
export interface Stack {
  /** The axes along which a stack runs, and which refinement leaves whole. */
  readonly wholeAxes: number;
  /** Those along which cells are refined together, but split: in a layer that has to be cut, or in a narrow strip. */
  readonly cutAxes: number;
  /** In a fan of triangles, or of prisms on their sides: the corner on the wall. Only the angle there is halved. */
  readonly apex?: number;
  /** In a sliver of a triangle, or a prism on its side, in which a cut layer ends: the corner opposite the short edge. */
  readonly tip?: number;
}

/** A checked rule, with the operations on its elements. `defineScheme` makes one. */
export interface ElementScheme extends ElementOperations {
  readonly name: string;
  /** The shape of the root, and so of the trees that the scheme serves. */
  readonly shape: Shape;
  readonly rule: CompleteRule;
  /** The deepest level of an element value: 30, or less if an axis is cut in four or more, so anchors stay exact. */
  readonly maxLevel: number;
  /** `faceNeighbourInside` as a list, since several siblings may lie across the face of a subelement. */
  faceNeighboursInside(element: TreeElement, face: number): ElementFace[];
  /** Puts the corners of each root in the order that the rule needs. Add it to what `defineScheme` returns. */
  readonly cornerOrder?: CornerOrder;
  /** Set in the schemes that the option `layers` gives to the trees of wall layers. */
  readonly stack?: Stack;
}
