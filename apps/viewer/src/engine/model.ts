import { cellExpression, InputError, type Cell, type CellMesh, type Forest } from '@coppice/facade/browser';
import type { Bounds } from './bounds.js';
import { clickTest } from './clicks.js';
import type { LazyField } from './fields.js';
import { formatCount } from './format.js';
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

function tooMany(limit: number): InputError {
  const remedy = 'Lower a level or narrow the expression. For larger forests, use the command line';
  return new InputError(`Stopped: this makes more than ${formatCount(limit)} cells. ${remedy}.`);
}

function refine(start: Forest, { level, where, maxLevel, clicks }: Recipe, limit: number): Forest {
  const holds = where === '' ? undefined : cellExpression(where, start.mesh);
  const isClicked = clicks.length === 0 ? undefined : clickTest(clicks);
  const test = (cell: Cell): boolean =>
    (holds !== undefined && cell.level < maxLevel && holds(cell)) || (isClicked !== undefined && isClicked(cell));
  try {
    // Not by `uniform`, which would take the memory for a billion leaves before we could count them.
    const base = start.refine((cell) => cell.level < level, { maxLevel: level, maxLeaves: limit });
    if (holds === undefined && isClicked === undefined) return base;
    return base.refine(test, { maxLevel: isClicked ? undefined : maxLevel, maxLeaves: limit });
  } catch (error) {
    throw error instanceof InputError && error.message.includes(`${limit}`) ? tooMany(limit) : error;
  }
}

/** Refines, balances and transitions, as `coppice refine` does. */
export function buildCells(start: Forest, recipe: Recipe): Pick<Model, 'cells' | 'subelements' | 'seconds'> {
  const began = performance.now();
  const limit = MAX_CELLS[start.mesh.dimension]!;
  const checked = <Cells extends CellMesh>(cells: Cells): Cells => {
    if (cells.cellCount > limit) throw tooMany(limit);
    return cells;
  };
  const { transition } = recipe;
  const needed = transition === 'none' || transition === 'faces' ? 'face' : 'edge';
  const balance = recipe.balance === 'auto' ? needed : recipe.balance;
  const refined = checked(refine(checked(start), recipe, limit));
  const forest = balance === 'none' ? refined : checked(refined.balance(balance));
  const filled = transition === 'none' ? undefined : checked(forest.transition(transition));
  const seconds = (performance.now() - began) / 1000;
  return { cells: filled ?? forest, subelements: filled?.subelementCount ?? 0, seconds };
}
