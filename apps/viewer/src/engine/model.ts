import {
  cellExpression,
  checkCells,
  distinctNotes,
  finishCells,
  isDirectional,
  LimitError,
  MemoryBudget,
  thinCellNotes,
  type Cell,
  type CellMesh,
  type Forest,
  type Note,
  type TransitionMesh,
} from '@coppice/facade/browser';
import { formatCount } from '@coppice/terminal/browser';
import type { Bounds } from './bounds.js';
import { clickTest } from './clicks.js';
import type { LazyField } from './fields.js';
import type { Recipe } from './protocol.js';

/** The cells that a recipe makes. */
export interface Model {
  readonly cells: CellMesh;
  readonly subelements: number;
  readonly fields: readonly LazyField[];
  readonly bounds: Bounds;
  readonly seconds: number;
}

/** By dimension. Below 3D no cell hides another, so all are drawn. */
const MAX_CELLS = [0, 400_000, 2_000_000, 5_000_000];

/** Part p starts at leaf floor(p N / P), as in `Forest.partition`. */
export const partOfLeaf = (leaf: number, leaves: number, parts: number): number =>
  Math.floor(((leaf + 1) * parts - 1) / leaves);

/** What `coppice refine` says of these cells before it writes them. */
export const notesOn = (cells: CellMesh): Note[] =>
  distinctNotes([...(cells.mesh.data.notes ?? []), ...checkCells(cells), ...thinCellNotes(cells)]);

function refine(start: Forest, { level, where, maxLevel, clicks }: Recipe, maxLeaves: number): Forest {
  const holds = where === '' ? undefined : cellExpression(where, start.mesh);
  const isClicked = clicks.length === 0 ? undefined : clickTest(start.mesh, clicks);
  const test = (cell: Cell): boolean =>
    (holds !== undefined && cell.level < maxLevel && holds(cell)) || (isClicked !== undefined && isClicked(cell));
  // Not by `uniform`, which would take the memory for a billion leaves before we could count them.
  const base = start.refine((cell) => cell.level < level, { maxLevel: level, maxLeaves });
  if (holds === undefined && isClicked === undefined) return base;
  return base.refine(test, { maxLevel: isClicked ? undefined : maxLevel, maxLeaves });
}

/** Refines, balances and transitions, as `coppice refine` does. Directional splits stay while their leaves do. */
export function buildCells(start: CellMesh, recipe: Recipe): Pick<Model, 'cells' | 'subelements' | 'seconds'> {
  const began = performance.now();
  const limit = MAX_CELLS[start.mesh.dimension]!;
  // A page cannot ask how much memory is free, so its budget is a count of cells.
  const budget = new MemoryBudget({ bytes: limit, bytesPerCell: 1 });
  const { transition, balance } = recipe;
  try {
    const refined = refine(start.forest, recipe, limit);
    const finished = finishCells(refined, {
      balance: balance === 'auto' || balance === '' ? undefined : balance,
      transition,
      budget,
    });
    const isUnchanged = finished === finished.forest && finished.cellCount === start.forest.leafCount;
    const cells = isUnchanged && isDirectional(start) ? start : finished;
    const subelements = (cells as Partial<TransitionMesh>).subelementCount ?? 0;
    return { cells, subelements, seconds: (performance.now() - began) / 1000 };
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    const remedy = 'Lower a level or narrow the expression. For larger forests, use the command line';
    throw new LimitError('cells', `Stopped: this makes more than ${formatCount(limit)} cells. ${remedy}.`);
  }
}
