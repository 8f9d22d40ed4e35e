/** A symmetric positive definite operator on vectors that are spread over the ranks. */
export interface LinearOperator {
  /** The length of this rank's vectors. */
  readonly size: number;
  /** out = A x. Collective. */
  apply(x: Float64Array, out: Float64Array): void;
  /** Collective. */
  dot(a: Float64Array, b: Float64Array): number;
}

/** Writes an estimate of A⁻¹ r into `out`. */
export type Preconditioner = (r: Float64Array, out: Float64Array) => void;

/** Conjugate gradients in the flexible form (Notay 2000), whose preconditioner may itself be an iteration. */
export class ConjugateGradients {
  private readonly vectors: readonly [Float64Array, Float64Array, Float64Array];

  constructor(
    private readonly operator: LinearOperator,
    private readonly precondition: Preconditioner,
  ) {
    this.vectors = [new Float64Array(operator.size), new Float64Array(operator.size), new Float64Array(operator.size)];
  }

  /**
   * Improves x, whose residual r it uses up, until the preconditioned norm of r has fallen to `tolerance` times its
   * first value. Returns the number of iterations, or Infinity if `limit` were not enough. Collective.
   */
  solve(x: Float64Array, r: Float64Array, tolerance: number, limit: number): number {
    const { operator } = this;
    const [z, direction, image] = this.vectors;
    this.precondition(r, z);
    direction.set(z);
    let size = operator.dot(r, z);
    const goal = tolerance ** 2 * size;
    for (let iteration = 0; ; iteration++) {
      if (!Number.isFinite(size)) return Infinity;
      if (Math.abs(size) <= goal) return iteration;
      // A negative size shows a preconditioner that is not definite.
      if (size < 0 || iteration === limit) return Infinity;
      operator.apply(direction, image);
      const energy = operator.dot(direction, image);
      if (!(energy > 0)) return Infinity;
      const step = size / energy;
      for (let i = 0; i < x.length; i++) {
        x[i]! += step * direction[i]!;
        r[i]! -= step * image[i]!;
      }
      this.precondition(r, z);
      size = operator.dot(r, z);
      const turn = operator.dot(z, image) / energy;
      for (let i = 0; i < x.length; i++) direction[i] = z[i]! - turn * direction[i]!;
    }
  }
}
