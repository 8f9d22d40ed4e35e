import { adaptToField, splitToField, uniform, type CellMesh, type Forest, type MemoryBudget } from '@coppice/facade';
import { countLevels } from '../counts.js';
import type { Job, Test } from './job.js';
import { uniformLeafCount } from './memory.js';
import type { Steps } from './steps.js';

/** The levels of the coarsest and of the finest leaf. Collective. */
function levelRange(forest: Forest): [number, number] {
  const counts = countLevels(forest);
  return [counts.findIndex((count) => count > 0), counts.findLastIndex((count) => count > 0)];
}

/** Refines, again and again, the leaves that pass the test. Collective. */
export function grow(start: Forest, test: Test, maxLevel: number, budget: MemoryBudget, steps: Steps): Forest {
  if (start.communicator.size === 1) return budget.guard((maxLeaves) => start.refine(test, { maxLevel, maxLeaves }));
  // In one go, the rank that holds the feature would do all the work. So the leaves are dealt out before each level.
  let forest = start;
  for (let [level, finest] = levelRange(start); level <= finest && level < maxLevel; level++) {
    const before = forest.partition();
    const atThisLevel: Test = (cell) => cell.level === level && test(cell);
    forest = budget.guard((maxLeaves) => before.refine(atThisLevel, { recursive: false, maxLeaves }));
    budget.check(`Refining to level ${level + 1}`, forest.globalLeafCount);
    if (forest.globalLeafCount > before.globalLeafCount) finest = Math.max(finest, level + 1);
    steps.announce(`refine, level ${level + 1}`, forest.globalLeafCount);
  }
  return forest.partition();
}

/**
 * A lone root that fails the test at its centre leaves nothing to fill, so its children are tried. That holds only for
 * the transitions that may add leaves anyway; with the others, `refine` keeps its released result. Collective.
 */
export function growPastRoot(
  root: Forest,
  { plan, test, transition, maxLevel, budget, notes }: Job,
  steps: Steps,
): Forest {
  if (test === undefined || transition?.closure === undefined || plan.level !== undefined || maxLevel < 2) return root;
  const children = root.refine(() => true, { maxLevel: 1 });
  const grown = grow(children, test, maxLevel, budget, steps);
  if (grown.globalLeafCount === children.globalLeafCount) return root;
  const message = 'The mesh is one cell, whose centre is not to be refined, so refinement starts from level 1.';
  notes.push({ kind: 'remark', code: 'start-level', message });
  return grown;
}

/** The uniform forest, or a checkpoint's with no leaf below that level. Collective. */
export function startingForest({ plan: { level = 0 }, source, budget, communicator }: Job, steps: Steps): Forest {
  if (source.forest === undefined) {
    budget.check(`Level ${level}`, uniformLeafCount(source.mesh, level, communicator));
    return uniform(source.mesh, level, { communicator });
  }
  budget.check('The checkpoint', source.forest.globalLeafCount);
  return level === 0 ? source.forest : grow(source.forest, () => true, level, budget, steps);
}

/** Goes on to `--target-cells`, if that is given. Collective. */
export function growToField(forest: Forest, { plan, source, balance, transition, notes }: Job): Forest {
  const { field, targetCells, maxLevel } = plan;
  if (field === undefined || targetCells === undefined || plan.directional) return forest;
  return adaptToField(forest, source.fields?.find(({ name }) => name === field) ?? field, {
    targetCells,
    maxLevel,
    transition,
    onNote: (note) => notes.push(note),
    criterion: plan.criterion,
    balance: balance === 'none' ? undefined : balance,
    // A checkpoint's forest may be fine in the wrong places. What --where and --near have refined stays.
    minLevel: source.forest && !plan.where && !plan.near ? (plan.level ?? 0) : undefined,
  });
}

/** The directional splits of `--directional`, and those of a checkpoint whose leaves are still the same. Collective. */
export function splitDirections(forest: Forest, { plan, source, transition, notes }: Job): CellMesh | undefined {
  const { field, targetCells, maxLevel } = plan;
  const isSame = forest.globalLeafCount === source.forest?.globalLeafCount && (field === undefined || plan.directional);
  const kept = isSame && transition === undefined ? source.directional : undefined;
  if (source.directional !== undefined && kept === undefined) {
    const message = `${plan.mesh}: its directional splits are dropped, since its leaves are refined or filled.`;
    notes.push({ kind: 'loss', code: 'splits-dropped', message });
  }
  if (!plan.directional) return kept?.partition();
  return splitToField(kept ?? forest, source.fields?.find(({ name }) => name === field) ?? field!, {
    targetCells: targetCells!,
    maxLevel,
    onNote: (note) => notes.push(note),
  });
}
