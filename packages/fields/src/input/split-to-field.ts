import type { DirectionalMesh, Forest } from '@coppice/kernel';
import { InputError, MAX_LEVEL } from '@coppice/scheme';
import { MOST_LEAVES_OF_A_RANK } from '../cycle/memory-budget.js';
import { cellField, type Field } from '../field.js';
import { axisLengths, directionalIndicator } from '../indicators/directional.js';
import { masksWhere } from '../markers/directions.js';
import { selectLargest } from '../markers/select.js';
import { checkOption } from '../options.js';
import { largestMagnitude } from '../sums.js';
import { transfer } from '../transfer/transfer.js';
import { noteMissedTarget, type AdaptToFieldOptions } from './adapt-to-field.js';
import { meshField } from './mesh-fields.js';

/** Where a field is smooth, a halving lowers the sensor this many times. */
const FALL = 16;

/**
 * `adaptToField` by directional splits: about `targetCells` cells, dealt out evenly. The sensor is taken once, on the
 * given cells, and the largest values are halved first. No cell is halved in a direction along which the field is
 * constant, so there may be fewer. A name stands for data of the coarse mesh. Collective.
 */
export function splitToField(
  start: Forest | DirectionalMesh,
  field: Field | string,
  options: Pick<AdaptToFieldOptions, 'targetCells' | 'atMost' | 'maxLevel' | 'onNote'>,
): DirectionalMesh {
  const { communicator } = start;
  const target = checkOption('targetCells', options.targetCells, 1, MOST_LEAVES_OF_A_RANK * communicator.size);
  const maxLevel = checkOption('maxLevel', options.maxLevel ?? MAX_LEVEL, 0, MAX_LEVEL, true);
  let cells = start.split(new Uint8Array(start.cellCount));
  const given = typeof field === 'string' ? meshField(start.forest.coarsen(() => true).partition(), field) : field;
  const sensor = directionalIndicator(transfer(given, cells, { method: 'linear', conservative: false }));
  if (communicator.allReduce(Float64Array.of(+sensor.every(Number.isFinite)), 'min')[0] === 0)
    throw new InputError(`The field "${given.name}" has values that are not finite, so it cannot guide refinement.`);
  const slopes = cellField(
    cells,
    'slopes',
    axisLengths(cells).map((length, at) => length && sensor[at]! / length ** 4),
    3,
  );

  while (cells.globalCellCount < target) {
    const current = cells;
    const { values } = transfer(slopes, current, { conservative: false });
    const errors = axisLengths(current).map((length, at) => values[at]! * length ** 4);
    const halvings = current.halvings();
    current.forEachCell(({ index, level }) => {
      for (let at = 3 * index; at < 3 * index + 3; at++) if (level + halvings[at]! >= maxLevel) errors[at] = 0;
    });
    const least = largestMagnitude(communicator, errors) / FALL;
    if (least === 0) break;
    const wanted = errors.map((error) => Number(error > least));
    cells = current.split(masksWhere(current.cellCount, (at) => wanted[at] === 1));
    if (cells.globalCellCount <= target) continue;
    // Bisection for the number of halvings that comes nearest.
    let [low, high] = [0, communicator.allReduce(Float64Array.of(wanted.reduce((a, b) => a + b, 0)), 'sum')[0]!];
    const miss = ({ globalCellCount }: DirectionalMesh): number =>
      options.atMost && globalCellCount > target ? Infinity : Math.abs(globalCellCount - target);
    if (miss(current) < miss(cells)) cells = current;
    while (high - low > 1 && miss(cells) > 0.01 * target) {
      const middle = Math.floor((low + high) / 2);
      const chosen = selectLargest(communicator, errors, wanted, middle);
      const trial = current.split(masksWhere(current.cellCount, (at) => chosen[at]! * wanted[at]! === 1));
      if (miss(trial) < miss(cells)) cells = trial;
      [low, high] = trial.globalCellCount < target ? [middle, high] : [low, middle];
    }
    break;
  }
  noteMissedTarget(cells.globalCellCount, options);
  return cells.partition();
}
