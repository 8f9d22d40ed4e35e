import { jumpIndicator, markByThreshold, type CellField, type MarkOptions } from '@coppice/fields';
import { checkFraction } from './checks.js';

/** A share of a cell that is not worth a finer one. */
const FAINT = 1e-6;

/**
 * Marks for `adapt`: 1 for the cells that hold the surface and for their face neighbours, and -1 for the rest. Give a
 * `buffer` of as many cells as the surface will cross before the next marks. Collective.
 */
export function markSurface(fraction: CellField, options: MarkOptions & { readonly maxLevel: number }): Int8Array {
  const forest = checkFraction(fraction);
  const { values } = fraction;
  // A surface that lies along a face shows only as a jump, and one in a single layer of cells only as a mixture.
  const signs = jumpIndicator(fraction).map((jump, cell) => Math.max(jump, Math.min(values[cell]!, 1 - values[cell]!)));
  return markByThreshold(forest, signs, { ...options, refineAbove: FAINT, coarsenBelow: FAINT });
}
