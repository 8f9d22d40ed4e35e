import type { CellMesh } from '@coppice/kernel';
import { largestMagnitude, reproducibleSum } from '../sums.js';
import { checkOption } from '../options.js';
import { Marking, type MarkOptions } from './marking.js';
import { selectLargest } from './select.js';

/** Shares of a sum are counted in this many parts, so that they add up exactly. */
const PARTS = 2 ** 52;

/** The thresholds of `markByThreshold`. */
export interface ThresholdOptions extends MarkOptions {
  /** Cells whose indicator is greater are refined; by default none. */
  readonly refineAbove?: number;
  /** Cells whose indicator is less are coarsened; by default none. */
  readonly coarsenBelow?: number;
  /** Whether both are shares of the largest indicator of all ranks. */
  readonly relative?: boolean;
}

/** Marks for `adapt`, one per local cell: 1 above one threshold, -1 below another. Collective. */
export function markByThreshold(cells: CellMesh, indicator: ArrayLike<number>, options: ThresholdOptions): Int8Array {
  const marking = new Marking(cells, indicator, options);
  const values = marking.indicator;
  const unit = options.relative ? largestMagnitude(cells.communicator, values) || 1 : 1;
  const above = checkOption('refineAbove', options.refineAbove ?? Infinity, -Infinity, Infinity);
  const below = checkOption('coarsenBelow', options.coarsenBelow ?? -Infinity, -Infinity, Infinity);
  const [refine, coarsen] = [new Uint8Array(values.length), new Uint8Array(values.length)];
  for (let cell = 0; cell < values.length; cell++) {
    refine[cell] = Number(values[cell]! > unit * above);
    coarsen[cell] = Number(values[cell]! < unit * below);
  }
  return marking.finish(refine, coarsen);
}

/** The shares of `markByFraction`, each from 0 to 1 of the cells of all ranks. */
export interface FractionOptions extends MarkOptions {
  /** 0 by default. */
  readonly refine?: number;
  /** 0 by default. */
  readonly coarsen?: number;
}

/**
 * Marks a share of the cells with the largest indicators to refine, and a share with the smallest to coarsen. Cells that
 * a level limit stops do not count. Ties go to the earlier cell on the curve. Collective.
 */
export function markByFraction(cells: CellMesh, indicator: ArrayLike<number>, options: FractionOptions): Int8Array {
  const marking = new Marking(cells, indicator, options);
  const { communicator, globalCellCount } = cells;
  const refineCount = Math.round(checkOption('refine', options.refine ?? 0, 0, 1) * globalCellCount);
  const coarsenCount = Math.round(checkOption('coarsen', options.coarsen ?? 0, 0, 1) * globalCellCount);
  const refine = selectLargest(communicator, marking.indicator, marking.refinable(), refineCount);
  const coarsenable = marking.levels.map((level, cell) => Number(level > marking.minLevel && refine[cell] === 0));
  const negated = marking.indicator.map((value) => -value);
  return marking.finish(refine, selectLargest(communicator, negated, coarsenable, coarsenCount));
}

/** The shares of `markByDoerfler`, each from 0 to 1 of the sum of the squared indicators. */
export interface DoerflerOptions extends MarkOptions {
  /** The share that the refined cells must reach; 0.5 by default. */
  readonly theta?: number;
  /** The share that the coarsened cells may hold at most. By default none is coarsened. */
  readonly coarsen?: number;
}

/** Each counted cell's square, in parts of their sum. Collective. */
function squaredShares(
  cells: CellMesh,
  sizes: Float64Array,
  counted?: Uint8Array,
): [shares: Float64Array, sum: number] {
  const { communicator, globalCellCount } = cells;
  const values = sizes.map((size, cell) => (counted?.[cell] === 0 ? 0 : size));
  const unit = largestMagnitude(communicator, values) || 1;
  const squares = values.map((value) => (value / unit) ** 2);
  const total = reproducibleSum(communicator, squares, globalCellCount) || 1;
  const shares = squares.map((square) => Math.ceil((square / total) * PARTS));
  return [shares, communicator.allReduce(Float64Array.of(shares.reduce((a, b) => a + b, 0)), 'sum')[0]!];
}

/**
 * Dörfler's bulk marking: refines the fewest cells whose squared indicators make up the share `theta` of the sum over
 * all cells below `maxLevel`. Ties go to the earlier cell on the curve. Collective.
 */
export function markByDoerfler(
  cells: CellMesh,
  indicator: ArrayLike<number>,
  options: DoerflerOptions = {},
): Int8Array {
  const marking = new Marking(cells, indicator, options);
  const theta = checkOption('theta', options.theta ?? 0.5, 0, 1);
  const spared = 1 - checkOption('coarsen', options.coarsen ?? 0, 0, 1);
  const sizes = marking.indicator.map(Math.abs);
  const bulk = (share: number, counted?: Uint8Array): Uint8Array => {
    const [shares, sum] = squaredShares(cells, sizes, counted);
    // Rounding must not cost one more cell where the share is met exactly, as by 3 of 10 equal cells.
    return selectLargest(cells.communicator, sizes, shares, share === 1 ? sum : share * sum * (1 - 1e-14));
  };
  const refine = bulk(theta, marking.refinable());
  return marking.finish(refine, options.coarsen === undefined ? undefined : bulk(spared).map((flag) => 1 - flag));
}
