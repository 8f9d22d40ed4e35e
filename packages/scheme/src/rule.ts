import type { ShapeName } from './shapes.js';

/** The deepest level of every scheme. */
export const MAX_LEVEL = 30;
/** The most children that one type may have. */
export const MAX_CHILDREN = 64;

/** One way in which an element can sit in its cube. */
export interface ElementType {
  readonly shape: ShapeName;
  /** For each corner of the shape, a corner of the unit cube, as x + 2y + 4z. */
  readonly corners: readonly number[];
}

/** All that a plugin must say about a scheme. Neighbours, balance, nodes and the rest are derived from it. */
export interface RefinementRule {
  /** By custom `shape-curve`, such as `hex-morton`. Checkpoints store it. */
  readonly name: string;
  readonly types: readonly ElementType[];
  /** Per type, in curve order: [subcube, type]. Subcube (x, y, z) has the number x + sx * (y + sy * z). */
  readonly children: readonly (readonly (readonly [subcube: number, type: number])[])[];
  /** The root's type, 0 by default. Its corners must be those of its reference shape. */
  readonly rootType?: number;
  /** Parts (sx, sy, sz) into which a level cuts each axis; 2 by default, and 1 for an axis that is left whole. */
  readonly splits?: readonly number[];
}

/** A rule with its defaults filled in. `splits` has three entries, 1 beyond the rule's dimension. */
export type CompleteRule = Required<RefinementRule>;
