import { isDirectional, type Forest } from '@coppice/kernel';
import { ContinuousSpace, continuousSpace } from '../continuous/continuous-space.js';
import type { Rows } from '../row-builder.js';
import type { Space } from '../space.js';
import { fromCoarserForest, fromContinuous, fromLowerOrders } from './interpolation.js';
import type { Level } from './level.js';
import { CoarseRows, Prolongation } from './prolongation.js';

/** A forest of so few leaves is not coarsened. */
const FEW_LEAVES = 100;
/** A level has at most this share of the leaves of the one above, so all together cost a fixed multiple of the first. */
const SHRINK = 0.7;
const SMOOTHING_STEPS = 3;
/** The coarsest level is solved this well. */
const BOTTOM_TOLERANCE = 1e-2;
/** Its iterations start with this limit, which doubles when it is too low. So a singular matrix is seen early. */
const FIRST_BOTTOM_LIMIT = 2000;
/** An energy below this share of the diagonal's is rounding. */
const NO_ENERGY = 1e-15;

/** An estimate of the inverse of a level's matrix. */
export interface Cycle {
  /** The rows of this level and of all under it, which measure the work. */
  readonly rows: number;
  /** Writes the estimate of A⁻¹ b into x. Collective. */
  solve(b: Float64Array, x: Float64Array): void;
}

/**
 * Coarsens every family at once, and again where the mesh is so steeply graded that this removes little. Undefined
 * once the forest is small, or down to its roots.
 */
function coarserForest(forest: Forest): Forest | undefined {
  let coarse = forest;
  while (coarse.globalLeafCount > Math.max(FEW_LEAVES, SHRINK * forest.globalLeafCount, forest.mesh.treeCount))
    coarse = coarse.coarsen(new Uint8Array(coarse.leafCount).fill(1));
  return coarse === forest ? undefined : coarse.partition();
}

type Interpolation<S> = (coarse: ContinuousSpace, fine: S, columns: CoarseRows) => Rows;

/** The space under this one, and the way from it: continuous, then of lower orders, then on coarser and coarser forests. */
function stepDown(space: Space, level: Level): [ContinuousSpace, Prolongation] | undefined {
  const { cells, orders } = space;
  function step<S>(fine: S, coarse: ContinuousSpace, weigh: Interpolation<S>): [ContinuousSpace, Prolongation] {
    const columns = new CoarseRows(coarse.shared);
    return [coarse, new Prolongation(level, weigh(coarse, fine, columns), columns)];
  }
  if (!(space instanceof ContinuousSpace)) {
    if (isDirectional(cells)) return undefined;
    const joined = continuousSpace(cells, ({ index }) => Math.max(1, orders[index]!));
    return step(space, joined, fromContinuous);
  }
  if (space.maxOrder > 1) {
    const halved = orders.map((order) => Math.min(order, Math.floor(space.maxOrder / 2)));
    return step(space, continuousSpace(cells, halved), fromLowerOrders);
  }
  // A small forest still makes a level if its leaves are cut into many cells.
  const forest =
    coarserForest(cells.forest) ??
    (cells.globalCellCount > 2 * cells.forest.globalLeafCount ? cells.forest : undefined);
  return forest && step(space, continuousSpace(forest, 1), fromCoarserForest);
}

/** A multigrid V-cycle for the matrix of a space. Nothing in it depends on the partition. Collective. */
export function multigrid(space: Space, level: Level, isSymmetric: boolean): Cycle {
  const [coarseSpace, transfer] = stepDown(space, level) ?? [];
  if (transfer !== undefined) return new VCycle(level, transfer, multigrid(coarseSpace!, transfer.coarse, isSymmetric));
  return bottom(level, isSymmetric);
}

/** The coarsest level, which is solved roughly by diagonally scaled iteration. */
function bottom(level: Level, isSymmetric: boolean): Cycle {
  const { inverseDiagonal, shared, matrix } = level;
  const improve = level.solver((r, out) => {
    for (let i = 0; i < r.length; i++) out[i] = inverseDiagonal[i]! * r[i]!;
  }, isSymmetric);
  const residual = level.vector();
  const most = 10 * matrix.components * shared.globalCount + 100;
  let limit = Math.min(most, FIRST_BOTTOM_LIMIT);
  return {
    rows: shared.globalCount,
    solve(b, x) {
      residual.set(b);
      if (improve(x.fill(0), residual, BOTTOM_TOLERANCE, Math.min(limit, most)) === Infinity) limit *= 2;
      if (!isSymmetric) return;
      for (let i = 0; i < x.length; i++) residual[i] = x[i]! / (inverseDiagonal[i]! || Infinity);
      // A load on a part that nothing holds gives a huge x with no energy. NaN ends the outer iteration at once.
      if (limit > 8 * most || level.dot(x, b) < NO_ENERGY * level.dot(x, residual)) x.fill(NaN);
    },
  };
}

/** Smooths, corrects on the level below, and smooths again. */
class VCycle implements Cycle {
  readonly rows: number;
  private readonly bound: number;
  private readonly residual: Float64Array;
  private readonly update: Float64Array;
  private readonly image: Float64Array;
  private readonly coarseResidual: Float64Array;
  private readonly correction: Float64Array;

  constructor(
    private readonly level: Level,
    private readonly transfer: Prolongation,
    private readonly below: Cycle,
  ) {
    this.rows = level.shared.globalCount + below.rows;
    this.bound = level.eigenvalueBound();
    [this.residual, this.update, this.image] = [level.vector(), level.vector(), level.vector()];
    [this.coarseResidual, this.correction] = [transfer.coarse.vector(), transfer.coarse.vector()];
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
    const { inverseDiagonal } = this.level;
    for (let step = 0; step < SMOOTHING_STEPS; step++) {
      if (step > 0) this.takeUpdateFromResidual();
      const kept = step === 0 ? 0 : (2 * step - 1) / (2 * step + 3);
      const gain = (8 * step + 4) / (2 * step + 3) / this.bound;
      for (let i = 0; i < x.length; i++)
        x[i]! += update[i] = kept * update[i]! + gain * inverseDiagonal[i]! * residual[i]!;
    }
  }

  private takeUpdateFromResidual(): void {
    const { residual, image } = this;
    this.level.apply(this.update, image);
    for (let i = 0; i < residual.length; i++) residual[i]! -= image[i]!;
  }
}
