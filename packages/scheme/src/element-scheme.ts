import type { ElementOperations } from './element.js';
import type { CompleteRule } from './rule.js';
import type { Shape } from './shapes.js';

/** A checked rule, with the operations on its elements. `defineScheme` makes one. */
export interface ElementScheme extends ElementOperations {
  readonly name: string;
  /** The shape of the root, and so of the trees that the scheme serves. */
  readonly shape: Shape;
  readonly rule: CompleteRule;
  /** The deepest level of an element value: 30, or less if an axis is cut in four or more, so anchors stay exact. */
  readonly maxLevel: number;
}
