import type { Triple } from './element.js';
import type { CompleteRule } from './rule.js';
import { shapeNamed, type Shape, type ShapeName } from './shapes.js';

/** Which leaves count as neighbours: those that share a piece of a face, of an edge too, or even a point. */
export type Adjacency = 'face' | 'edge' | 'corner';

/**
 * A cell inside a leaf. Each corner is the number of an entity of the leaf's shape, and stands for the mean of that
 * entity's corners: a corner itself, an edge's midpoint, a face's centre, the leaf's centre. Either handedness will do.
 */
export interface Subelement {
  readonly shape: ShapeName;
  readonly corners: readonly number[];
  /** Any points of the leaf, in its reference coordinates. If they are given, the corners are indices of these instead. */
  readonly points?: readonly Triple[];
}

/** A leaf that is to be filled. */
export interface TransitionCase {
  readonly shape: Shape;
  /** Bit i is set if edge i hangs; for a scheme with `hanging: 'face'`, if face i does. */
  readonly mask: number;
  /** The leaf's regular children, in curve order. They have `points` unless the scheme halves every edge that it cuts. */
  readonly children: readonly Subelement[];
  /** For each axis that the scheme leaves whole, or along which a stack of wall layers runs: a bit for each edge along it. */
  readonly uprights?: readonly number[];
}

/** Replaces each leaf that has hanging nodes by a group of subelements. */
export interface TransitionScheme {
  readonly name: string;
  /** What the mask describes. It is also the balance that the forest must have. */
  readonly hanging: 'face' | 'edge';
  /** Into how many parts the schemes that it serves may cut an axis; [2] by default. Edges that stay whole never hang. */
  readonly splits?: readonly number[];
  /**
   * What becomes of a twisted or curved leaf in which a cell of the fill would fold. By default it gets the cone from its
   * centre, which has tets and pyramids.
   */
  readonly whenFolded?: 'cone' | 'refine';
  /** Whether it serves wall layers too. There, edges that lie above one another hang alike. */
  readonly fillsLayers?: boolean;
  /** Why trees of this rule cannot be served, or undefined if they can. */
  refuses?(rule: CompleteRule): string | undefined;
  /**
   * For a case in which something hangs, the mask for which `fill` is to be asked: the leaf's own if it can be filled.
   * Further bits make those edges or faces hang for all leaves round them, and 'refine' has the leaf refined. The kernel
   * repeats this until every leaf can be filled. Asked once per case.
   */
  closure?(leaf: TransitionCase): number | 'refine';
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

/** @internal `uprights` of a type outside wall layers; undefined if its rule cuts every axis. */
export function uprightsOf({ types, splits }: CompleteRule, type: number): number[] | undefined {
  const { shape, corners: ids } = types[type]!;
  const { edges, dimension } = shapeNamed(shape);
  const uprights = [0, 1, 2]
    .filter((axis) => axis < dimension && splits[axis] === 1)
    .map((axis) =>
      edges.reduce((bits, [a, b], edge) => bits | (Number((ids[a!]! ^ ids[b!]!) === 1 << axis) << edge), 0),
    );
  return uprights.length === 0 ? undefined : uprights;
}
