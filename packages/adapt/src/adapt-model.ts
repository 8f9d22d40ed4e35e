import { cellField, finishCells, freeMemory, isDirectional, MemoryBudget } from '@coppice/facade';
import type { CellMesh, Forest } from '@coppice/kernel';
import { MAX_LEVEL, type NoteListener } from '@coppice/scheme';
import { checkAdaptOptions, type AdaptModelOptions } from './adapt-options.js';
import { estimateErrors, growToTarget, markByError, splitToTarget } from './by-error.js';
import { coarsenWhere, leafTest, overlapTest, refineWhere } from './by-expression.js';
import { chooseFinish, type Finish } from './finish.js';
import { orderOf } from './match/file-cells.js';
import { Model } from './model.js';
import { atCells, NamedFields } from './named-fields.js';
import { counted, listenerOf } from './words.js';

/** Peak memory in bytes: for a cell with its indicator and its output, and for each value that it carries. */
const BYTES = { cell: 400, value: 24 };
/** A target counts as met if the count is below it by no more than this share. */
const TOLERANCE = 0.05;

function budgetFor({ input, cells }: Model, memory: number | undefined): MemoryBudget {
  const { communicator } = cells;
  const values = input.fields.reduce((sum, { components }) => sum + components, 0);
  const nodesPerCorner = orderOf(input.file.data) === 2 ? 4 : 1;
  const bytesPerCell = nodesPerCorner * (BYTES.cell + values * BYTES.value);
  return new MemoryBudget({ bytes: memory ?? freeMemory(communicator), bytesPerCell, ranks: communicator.size });
}

/** The marks of one step: the user's, or from an error. Undefined if neither is asked for. Collective. */
function chooseMarks(model: Model, fields: NamedFields, finish: Finish, options: AdaptModelOptions) {
  const { cells } = model;
  const { field, indicator, targetCells } = options;
  if (indicator !== undefined)
    return markByError(cells, atCells(fields.getWhole(indicator), cells).values.map(Math.abs), finish, options);
  if (field === undefined || targetCells !== undefined) return options.marks;
  return markByError(cells, estimateErrors(model.carry([fields.getGuide(field)])[0]!, options), finish, options);
}

function refineToLevel(forest: Forest, level: number, budget: MemoryBudget): Forest {
  if (level === 0) return forest;
  const children = 2 ** forest.mesh.dimension;
  const own = forest.levels.reduce((sum, now) => sum + children ** Math.max(0, level - now), 0);
  budget.check(`Level ${level}`, forest.communicator.allReduce(Float64Array.of(own), 'sum')[0]!);
  return budget.guard((maxLeaves) => forest.refine(() => true, { maxLevel: level, maxLeaves })).partition();
}

function remarkOn(before: Model, after: CellMesh, options: AdaptModelOptions, onNote: NoteListener): void {
  const { targetCells = 0, indicator, where, coarsenWhere: coarser, maxLevel, field, marks, level = 0 } = options;
  const remark = (code: string, message: string): void => onNote({ kind: 'remark', code, message });
  const count = after.globalCellCount;
  if (targetCells > 0 && (count > targetCells || count < (1 - TOLERANCE) * targetCells)) {
    const cause =
      indicator === undefined
        ? 'The cells at the start, the limits on the level, or the size of a step allow no closer count'
        : 'An indicator says nothing of new cells, so it moves each cell by one level at most';
    remark('missed-target', `There are ${counted(count, 'cell')}, not ${counted(targetCells)}. ${cause}.`);
  }
  if (coarser !== undefined && !before.isResumed && before.cells === before.input.cells)
    remark('no-effect', `--coarsen-where has no effect: the cells of ${before.input.path} are the coarsest there are.`);
  if ((maxLevel ?? 0) > level && (where ?? field ?? indicator ?? marks) === undefined)
    remark('no-effect', '--max-level has no effect without --where, --field, --indicator or --marks.');
}

/**
 * Refines and coarsens a model's forest, and makes cells of it that the solver takes. Transition cells are never
 * refined: their marks go to the leaves that they fill. Collective.
 */
export function adaptModel(model: Model, options: AdaptModelOptions = {}): Model {
  checkAdaptOptions(options);
  const { cells, input } = model;
  const { field, targetCells, level = 0, maxLevel = MAX_LEVEL } = options;
  const onNote = listenerOf(options.onNote, cells.communicator);
  const finish = chooseFinish(model, options);
  const budget = budgetFor(model, options.memory);
  if (targetCells !== undefined) budget.check('--target-cells', targetCells, 'cells');
  const fields = new NamedFields(input);
  const [finer, coarser] = [options.where, options.coarsenWhere].map(
    (texts) => texts && leafTest(texts, cells.mesh, fields),
  );
  const guide = field !== undefined && targetCells !== undefined ? fields.getGuide(field) : undefined;
  const marks = chooseMarks(model, fields, finish, options);

  let forest = marks === undefined ? cells.forest : cells.adapt(marks, { maxLevel, minLevel: level });
  if (coarser !== undefined) {
    const marked = marks && overlapTest(cellField(cells, 'marked', ({ index }) => Number(marks[index]! > 0)));
    forest = coarsenWhere(
      forest,
      coarser,
      [finer, marked].filter((test) => test !== undefined),
      level,
    );
  }
  // The field alone decides where cells are needed, so all that earlier steps refined is open again.
  // Splits are made anew in any case, and a field passes between them in full only within the same leaves.
  if (guide !== undefined && finer === undefined && !options.directional)
    forest = forest.coarsen(() => true, { minLevel: level });
  forest = refineToLevel(input.layout.keepCited?.(forest) ?? forest, level, budget);
  if (finer !== undefined) {
    const before = forest.globalLeafCount;
    forest = refineWhere(forest, finer, maxLevel, options.maxLevel === undefined ? 1 : Infinity, budget);
    const message = '--where refines no leaf. It is tested at the centres, so widen it by h, or raise --max-level.';
    if (forest.globalLeafCount === before) onNote({ kind: 'remark', code: 'no-effect', message });
  }
  if (guide !== undefined && !options.directional) forest = growToTarget(forest, guide, finish, options);
  let adapted = finishCells(forest, { ...finish, budget });
  if (options.directional) adapted = splitToTarget(adapted.forest, guide!, options);
  else if (isDirectional(cells)) {
    const message = `${input.path}: its directional splits are dropped. Only --directional makes them anew.`;
    if (finish.hanging === 'keep' && level === 0 && (field ?? marks ?? finer ?? coarser) === undefined) adapted = cells;
    else onNote({ kind: 'loss', code: 'splits-dropped', message });
  }
  remarkOn(model, adapted, options, onNote);
  return new Model(input, adapted, finish.hanging);
}
