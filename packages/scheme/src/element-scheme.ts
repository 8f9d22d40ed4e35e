import type { CompleteRule } from './rule.js';
import type { Shape } from './shapes.js';

/** A checked rule. */
export interface ElementScheme {
  readonly name: string;
  /** The shape of the root, and so of the trees that the scheme serves. */
  readonly shape: Shape;
  readonly rule: CompleteRule;
}
