import type { Adjacency } from '@coppice/scheme';
import type { CellMesh, TransitionMesh } from '@coppice/kernel';
import { finishCells } from '../cycle/finish-cells.js';
import { checkOption } from '../options.js';
import { Marking, type MarkOptions } from './marking.js';
import { selectLargest } from './select.js';

const MAX_TRIALS = 40;

/** The aim of `markByCount`. */
export interface CountOptions extends MarkOptions {
  /** The number of cells on all ranks after the step. */
  readonly targetCells: number;
  /** Whether the count should stay below the target rather than come nearest to it. */
  readonly atMost?: boolean;
  /** The balance that will follow `adapt`, and whose cells count too. By default none, or what a transition needs. */
  readonly balance?: Adjacency;
  /** The search stops within this share of the target; 0.01 by default. */
  readonly tolerance?: number;
  /**
   * Cells are coarsened below this share of the indicator at which others are refined; 0.1 by default, and 0 for never.
   * Keep it under a child's indicator over its parent's, or cells will come and go.
   */
  readonly coarsenRatio?: number;
}

/** As `markByCount`, where `countAfter` tells what some marks lead to. */
export function searchMarks(
  marking: Marking,
  options: CountOptions,
  countAfter: (marks: Int8Array) => number,
): Int8Array {
  const { cells, indicator, levels } = marking;
  const target = checkOption('targetCells', options.targetCells, 1, Number.MAX_SAFE_INTEGER);
  const tolerance = checkOption('tolerance', options.tolerance ?? 0.01, 0, 1);
  const ratio = checkOption('coarsenRatio', options.coarsenRatio ?? 0.1, 0, 1);
  // As the threshold falls, each cell is first spared from coarsening and later refined. The weights of these two events
  // are about in proportion to the cells that they add, so the count is nearly linear in the weight of the events so far.
  const children = 2 ** cells.mesh.dimension;
  const [keys, weights] = [new Float64Array(2 * levels.length), new Uint8Array(2 * levels.length)];
  let ownWeight = 0;
  for (let cell = 0; cell < levels.length; cell++) {
    const size = (keys[2 * cell + 1] = Math.abs(indicator[cell]!));
    keys[2 * cell] = ratio === 0 ? Infinity : size / ratio + Number.MIN_VALUE;
    ownWeight += weights[2 * cell] = Number(ratio > 0 && levels[cell]! > marking.minLevel);
    ownWeight += weights[2 * cell + 1] = levels[cell]! < marking.maxLevel ? children : 0;
  }
  const total = cells.communicator.allReduce(Float64Array.of(ownWeight), 'sum')[0]!;

  let best = { marks: new Int8Array() as Int8Array, miss: Infinity };
  const attempt = (weight: number): number => {
    const events = selectLargest(cells.communicator, keys, weights, weight);
    const refine = levels.map((_, cell) => events[2 * cell + 1]!);
    const marks = marking.finish(refine, ratio === 0 ? undefined : levels.map((_, cell) => 1 - events[2 * cell]!));
    const excess = countAfter(marks) - target;
    const miss = Math.abs(excess) + (options.atMost && excess > 0 ? target : 0);
    if (miss < best.miss) best = { marks, miss };
    return excess;
  };

  // The target lies between these weights. The first steps creep up from below, so no trial is far too large.
  let [low, lowExcess, high, highExcess] = [0, attempt(0), total + 1, NaN];
  for (
    let trial = 0;
    trial < MAX_TRIALS && lowExcess < 0 && high - low > 1 && best.miss > tolerance * target;
    trial++
  ) {
    let step = (-lowExcess / (highExcess - lowExcess)) * (high - low);
    if (Number.isNaN(step)) step = (-lowExcess / (1 - 1 / children)) * 2 ** trial;
    else if (trial % 3 === 2) step = (high - low) / 2;
    const weight = Math.min(high - 1, low + Math.ceil(step));
    const excess = attempt(weight);
    if (excess < 0) [low, lowExcess] = [weight, excess];
    else [high, highExcess] = [weight, excess];
  }
  return best.marks;
}

/**
 * Marks that bring the number of cells as near to a target as one step of `adapt` can, refining where the indicator is
 * largest in size and coarsening where it is smallest. It tries the step out a few times, so buffer, balance and the
 * cells' own transition all count. Collective.
 */
export function markByCount(cells: CellMesh, indicator: ArrayLike<number>, options: CountOptions): Int8Array {
  const transition = (cells as Partial<TransitionMesh>).scheme;
  const trial = { balance: options.balance ?? 'none', transition, partition: false } as const;
  const countAfter = (marks: Int8Array): number => finishCells(cells.adapt(marks), trial).globalCellCount;
  return searchMarks(new Marking(cells, indicator, options), options, countAfter);
}
