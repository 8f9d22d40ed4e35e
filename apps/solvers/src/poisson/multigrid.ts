import { finishCells, type Forest } from '@coppice/facade';
import { VCycle, bottomLevel, type Level } from '@coppice/fem';
import { Stiffness } from './assemble.js';
import { Prolongation } from './prolongation.js';
import type { Balance } from './settings.js';
import { Space } from './space.js';

/** A forest of so few leaves is not coarsened. */
const FEW_LEAVES = 100;
/** A level has at most this share of the leaves of the one above, so all together cost a fixed multiple of the first. */
const SHRINK = 0.7;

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

/** A multigrid V-cycle whose levels come from the operator's own forest, which must have this balance. Collective. */
export function multigrid(operator: Stiffness, balance: Balance): Level {
  const coarse = coarserSpace(operator.space, balance);
  if (coarse === undefined) return bottomLevel(operator);
  return new VCycle(operator, new Prolongation(coarse, operator.space), multigrid(new Stiffness(coarse), balance));
}
