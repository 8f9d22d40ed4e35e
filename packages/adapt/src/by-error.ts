import {
  adaptToField,
  finishCells,
  gradientIndicator,
  hessianIndicator,
  markByCount,
  markByDoerfler,
  markByFraction,
  splitToField,
  transfer,
  type Field,
  type NodeField,
} from '@coppice/facade';
import type { CellMesh, Forest } from '@coppice/kernel';
import type { AdaptModelOptions } from './adapt-options.js';
import type { Finish } from './finish.js';

/** Derivatives are fitted over face neighbours, which they cannot be where shells or beams join other cells. */
const hasNoDerivatives = (field: Field): field is NodeField =>
  field.nodes !== undefined && (field.nodes.cells.mesh.mixed || field.nodes.cells.mesh.branched);

/** How much a field varies in each cell, times the cell's size. It needs no neighbour, and suits any dimension. */
function variation({ nodes, components, values }: NodeField): Float64Array {
  const { cells, cellStarts, cellNodes } = nodes;
  const errors = new Float64Array(cells.cellCount);
  cells.forEachCell(({ index, h }) => {
    let sum = 0;
    for (let i = 0; i < components; i++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = cellStarts[index]!; at < cellStarts[index + 1]!; at++) {
        low = Math.min(low, values[cellNodes[at]! * components + i]!);
        high = Math.max(high, values[cellNodes[at]! * components + i]!);
      }
      sum += (high - low) ** 2;
    }
    errors[index] = h * Math.sqrt(sum);
  });
  return errors;
}

/** The error with which each of a field's cells resolves it. Collective. */
export function estimateErrors(field: Field, { criterion }: AdaptModelOptions): Float64Array {
  if (hasNoDerivatives(field)) return variation(field);
  return criterion === 'gradient' ? gradientIndicator(field) : hessianIndicator(field);
}

/** The marks of one step, by the option that says how many. Collective. */
export function markByError(
  cells: CellMesh,
  errors: Float64Array,
  finish: Finish,
  options: AdaptModelOptions,
): Int8Array {
  const { targetCells, fraction, doerfler: theta, maxLevel, level: minLevel } = options;
  const levels = { maxLevel, minLevel };
  if (fraction !== undefined) return markByFraction(cells, errors, { ...levels, refine: fraction });
  if (targetCells === undefined) return markByDoerfler(cells, errors, { ...levels, theta });
  // Roots have no transition yet, but the search must count its cells.
  const filled = finishCells(cells.forest, { ...finish, partition: false });
  const counting = filled.globalCellCount === cells.globalCellCount ? filled : cells;
  return markByCount(counting, errors, { ...levels, targetCells, atMost: true, balance: finish.balance });
}

/** Refines to the target in steps that at most double the cells, so that the largest errors are met first. Collective. */
function growByVariation(start: Forest, field: NodeField, finish: Finish, options: AdaptModelOptions): Forest {
  const { targetCells = 0, maxLevel } = options;
  let cells = finishCells(start, finish);
  for (let aim = cells.globalCellCount; aim < targetCells;) {
    aim = Math.min(2 * aim, targetCells);
    const search = { maxLevel, targetCells: aim, atMost: true, coarsenRatio: 0, balance: finish.balance };
    cells = finishCells(cells.adapt(markByCount(cells, variation(transfer(field, cells)), search)), finish);
  }
  return cells.forest;
}

/** Refines a forest until it has nearly `targetCells` cells, where the field needs them most. Collective. */
export function growToTarget(forest: Forest, field: Field, finish: Finish, options: AdaptModelOptions): Forest {
  if (hasNoDerivatives(field)) return growByVariation(forest, field, finish, options);
  const { targetCells = 0, criterion, maxLevel } = options;
  return adaptToField(forest, field, { ...finish, targetCells, atMost: true, criterion, maxLevel });
}

/**
 * Halves leaves by direction, up to `targetCells` cells. The sensor is taken anew whenever the cells have doubled, so
 * that it sees all that the field's own cells resolve. Collective.
 */
export function splitToTarget(
  forest: Forest,
  field: Field,
  { targetCells = 0, maxLevel }: AdaptModelOptions,
): CellMesh {
  let cells = forest.split(new Uint8Array(forest.cellCount));
  for (let aim = cells.globalCellCount; aim < targetCells;) {
    aim = Math.min(2 * aim, targetCells);
    cells = splitToField(cells, field, { targetCells: aim, atMost: true, maxLevel, onNote: () => {} });
  }
  return cells;
}
