import {
  freeMemory,
  guardInputs,
  MemoryBudget,
  TimeSeries,
  readMesh,
  writeMesh,
  type Communicator,
  type RankProgram,
  type WriteOptions,
} from '@coppice/facade';
import { femField } from '@coppice/fem';
import { formatCount } from '@coppice/terminal';
import { checkManifold, withNotes } from '../common/checks.js';
import { meshOptions, withSchemes, type SharedOptions } from '../common/options.js';
import { isPlot } from '../common/recorder.js';
import { atNodes, firstLevel, solveAdaptively, type State, type Step } from './adapt.js';
import { builtInProblem } from './cases.js';
import type { Problem } from './problem.js';
import { HIGHEST_ORDER, type ProblemOptions, type Settings } from './settings.js';
import { userProblem } from './user-problem.js';

export interface Input extends Settings, ProblemOptions, Omit<SharedOptions, 'transition'> {
  /** A `.pvd` file gets every step, and any other the last. The command draws the plots. */
  readonly output: readonly string[];
}

export interface Report {
  readonly problem: string;
  readonly dimension: number;
  readonly order: number;
  readonly hp: boolean;
  readonly ranks: number;
  /** Whether the steps' errors are measured, or only estimated. */
  readonly errorIsExact: boolean;
  readonly steps: readonly Step[];
}

/** Refuses a run that would outgrow the free memory. Collective. */
function checkMemory(problem: Problem, input: Input, communicator: Communicator): void {
  const { treeCount, dimension } = problem.mesh;
  const level = firstLevel(problem, input);
  const memory = { bytes: freeMemory(communicator), ranks: communicator.size };
  // A row of the matrix has about (order + 2)^dimension entries.
  const bytesPerCell = Math.max(
    dimension === 3 ? 4000 : 800,
    24 * ((input.hp ? HIGHEST_ORDER : input.order) + 2) ** dimension,
  );
  const budget = new MemoryBudget({ ...memory, bytesPerCell, remedy: 'Lower it' });
  budget.check(`Level ${level}`, treeCount * (input.order * 2 ** level) ** dimension, 'unknowns');
  budget.check('--max-unknowns', input.maxUnknowns, 'unknowns');
}

/** Up to order 2 a file gets u at the corners. Higher orders go whole into the files that can hold them. */
function outputOf(state: State, { hp, order, onNote }: Input): WriteOptions {
  const { space, u, indicators } = state;
  const estimate = { name: 'estimate', values: indicators };
  if (!hp && order <= 2) return { fields: [atNodes(state), estimate], order: 1, onNote };
  return { fields: [femField(space, 'u', u), estimate, { name: 'order', values: space.orders }], onNote };
}

async function solve(communicator: Communicator, input: Input, report: (line: string) => void): Promise<Report> {
  const { onNote } = input;
  const onFile = guardInputs(input.output);
  const mesh = input.mesh === undefined ? undefined : await readMesh(input.mesh, { ...meshOptions(input), onFile });
  if (mesh !== undefined) checkManifold(mesh);
  const stated =
    mesh === undefined ? builtInProblem(input.case ?? 'lshape', input.shape) : userProblem(input.mesh!, mesh, input);
  const problem = { ...stated, mesh: withSchemes(stated.mesh, input) };
  checkMemory(problem, input, communicator);
  const isSeries = (path: string): boolean => /\.pvd$/i.test(path);
  const series = input.output.filter(isSeries).map((path) => new TimeSeries(path));
  const steps: Step[] = [];
  let last: State | undefined;
  report('solving on the first mesh');
  for (last of solveAdaptively(problem, input, communicator, onNote)) {
    for (const each of series) await each.write(steps.length, last.space.cells, outputOf(last, input));
    const { unknowns, error } = last.step;
    report(`step ${steps.length}: ${formatCount(unknowns)} unknowns, error ${error.toExponential(2)}`);
    steps.push(last.step);
  }
  for (const path of input.output) {
    if (!isSeries(path) && !isPlot(path)) await writeMesh(path, last!.space.cells, outputOf(last!, input));
  }
  return {
    problem: problem.name,
    dimension: problem.mesh.dimension,
    order: input.order,
    hp: input.hp ?? false,
    ranks: communicator.size,
    errorIsExact: (problem.exactGradient ?? problem.exactEnergy) !== undefined,
    steps,
  };
}

const program: RankProgram<Input, Report, string> = (communicator, input, report) =>
  withNotes(communicator, input, (noted) => solve(communicator, noted, report));

export default program;
