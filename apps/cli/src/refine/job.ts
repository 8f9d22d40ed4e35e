import {
  cellExpression,
  guardInputs,
  InputError,
  nearSurface,
  readSurface,
  uniform,
  type Adjacency,
  type Cell,
  type Communicator,
  type MemoryBudget,
  type Note,
  type Plugins,
} from '@coppice/facade';
import { MAX_LEVEL, type TransitionScheme } from '@coppice/scheme';
import { pluginsOf, named, idleSchemes } from '@coppice/terminal';
import { countLevels } from '../counts.js';
import { notesOnInput } from './deck.js';
import { budgetsFor } from './memory.js';
import { geometryFiles } from './mesh-options.js';
import { checkInputs, checkPlan, chooseBalance, planOutputs, type Output, type Plan } from './plan.js';
import { openSource, type Source } from './source.js';

export type Test = (cell: Cell) => boolean;

/** A plan whose files are read, whose names are resolved, and whose defaults are filled in. */
export interface Job {
  readonly plan: Plan;
  readonly communicator: Communicator;
  readonly plugins: Plugins;
  readonly source: Source;
  /** `--where` and `--near` in one. */
  readonly test: Test | undefined;
  readonly maxLevel: number;
  readonly balance: Adjacency | 'none';
  readonly transition: TransitionScheme | undefined;
  readonly outputs: readonly Output[];
  /** For leaves, and for the cells of a transition. */
  readonly budget: MemoryBudget;
  readonly cellBudget: MemoryBudget;
  /** For the user. The steps add to them. */
  readonly notes: Note[];
}

/** The note on an option that changed nothing. */
export const noEffect = (message: string): Note => ({ kind: 'remark', code: 'no-effect', message });

async function readTest({ where = [], near = [] }: Plan, { mesh }: Source): Promise<Test | undefined> {
  const tests = where.map((text) => cellExpression(text, mesh));
  for (const path of near) tests.push(nearSurface(await readSurface(path)));
  return tests.length === 0 ? undefined : tests.reduce((first, second) => (cell) => first(cell) || second(cell));
}

function checkField({ field, mesh: path }: Plan, { mesh, fields = [] }: Source): void {
  const names = [...fields, ...(mesh.data.pointData ?? []), ...(mesh.data.cellData ?? [])].map(({ name }) => name);
  if (field === undefined || names.includes(field)) return;
  const list = [...new Set(names)].map((name) => JSON.stringify(name)).join(', ');
  const hint = list ? `Its fields are ${list}` : 'It holds no cell or point data';
  throw new InputError(`${path} has no field "${field}". ${hint}.`);
}

/** Reads and checks all input, so that a mistake costs no work. Collective. */
export async function prepare(plan: Plan, communicator: Communicator): Promise<Job> {
  const notes = checkPlan(plan).map(noEffect);
  checkInputs(plan, communicator.size);
  const plugins = await pluginsOf(plan.plugin, plan.output);
  const outputs = planOutputs(plan, plugins);
  [...(plan.near ?? []), ...geometryFiles(plan.geometry)].forEach(guardInputs(plan.output ?? []));
  const transitionNamed = (name: string = 'none'): TransitionScheme | undefined =>
    name === 'none' ? undefined : named('transition', name, plugins.transitions);
  const asked = transitionNamed(plan.transition);

  const source = await openSource(plan, plugins, communicator);
  const { mesh, forest } = source;
  const transition = plan.transition === undefined ? transitionNamed(source.transition) : asked;
  const keepsLeaves = source.directional !== undefined && (plan.balance ?? transition) === undefined;
  const balance = keepsLeaves ? 'none' : chooseBalance(plan, mesh.dimension, transition);
  // A transition that cannot serve a scheme refuses the roots too.
  if (transition !== undefined) uniform(mesh, 0, { communicator }).transition(transition);
  notes.push(...notesOnInput(plan, source, outputs));
  notes.push(...idleSchemes(plan.scheme ?? [], plugins.schemes, mesh).map(noEffect));
  checkField(plan, source);
  const test = await readTest(plan, source);
  const coarsest = forest === undefined ? 0 : countLevels(forest).findIndex((count) => count > 0);
  const maxLevel = plan.maxLevel ?? Math.min(Math.max(plan.level ?? 0, coarsest) + 3, MAX_LEVEL);
  const budgets = budgetsFor({ plan, communicator, source, transition, outputs });
  if (plan.targetCells !== undefined) budgets.budget.check('--target-cells', plan.targetCells, 'cells');
  return { plan, communicator, plugins, source, test, maxLevel, balance, transition, outputs, ...budgets, notes };
}
