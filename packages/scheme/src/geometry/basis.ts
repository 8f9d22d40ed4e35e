/** Lagrange functions on equispaced nodes, in a shape's reference coordinates. */
export interface LagrangeBasis {
  /** The number of nodes. */
  readonly count: number;
  /**
   * Three coordinates per node; shared, so do not write to it. Nodes come entity by entity, as in `Shape.entities`.
   * Within an entity, the axis from its corner 0 to its corner 1 runs fastest.
   */
  readonly points: Float64Array;
  /** Writes one value per node into `out`. */
  values(xi: number, eta: number, zeta: number, out: Float64Array): void;
  /** Writes three derivatives per node into `out`; those beyond the shape's dimension are 0. */
  gradients(xi: number, eta: number, zeta: number, out: Float64Array): void;
}
