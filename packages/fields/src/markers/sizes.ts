import type { CellMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import type { RecoveryEstimate } from '../indicators/recovery-estimate.js';
import { checkOption } from '../options.js';
import { markByThreshold } from './markers.js';
import type { MarkOptions } from './marking.js';

/** The goal and the limits of `targetSizes`. */
export interface SizeOptions {
  /** The relative error that is wanted: `error / norm` of each estimate. */
  readonly tolerance: number;
  /** 0 by default. Without it, a jump in the solution is refined for ever. */
  readonly minSize?: number;
  /** Infinity by default, which is the size of a cell that has no error. */
  readonly maxSize?: number;
}

function longestEdges(cells: CellMesh): Float64Array {
  const lengths = new Float64Array(cells.cellCount);
  cells.forEachCell(({ index, h }) => (lengths[index] = h));
  return lengths;
}

/**
 * Venditti's (1998) size for each local cell: the `cell.h` that would bring the error to the tolerance and spread it
 * evenly. Of several estimates, the one that asks for the smallest size wins.
 */
export function targetSizes(
  cells: CellMesh,
  estimates: Omit<RecoveryEstimate, 'gradient'> | readonly Omit<RecoveryEstimate, 'gradient'>[],
  options: SizeOptions,
): Float64Array {
  const { tolerance, minSize = 0, maxSize = Infinity } = options;
  if (!(tolerance > 0)) throw new InputError(`tolerance must be a number above 0, not ${tolerance}.`);
  checkOption('maxSize', maxSize, checkOption('minSize', minSize, 0, Infinity), Infinity);
  const lengths = longestEdges(cells);
  const sizes = new Float64Array(cells.cellCount).fill(maxSize);
  // A cell's error falls as h^(1 + d/2), and the whole error as h. Eqs. 4.42 to 4.48 are the case d = 2.
  const power = 2 / (2 + cells.mesh.dimension);
  for (const { errors, error, norm } of 'errors' in estimates ? [estimates] : estimates) {
    if (errors.length !== cells.cellCount)
      throw new InputError(
        `Expected an estimate of ${cells.cellCount} errors, one per cell, but got ${errors.length}.`,
      );
    if (error === 0) continue;
    const [excess, evenShare] = [error / (tolerance * norm), error / Math.sqrt(cells.globalCellCount)];
    for (let cell = 0; cell < sizes.length; cell++) {
      const size = lengths[cell]! / (excess * (errors[cell]! / evenShare) ** power);
      sizes[cell] = Math.max(minSize, Math.min(sizes[cell]!, size));
    }
  }
  return sizes;
}

/**
 * Marks for `adapt`: 1 for each local cell whose `cell.h` is above its size. With `coarsen`, -1 where a parent of twice
 * its `h` would still be below it. Collective.
 */
export function markBySize(
  cells: CellMesh,
  sizes: ArrayLike<number>,
  options: MarkOptions & { readonly coarsen?: boolean } = {},
): Int8Array {
  if (sizes.length !== cells.cellCount)
    throw new InputError(`Expected ${cells.cellCount} sizes, one per cell, but got ${sizes.length}.`);
  const excess = longestEdges(cells).map((h, cell) => {
    if (sizes[cell]! > 0) return h / sizes[cell]!;
    throw new InputError(`The size of cell ${cells.firstCell + cell} is ${sizes[cell]}. It must be above 0.`);
  });
  // A cell that has its size but for rounding is left alone.
  return markByThreshold(cells, excess, { ...options, refineAbove: 1 + 1e-9, coarsenBelow: options.coarsen ? 0.5 : 0 });
}
