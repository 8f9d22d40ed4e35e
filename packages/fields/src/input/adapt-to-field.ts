import type { CellMesh, Forest } from '@coppice/kernel';
import {
  dotAt,
  InputError,
  MAX_LEVEL,
  type Adjacency,
  type NoteListener,
  type TransitionScheme,
} from '@coppice/scheme';
import { finishCells } from '../cycle/finish-cells.js';
import { MOST_LEAVES_OF_A_RANK } from '../cycle/memory-budget.js';
import { cellField, cellsOf, type CellField, type Field } from '../field.js';
import { gradients } from '../gradients/gradients.js';
import { hessians } from '../gradients/hessians.js';
import { curvatures } from '../indicators/hessian.js';
import { perComponent, sideOf, sides, type IndicatorOptions } from '../indicators/per-component.js';
import { thinCellShares } from '../indicators/thin-cells.js';
import { defaultNorm, sideExcess } from '../indicators/wall-layers.js';
import { searchMarks } from '../markers/count.js';
import { Marking } from '../markers/marking.js';
import { checkOption } from '../options.js';
import { largestMagnitude, reproducibleSum } from '../sums.js';
import { transfer } from '../transfer/transfer.js';
import { meshField } from './mesh-fields.js';

/** A target counts as met within this share. */
const TOLERANCE = 0.05;
/** Densities are raised to this share of their mean, so that where the field is flat, large cells split first. */
const FLOOR = 1e-6;

/** The aim of `adaptToField`. */
export interface AdaptToFieldOptions extends IndicatorOptions {
  /** The number of cells on all ranks, with balance and transition. */
  readonly targetCells: number;
  /** Whether the count should stay below the target rather than come nearest to it. */
  readonly atMost?: boolean;
  /** What is made small: the L2 error of linear interpolation ('hessian', the default) or of constant ('gradient'). */
  readonly criterion?: 'hessian' | 'gradient';
  /** The p of another Lp norm, from 1 to Infinity. By default 2, or 4 in a mesh that keeps wall layers. */
  readonly norm?: number;
  /** No leaf is refined past this level; 30 by default. */
  readonly maxLevel?: number;
  /** If given, leaves may be coarsened down to this level. By default the forest is only refined. */
  readonly minLevel?: number;
  /** By default none, or what the transition needs. */
  readonly balance?: Adjacency;
  /** The transition that the caller will make of the result, so that its cells count. */
  readonly transition?: string | TransitionScheme;
  /** Is told if the target is missed by more than 5 %. */
  readonly onNote?: NoteListener;
}

/** The square of what multiplies h^order |K|^(1/norm) in a cell's error, scaled to at most 1. Collective. */
function squaredDensity(field: Field, order: number, norm: number, options: IndicatorOptions): CellField {
  const cells = cellsOf(field);
  const { communicator } = cells;
  const finite = field.values.every(Number.isFinite);
  if (communicator.allReduce(Float64Array.of(Number(finite)), 'min')[0] === 0)
    throw new InputError(`The field "${field.name}" has values that are not finite, so it cannot guide refinement.`);
  const density = perComponent(field, options, (scalar) => {
    // Rounding in a flat field must not pass for a feature.
    const noise = 1e-12 * largestMagnitude(communicator, scalar.values);
    const derivatives = order === 2 ? hessians(scalar) : gradients(scalar);
    const found = order === 2 ? curvatures(derivatives) : derivatives;
    const shares = thinCellShares(cells, derivatives, order);
    return sides(cells).map((h, cell) => {
      const size = order === 2 ? found[cell]! : Math.sqrt(dotAt(found, 3 * cell, found, 3 * cell));
      return size * h ** order > noise ? size * shares[cell]! : 0;
    });
  });
  const unit = largestMagnitude(communicator, density) || 1;
  // The best mesh has cells in proportion to this power of the density. Its mean is not ruled by a thin wall layer, as
  // the largest density is, and the floor then claims next to no cells.
  const power = 1 / (order / cells.mesh.dimension + 1 / norm);
  const volumes = cells.volumes();
  const total = (terms: Float64Array): number => reproducibleSum(communicator, terms, cells.globalCellCount);
  const mean = total(volumes.map((volume, cell) => volume * (density[cell]! / unit) ** power)) / total(volumes);
  const floor = FLOOR * (mean ** (1 / power) || 1);
  const excess = sideExcess(cells);
  return cellField(
    cells,
    field.name,
    density.map((value, cell) => (Math.max(value / unit, floor) * (excess?.[cell] ?? 1) ** order) ** 2),
  );
}

/**
 * A forest of about `targetCells` cells that resolves a field best, dealt out evenly. A name stands for data of the coarse
 * mesh. The error is estimated once, on the field's own cells, and the cells with the largest are split first. The count
 * is missed only if the level limits, or the steps of a very small mesh, leave no choice. Collective.
 */
export function adaptToField(forest: Forest, field: Field | string, options: AdaptToFieldOptions): Forest {
  const { communicator, mesh } = forest;
  const { criterion = 'hessian', minLevel, balance = 'none', transition } = options;
  const targetCells = checkOption('targetCells', options.targetCells, 1, MOST_LEAVES_OF_A_RANK * communicator.size);
  const maxLevel = checkOption('maxLevel', options.maxLevel ?? MAX_LEVEL, 0, MAX_LEVEL, true);
  if (criterion !== 'hessian' && criterion !== 'gradient')
    throw new InputError(`"${String(criterion)}" is no criterion. Use 'hessian' or 'gradient'.`);
  const order = criterion === 'hessian' ? 2 : 1;
  const norm = checkOption('norm', options.norm ?? defaultNorm(mesh), 1, Infinity);
  const finished = (rough: Forest): CellMesh => finishCells(rough, { balance, transition, partition: false });

  const given = typeof field === 'string' ? meshField(forest.coarsen(() => true).partition(), field) : field;
  const density = squaredDensity(given, order, norm, options);
  // A child's error is at most its parent's over this, so a pass that splits all cells above that keeps their order.
  const fall = 2 ** (order + mesh.dimension / norm);
  let cells = finished(minLevel === undefined ? forest : forest.coarsen(() => true, { minLevel }));
  while (cells.globalCellCount < targetCells) {
    const current = cells.forest.partition();
    const { levels } = current;
    const squares = transfer(density, current, { conservative: false }).values;
    const excess = sideExcess(current);
    const errors = current.volumes().map((volume, cell) => {
      if (levels[cell]! >= maxLevel) return 0;
      const side = sideOf(volume, mesh.dimension) / (excess?.[cell] ?? 1);
      return Math.sqrt(squares[cell]! * (norm === 2 ? volume : volume ** (2 / norm))) * side ** order;
    });
    const largest = largestMagnitude(communicator, errors);
    if (!(largest > 0)) break;
    cells = finished(current.refine(errors.map((error) => Number(error > largest / fall))));
    if (cells.globalCellCount > targetCells) {
      const step = (marks: Int8Array): CellMesh => finished(current.adapt(marks));
      const aim = { targetCells, atMost: options.atMost, coarsenRatio: 0 };
      cells = step(
        searchMarks(new Marking(current, errors, { maxLevel }), aim, (marks) => step(marks).globalCellCount),
      );
      break;
    }
  }
  noteMissedTarget(cells.globalCellCount, options);
  return cells.forest.partition();
}

export function noteMissedTarget(count: number, { targetCells, onNote }: AdaptToFieldOptions): void {
  if (Math.abs(count - targetCells) <= TOLERANCE * targetCells) return;
  const [found, wanted] = [count, targetCells].map((each) => each.toLocaleString('en'));
  const cause = 'The cells at the start, the limit on the level, or the size of a step allow no closer count';
  onNote?.({ kind: 'remark', code: 'missed-target', message: `There are ${found} cells, not ${wanted}. ${cause}.` });
}
