/** Bends the trees of a mesh, so that new nodes land on the true boundary. */
export interface Geometry {
  /** Whether a tree is bent at all; by default all are. Straight trees are faster. */
  bends?(tree: number): boolean;
  /**
   * Moves `point` from its place in the straight-sided tree to its true one. `reference` holds the same point in the
   * tree's reference coordinates. Trees that share a point must move it alike.
   */
  place(point: Float64Array, tree: number, reference: Float64Array): void;
}
