import { existsSync, statSync } from 'node:fs';
import {
  checkOutput,
  InputError,
  type Adjacency,
  type CoarseMesh,
  type LayersOption,
  type Note,
  type PeriodicMap,
  type Plugins,
} from '@coppice/facade';
import type { TransitionScheme } from '@coppice/scheme';
import type { Surface } from './mesh-options.js';
import type { Report } from './report.js';

/** The options of `coppice refine`, as every rank gets them. */
export interface Plan {
  readonly mesh: string;
  readonly level?: number;
  readonly where?: readonly string[];
  readonly near?: readonly string[];
  readonly field?: string;
  readonly targetCells?: number;
  readonly criterion?: 'hessian' | 'gradient';
  readonly directional?: boolean;
  readonly maxLevel?: number;
  readonly balance?: Adjacency | 'none';
  readonly transition?: string;
  readonly periodic?: readonly PeriodicMap[] | 'none';
  readonly geometry?: readonly Surface[];
  readonly tetOrder?: 'best' | 'given';
  readonly oriented?: boolean;
  readonly layers?: LayersOption;
  readonly splitLayers?: { readonly parts: number; readonly first?: number };
  readonly scheme?: readonly string[];
  readonly plugin?: readonly string[];
  readonly partitionBy?: 'leaves' | 'cells';
  readonly partitionMesh?: boolean;
  readonly ghost?: Adjacency | 'none';
  /** In GB. */
  readonly maxMemory?: number;
  readonly output?: readonly string[];
  readonly order?: '1' | '2' | 'input';
  readonly serendipity?: boolean;
  readonly deck?: boolean;
  readonly hanging?: 'equations';
  readonly wedgeOrder?: '9.6' | '9.7';
  readonly mshVersion?: '4.1' | '2.2';
  readonly quality?: boolean;
  readonly strict?: boolean;
}

/** What a rank returns. The notes are for standard error. */
export interface Outcome {
  readonly report: Report;
  readonly notes: readonly Note[];
}

export interface Output {
  readonly path: string;
  readonly format: string;
  readonly holdsHangingNodes: boolean;
}

/** Refuses options that contradict each other, and gives notes on those that have no effect. */
export function checkPlan(plan: Plan): string[] {
  const { level = 0, maxLevel, field, targetCells } = plan;
  if (maxLevel !== undefined && maxLevel < level) {
    throw new InputError(`--max-level ${maxLevel} is below --level ${level}. Raise the one, or lower the other.`);
  }
  if (field !== undefined && targetCells === undefined) throw new InputError('--field needs --target-cells N.');
  if (field === undefined && (targetCells ?? plan.criterion) !== undefined) {
    throw new InputError(`${targetCells === undefined ? '--criterion' : '--target-cells'} needs --field NAME.`);
  }
  if (plan.directional && field === undefined) throw new InputError('--directional needs --field NAME.');
  if (plan.directional && (plan.criterion !== undefined || (plan.transition ?? 'none') !== 'none'))
    throw new InputError(
      '--directional has its own criterion, and no transition. Leave out --criterion and --transition.',
    );
  if (plan.serendipity !== undefined && (plan.order ?? '1') === '1')
    throw new InputError(`--${plan.serendipity ? '' : 'no-'}serendipity needs --order 2 or --order input.`);
  const adapts = plan.where !== undefined || plan.near !== undefined || field !== undefined;
  return !adapts && (maxLevel ?? 0) > level ? ['--max-level has no effect without --where, --near or --field.'] : [];
}

/** Refuses a pipe that several ranks would each read a part of. */
export function checkInputs({ mesh, near = [], partitionMesh }: Plan, ranks: number): void {
  for (const path of ranks === 1 ? [] : partitionMesh ? near : [mesh, ...near]) {
    if (existsSync(path) && statSync(path).isFIFO())
      throw new InputError(`${path}: this is a pipe, which only one rank can read. Save it as a file first.`);
  }
}

/** The files to write, checked before any work is spent on them. */
export function planOutputs(plan: Plan, plugins: Plugins): Output[] {
  return (plan.output ?? []).map((path) => {
    const { name, holdsHangingNodes } = checkOutput(path, { plugins: plugins.modules });
    return { path, format: name === 'msh' && plan.mshVersion === '2.2' ? 'msh2' : name, holdsHangingNodes };
  });
}

/** The balance that was asked for, if the transition can do with it. */
export function chooseBalance(plan: Plan, dimension: number, transition?: TransitionScheme): Adjacency | 'none' {
  const { balance = transition?.hanging ?? (plan.hanging ? 'edge' : 'face') } = plan;
  if (transition === undefined) return balance;
  const { name, hanging } = transition;
  if (balance !== 'none' && (balance !== 'face' || hanging === 'face' || dimension < 3)) return balance;
  throw new InputError(`--transition ${name} needs ${hanging} balance, not ${balance}. Leave out --balance.`);
}

/** The order in which the cells of this mesh are to be written. */
export function orderOf({ order }: Plan, { data }: CoarseMesh): 1 | 2 {
  return order === '2' || (order === 'input' && (data.midVertices ?? data.highOrder) !== undefined) ? 2 : 1;
}
