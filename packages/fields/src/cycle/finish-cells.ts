import type { CellMesh, Forest } from '@coppice/kernel';
import type { Adjacency, TransitionScheme } from '@coppice/scheme';
import type { MemoryBudget } from './memory-budget.js';

/** What follows `refine`, `coarsen` or `adapt` in a cycle. */
export interface CycleOptions {
  /** 'face' by default. A transition adds what it needs. */
  readonly balance?: Adjacency | 'none' | undefined;
  /** 'none' by default. */
  readonly transition?: string | TransitionScheme | undefined;
  /** 'cells' evens out the cells of the transition, not the leaves. False moves nothing, for a trial that is only counted. */
  readonly partition?: boolean | 'cells' | undefined;
  /** Nothing moves unless some rank has more than this share above the mean, such as 0.05. */
  readonly tolerance?: number | undefined;
  /** The cells of the last cycle, from which balance and the transition start. The result is the same. */
  readonly from?: CellMesh | undefined;
  /** Checked after each step. */
  readonly budget?: MemoryBudget | undefined;
}

/**
 * The rest of an adapt cycle: balances a forest as far as is asked or needed, deals it out evenly, and makes its
 * transition. A step that has nothing to do costs next to nothing. `transfer` then brings the fields. Collective.
 */
export function finishCells(adapted: Forest, options: CycleOptions = {}): CellMesh {
  const { balance = 'face', transition = 'none', partition = true, tolerance, from, budget } = options;
  const scheme = transition === 'none' ? undefined : adapted.mesh.registry.transition(transition);
  budget?.check('Refinement', adapted.globalLeafCount);
  // Edge and corner balance include face balance, so one pass does for both.
  const first = balance === 'face' ? (scheme?.hanging ?? balance) : balance;
  let forest = first === 'none' ? adapted : adapted.balance(first, { from });
  if (scheme !== undefined) forest = forest.balance(scheme.hanging);
  budget?.check('Balance', forest.globalLeafCount);
  // Cells that are even enough may lie in leaves that are not, and those must then stay.
  const byLeaves = partition === 'cells' ? scheme === undefined || tolerance === undefined : partition;
  if (byLeaves) forest = forest.partition({ tolerance });
  if (scheme === undefined) return forest;
  let cells = forest.transition(scheme, { from });
  // The leaves that closure added are not dealt out yet.
  const dealt = byLeaves && cells.forest !== forest ? cells.forest.partition({ tolerance }) : cells.forest;
  if (dealt !== cells.forest) cells = dealt.transition(scheme, { from: cells });
  budget?.check('The transition', cells.globalCellCount, 'cells');
  return partition === 'cells' ? cells.partition({ tolerance }) : cells;
}
