import type { CompleteRule } from './rule.js';
import type { Shape, ShapeName } from './shapes.js';

/** Which leaves count as neighbours: those that share a piece of a face, of an edge too, or even a point. */
export type Adjacency = 'face' | 'edge' | 'corner';

/**
 * A cell inside a leaf. Each corner is the number of an entity of the leaf's shape, and stands for the mean of that
 * entity's corners: a corner itself, an edge's midpoint, a face's centre, the leaf's centre. Either handedness will do.
 */
export interface Subelement {
  readonly shape: ShapeName;
  readonly corners: readonly number[];
}

/** A leaf that is to be filled. */
export interface TransitionCase {
  readonly shape: Shape;
  /** Bit i is set if edge i hangs; for a scheme with `hanging: 'face'`, if face i does. */
  readonly mask: number;
  /** The leaf's regular children, in curve order. */
  readonly children: readonly Subelement[];
  /** In a wall layer: for each way in which a stack runs through the leaf, a bit for each edge that points that way. */
  readonly uprights?: readonly number[];
}

/** Replaces each leaf that has hanging nodes by a group of subelements. It serves schemes that halve every edge. */
export interface TransitionScheme {
  readonly name: string;
  /** What the mask describes. It is also the balance that the forest must have. */
  readonly hanging: 'face' | 'edge';
  /** Whether it serves wall layers too. There, edges that lie above one another hang alike. */
  readonly fillsLayers?: boolean;
  /** Why trees of this rule cannot be served, or undefined if they can. */
  refuses?(rule: CompleteRule): string | undefined;
  /** The number that is reported for a case. By default, the mask. */
  transitionType?(leaf: TransitionCase): number;
  /** The cells of the leaf, in order of subelement id. For mask 0 that is usually the leaf itself. Asked once per case. */
  fill(leaf: TransitionCase): readonly Subelement[];
  /**
   * Cuts each cell of a fill further. `order[i]` is the place of corner i when the cell's corners are sorted by global
   * node number, so neighbours can agree. The corners of the result are corner numbers of `shape`. Asked once per order.
   */
  subdivide?(shape: Shape, order: readonly number[]): readonly Subelement[];
}
