import type { CellMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { forEachAxisLink } from '../indicators/directional.js';
import { checkOption } from '../options.js';
import { largestMagnitude } from '../sums.js';

/** How `markDirections` picks. */
export interface DirectionOptions {
  /** A cell is halved along an axis where its indicator is above this share of the largest. */
  readonly tolerance: number;
  /** It asks to be merged below this share of that; 1/32 by default, as a smooth field's sensor grows 16-fold in a parent. */
  readonly mergeRatio?: number;
  /** Layers of cells, up to 1000, by which each value reaches further along its own axis. 0 by default. */
  readonly buffer?: number;
}

/** For each cell, a bit for each axis whose entry passes the test. */
export function masksWhere(cellCount: number, test: (entry: number) => boolean): Uint8Array {
  return new Uint8Array(cellCount).map(
    (_, cell) => +test(3 * cell) + 2 * +test(3 * cell + 1) + 4 * +test(3 * cell + 2),
  );
}

/** Masks for `cells.split(split, { merge })`, from the three values for each cell of `directionalIndicator`. Collective. */
export function markDirections(
  cells: CellMesh,
  indicator: ArrayLike<number>,
  options: DirectionOptions,
): { split: Uint8Array; merge: Uint8Array } {
  const tolerance = checkOption('tolerance', options.tolerance, 0, 1);
  const ratio = checkOption('mergeRatio', options.mergeRatio ?? 1 / 32, 0, 1);
  const values = Float64Array.from(indicator);
  if (values.length !== 3 * cells.cellCount || !values.every(Number.isFinite))
    throw new InputError(`Expected an indicator of ${3 * cells.cellCount} finite values, three per cell.`);
  for (let layer = checkOption('buffer', options.buffer ?? 0, 0, 1000, true); layer > 0; layer--) {
    const around = cells.ghosts().extend(values);
    forEachAxisLink(cells, (cell, axis, other, otherAxis) => {
      values[3 * cell + axis] = Math.max(values[3 * cell + axis]!, around[3 * other + otherAxis]!);
    });
  }
  const limit = tolerance * largestMagnitude(cells.communicator, values);
  const merge = masksWhere(cells.cellCount, (at) => values[at]! <= ratio * limit);
  // A triangle has no value of its own at η.
  cells.forEachCell(({ index, shape }) => void ((shape === 'triangle' || shape === 'prism') && (merge[index]! &= ~2)));
  return { split: masksWhere(cells.cellCount, (at) => values[at]! > limit), merge };
}
