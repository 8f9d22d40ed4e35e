import { cellExpression, transfer, type CellField, type MemoryBudget } from '@coppice/facade';
import type { Cell, CoarseMesh, Forest } from '@coppice/kernel';
import { atCells, type NamedFields } from './named-fields.js';

/** Flags the local leaves of any forest on the model's mesh. Collective. */
export type LeafTest = (forest: Forest) => Uint8Array;

/** A test that holds where any of the expressions does. They may use the fields' names. Collective. */
export function leafTest(texts: readonly string[], mesh: CoarseMesh, fields: NamedFields): LeafTest {
  const words = new Set(texts.flatMap((text) => text.match(/[a-z_]\w*/gi) ?? []));
  const used = fields.identifiers.filter((name) => words.has(name)).map((name) => fields.get(name));
  const values: Float64Array[] = [];
  const readers = fields.identifiers.map((name) => {
    const place = used.findIndex((field) => field.name === name);
    return [name, ({ index }: Cell): number => values[place]![index]!] as const;
  });
  const tests = texts.map((text) => cellExpression(text, mesh, new Map(readers)));
  return (forest) => {
    used.forEach((field, place) => (values[place] = atCells(field, forest).values));
    const flags = new Uint8Array(forest.leafCount);
    forest.forEachCell((leaf) => {
      for (let i = 0; i < tests.length && flags[leaf.index] === 0; i++) flags[leaf.index] = Number(tests[i]!(leaf));
    });
    return flags;
  };
}

/** A test that holds for the leaves that overlap a cell whose value is positive. */
export const overlapTest =
  (flags: CellField): LeafTest =>
  (forest) =>
    Uint8Array.from(transfer(flags, forest, { conservative: false }).values, (value) => Number(value > 1e-9));

/** Repeats a step until it changes nothing. The fields are moved anew each time, so the steps are taken one by one. */
function repeat(start: Forest, mostSteps: number, step: (forest: Forest) => Forest): Forest {
  let forest = start;
  for (let taken = 0; taken < mostSteps; taken++) {
    const next = step(forest);
    if (next.globalLeafCount === forest.globalLeafCount) break;
    forest = next.partition();
  }
  return forest;
}

/** Refines the leaves that pass the test, and then their children, `mostSteps` times at most. Collective. */
export const refineWhere = (
  start: Forest,
  test: LeafTest,
  maxLevel: number,
  mostSteps: number,
  budget: MemoryBudget,
): Forest =>
  repeat(start, mostSteps, (forest) => {
    const flags = test(forest);
    const finer = budget.guard((maxLeaves) => forest.refine(flags, { maxLevel, maxLeaves }));
    budget.check('Refinement', finer.globalLeafCount);
    return finer;
  });

/** Coarsens, again and again, the families whose leaves all pass `test` and none of `spared`. Collective. */
export const coarsenWhere = (start: Forest, test: LeafTest, spared: readonly LeafTest[], minLevel: number): Forest =>
  repeat(start, Infinity, (forest) => {
    const flags = test(forest);
    for (const other of spared) other(forest).forEach((flag, leaf) => (flags[leaf]! &= 1 - flag));
    return forest.coarsen(flags, { minLevel });
  });
