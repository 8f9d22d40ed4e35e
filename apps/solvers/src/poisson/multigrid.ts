import { finishCells, type Forest } from '@coppice/facade';
import { Stiffness } from './assemble.js';
import { ConjugateGradients } from './conjugate-gradients.js';
import { Prolongation } from './prolongation.js';
import type { Balance } from './settings.js';
import { Space } from './space.js';

/** A forest of so few leaves is not coarsened. */
const FEW_LEAVES = 100;
/** A level has at most this share of the leaves of the one above, so all together cost a fixed multiple of the first. */
const SHRINK = 0.7;
const SMOOTHING_STEPS = 3;
/** The coarsest level is solved this well. */
const BOTTOM_TOLERANCE = 1e-2;

/**
 * Coarsens every family at once, and again where the mesh is so steeply graded that this removes little. Undefined
 * once the forest is small, or down to its roots.
 */
function coarserForest(forest: Forest, balance: Balance): Forest | undefined {
  let coarse = forest;
  while (coarse.globalLeafCount > Math.max(FEW_LEAVES, SHRINK * forest.globalLeafCount, forest.mesh.treeCount)) {
    coarse = finishCells(coarse.coarsen(new Uint8Array(coarse.leafCount).fill(1)), {
      balance,
      partition: false,
    }).forest;
  }
  return coarse === forest ? undefined : coarse.partition();
}

/** The space under this one: order 1 on the same forest, and after that on coarser and coarser ones. */
function coarserSpace({ problem, cells, order }: Space, balance: Balance): Space | undefined {
  const forest = order > 1 ? cells.forest : coarserForest(cells.forest, balance);
  return forest && new Space(problem, forest, 1);
}

/** An estimate of the inverse of an operator. */
export interface Level {
  /** The unknowns of this level and of all under it, which measure the work of one cycle. */
  readonly unknowns: number;
  /** Writes the estimate of A⁻¹ b into x. Collective. */
  solve(b: Float64Array, x: Float64Array): void;
}

/** A multigrid V-cycle whose levels come from the operator's own forest, which must have this balance. Collective. */
export function multigrid(operator: Stiffness, balance: Balance): Level {
  const coarse = coarserSpace(operator.space, balance);
  if (coarse === undefined) return bottomLevel(operator);
  return new Cycle(operator, coarse, multigrid(new Stiffness(coarse), balance));
}

function bottomLevel(operator: Stiffness): Level {
  const { space, inverseBound } = operator;
  const solver = new ConjugateGradients(operator, (r, out) => {
    for (let i = 0; i < r.length; i++) out[i] = inverseBound[i]! * r[i]!;
  });
  const [residual, unknowns] = [space.vector(), space.nodes.globalIndependentCount];
  return {
    unknowns,
    solve(b, x) {
      residual.set(b);
      solver.solve(x.fill(0), residual, BOTTOM_TOLERANCE, unknowns + 10);
    },
  };
}

class Cycle implements Level {
  readonly unknowns: number;
  private readonly transfer: Prolongation;
  private readonly residual: Float64Array;
  private readonly update: Float64Array;
  private readonly image: Float64Array;
  private readonly coarseResidual: Float64Array;
  private readonly correction: Float64Array;

  constructor(
    private readonly operator: Stiffness,
    coarse: Space,
    private readonly below: Level,
  ) {
    const { space } = operator;
    this.transfer = new Prolongation(coarse, space);
    this.unknowns = space.nodes.globalIndependentCount + below.unknowns;
    [this.residual, this.update, this.image] = [space.vector(), space.vector(), space.vector()];
    [this.coarseResidual, this.correction] = [coarse.vector(), coarse.vector()];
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
