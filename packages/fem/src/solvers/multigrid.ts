import { ConjugateGradients, type LinearOperator } from './conjugate-gradients.js';

const SMOOTHING_STEPS = 3;
/** The coarsest level is solved this well. */
const BOTTOM_TOLERANCE = 1e-2;

/** An operator that can be smoothed. */
export interface BoundedOperator extends LinearOperator {
  /** Of all ranks. */
  readonly unknowns: number;
  /** The inverse of a diagonal matrix that bounds this one from above; 0 at the entries that are no unknowns. */
  readonly inverseBound: Float64Array;
}

/** Takes vectors from a coarse level to a fine one, and residuals back. Collective. */
export interface LevelTransfer {
  readonly coarseSize: number;
  prolong(x: Float64Array, out: Float64Array): void;
  restrict(r: Float64Array, out: Float64Array): void;
}

/** An estimate of the inverse of an operator. */
export interface Level {
  /** The unknowns of this level and of all under it, which measure the work of one cycle. */
  readonly unknowns: number;
  /** Writes the estimate of A⁻¹ b into x. Collective. */
  solve(b: Float64Array, x: Float64Array): void;
}

/** The coarsest level, which is solved roughly by conjugate gradients. */
export function bottomLevel(operator: BoundedOperator): Level {
  const { size, unknowns, inverseBound } = operator;
  const solver = new ConjugateGradients(operator, (r, out) => {
    for (let i = 0; i < r.length; i++) out[i] = inverseBound[i]! * r[i]!;
  });
  const residual = new Float64Array(size);
  return {
    unknowns,
    solve(b, x) {
      residual.set(b);
      solver.solve(x.fill(0), residual, BOTTOM_TOLERANCE, unknowns + 10);
    },
  };
}

/** Smooths, corrects on the level below, and smooths again. */
export class VCycle implements Level {
  readonly unknowns: number;
  private readonly residual: Float64Array;
  private readonly update: Float64Array;
  private readonly image: Float64Array;
  private readonly coarseResidual: Float64Array;
  private readonly correction: Float64Array;

  constructor(
    private readonly operator: BoundedOperator,
    private readonly transfer: LevelTransfer,
    private readonly below: Level,
  ) {
    this.unknowns = operator.unknowns + below.unknowns;
    [this.residual, this.update, this.image] = [
      new Float64Array(operator.size),
      new Float64Array(operator.size),
      new Float64Array(operator.size),
    ];
    [this.coarseResidual, this.correction] = [
      new Float64Array(transfer.coarseSize),
      new Float64Array(transfer.coarseSize),
    ];
  }

  solve(b: Float64Array, x: Float64Array): void {
    const { residual, update, coarseResidual, correction } = this;
    residual.set(b);
    this.smooth(x.fill(0));
    this.takeUpdateFromResidual();
    this.transfer.restrict(residual, coarseResidual);
    this.below.solve(coarseResidual, correction);
    this.transfer.prolong(correction, update);
    for (let i = 0; i < x.length; i++) x[i]! += update[i]!;
    this.takeUpdateFromResidual();
    this.smooth(x);
  }

  /**
   * Chebyshev smoothing of the fourth kind (Lottes 2023). It needs only a bound on the operator, and unlike
   * Gauss-Seidel it does not depend on the partition. The residual is left one update behind.
   */
  private smooth(x: Float64Array): void {
    const { residual, update } = this;
    const { inverseBound } = this.operator;
    for (let step = 0; step < SMOOTHING_STEPS; step++) {
      if (step > 0) this.takeUpdateFromResidual();
      const kept = step === 0 ? 0 : (2 * step - 1) / (2 * step + 3);
      const gain = (8 * step + 4) / (2 * step + 3);
      for (let i = 0; i < x.length; i++) {
        x[i]! += update[i] = kept * update[i]! + gain * inverseBound[i]! * residual[i]!;
      }
    }
  }

  private takeUpdateFromResidual(): void {
    const { residual, image } = this;
    this.operator.apply(this.update, image);
    for (let i = 0; i < residual.length; i++) residual[i]! -= image[i]!;
  }
}
