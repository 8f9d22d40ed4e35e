import type { CellMesh, Forest } from '@coppice/kernel';
import { InputError, MAX_LEVEL } from '@coppice/scheme';
import { checkOption } from '../options.js';
import { largestMagnitude, reproducibleSum } from '../sums.js';
import { Marking, type MarkOptions } from './marking.js';

/** Values below this share of the largest count as that share. A single zero would make the geometric mean zero. */
const FLOOR = 1e-12;

/** The limits of `markByMean`. */
export interface MeanOptions extends MarkOptions {
  /** The most times that a cell is to be refined; 1 by default. */
  readonly cap?: number;
}

/**
 * Baserinia's (2008) marking: how many times each local cell is to be refined, which is ⌊log₄⌋ of its indicator over
 * the indicator's geometric mean by volume. Of several indicators, the one that asks for most wins. Nothing is
 * coarsened. `refineBy` follows these marks; `adapt` refines once. Collective.
 */
export function markByMean(
  cells: CellMesh,
  indicators: ArrayLike<number> | readonly ArrayLike<number>[],
  options: MeanOptions = {},
): Int8Array {
  const cap = checkOption('cap', options.cap ?? 1, 0, MAX_LEVEL, true);
  const list = (typeof indicators[0] === 'object' ? indicators : [indicators]) as readonly ArrayLike<number>[];
  const markings = list.map((indicator) => new Marking(cells, indicator, options));
  const volumes = cells.volumes();
  const total = (terms: Float64Array): number => reproducibleSum(cells.communicator, terms, cells.globalCellCount);
  const times = new Uint8Array(cells.cellCount);
  for (const { indicator } of markings) {
    const largest = largestMagnitude(cells.communicator, indicator) || 1;
    const logs = indicator.map((value) => Math.log2(Math.max(FLOOR, Math.abs(value) / largest)) / 2);
    const mean = total(logs.map((log, cell) => log * volumes[cell]!)) / total(volumes);
    for (let cell = 0; cell < times.length; cell++)
      times[cell] = Math.max(times[cell]!, Math.min(cap, Math.floor(logs[cell]! - mean)));
  }
  const marking = markings[0]!;
  return marking
    .finish(times.map(Math.sign), undefined)
    .map((mark, cell) => Math.max(mark, Math.min(times[cell]!, marking.maxLevel - marking.levels[cell]!)));
}

/**
 * Refines each local cell's leaf as many times as its mark says, and ignores negative marks. The forest is not
 * balanced. `maxLeaves` is as for `adapt`. Collective.
 */
export function refineBy(
  cells: CellMesh,
  marks: ArrayLike<number>,
  options: { readonly maxLeaves?: number } = {},
): Forest {
  if (marks.length !== cells.cellCount)
    throw new InputError(`Expected ${cells.cellCount} marks, one per cell, but got ${marks.length}.`);
  const levels = new Uint8Array(cells.forest.leafCount);
  cells.forEachCell(({ index, leaf, level }) => {
    if (marks[index]! > 0) levels[leaf] = Math.max(levels[leaf]!, Math.min(MAX_LEVEL, level + marks[index]!));
  });
  // A new child has the index of the leaf that it came from.
  return cells.forest.refine(({ index, level }) => level < levels[index]!, options);
}
