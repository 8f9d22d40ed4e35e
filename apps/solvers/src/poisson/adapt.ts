import {
  cellField,
  finishCells,
  levelCap,
  markByDoerfler,
  nodeField,
  transfer,
  uniform,
  type Communicator,
  type NodeField,
  type NoteListener,
} from '@coppice/facade';
import {
  continuousSpace,
  femField,
  recoveryErrors,
  residualErrors,
  splitOrRaise,
  type ContinuousSpace,
} from '@coppice/fem';
import { checkSpace } from './check-space.js';
import { measure, squaredNorm } from './measure.js';
import { dataOf, type Problem } from './problem.js';
import { HIGHEST_ORDER, type Settings } from './settings.js';
import { solve, total } from './solve.js';

const ESTIMATORS = { residual: residualErrors, recovery: recoveryErrors };

/** The figures of one cycle. */
export interface Step {
  readonly cells: number;
  /** The nodes that do not hang, those with a given value included. */
  readonly unknowns: number;
  /** The highest of any cell. */
  readonly order: number;
  /** In the energy norm. It is the estimate, if the exact solution is unknown. */
  readonly error: number;
  readonly estimate: number;
  /** The integral of |grad u|². */
  readonly energy: number;
  readonly iterations: number;
  /** The unknowns of all multigrid levels, over those of the finest. */
  readonly complexity: number;
  /** To refine, solve and estimate. Measuring the error and writing files are left out. */
  readonly seconds: number;
}

export interface State {
  readonly step: Step;
  readonly space: ContinuousSpace;
  readonly u: Float64Array;
  /** The estimate of each cell's error. */
  readonly indicators: Float64Array;
}

/** The level of the first mesh. */
export function firstLevel({ mesh }: Problem, { level, maxLevel }: Settings): number {
  return (
    level ??
    Math.min(
      maxLevel === 'auto' ? Infinity : maxLevel,
      Math.max(0, Math.ceil(Math.log2(8 / mesh.treeCount) / mesh.dimension)),
    )
  );
}

/**
 * An indicator to 12 bits. Mirror cells then tie exactly, and so rounding, which differs with the
 * number of ranks, does not decide which of them is refined.
 */
function rough(indicator: number): number {
  const large = indicator * (2 ** 41 + 1);
  return large - (large - indicator);
}

export function atNodes({ space, u }: State): NodeField {
  const { nodes, values } = space.atNodes(u);
  return nodeField(nodes, 'u', values);
}

/** The space of the next step, or undefined if no cell can be refined. Collective. */
function refine(state: State, settings: Settings): ContinuousSpace | undefined {
  const { space, u, indicators } = state;
  const { cells } = space;
  const { order, theta, balance, transition } = settings;
  const targetCells = Math.max(1, settings.maxUnknowns / space.maxOrder ** cells.mesh.dimension);
  const maxLevel = settings.maxLevel === 'auto' ? levelCap(atNodes(state), { targetCells }) : settings.maxLevel;
  if (!settings.hp) {
    const marks = settings.uniform
      ? new Int8Array(cells.cellCount).fill(1)
      : markByDoerfler(cells, indicators, { theta, maxLevel });
    const finer = finishCells(cells.adapt(marks, { maxLevel }), { balance, transition });
    return finer.forest.globalLeafCount > cells.forest.globalLeafCount ? continuousSpace(finer, order) : undefined;
  }
  // A cell at the last level can still be raised, so only those that have reached both limits drop out.
  const open = indicators.slice();
  cells.forEachCell(({ index, level }) => {
    if (level >= maxLevel && space.orders[index] === HIGHEST_ORDER) open[index] = 0;
  });
  const { marks, orders } = splitOrRaise(space, u, markByDoerfler(cells, open, { theta }), { maxLevel });
  if (total(space, Number(marks.includes(1) || orders.some((each, cell) => each > space.orders[cell]!))) === 0)
    return undefined;
  const finer = finishCells(cells.adapt(marks), { balance, transition });
  // Where the cells of a transition are cut anew, they get a mean of the old orders.
  const means = transfer(cellField(cells, 'order', Float64Array.from(orders)), finer).values;
  return continuousSpace(
    finer,
    means.map((mean) => Math.ceil(mean - 1e-6)),
  );
}

/** Solve, estimate, mark, refine: yields each solution, until a limit is reached or nothing is left to gain. Collective. */
export function* solveAdaptively(
  problem: Problem,
  settings: Settings,
  communicator?: Communicator,
  onNote?: NoteListener,
): Generator<State> {
  const { transition, balance, tolerance, targetError = 0 } = settings;
  let start = performance.now();
  const first = uniform(problem.mesh, firstLevel(problem, settings), communicator && { communicator });
  let space = checkSpace(continuousSpace(finishCells(first, { balance, transition }), settings.order), onNote);
  let guess: Float64Array | undefined;
  for (let count = 1; ; count++) {
    const solution = solve(problem, space, tolerance, guess);
    const { u, iterations, complexity, noise } = solution;
    const errors = ESTIMATORS[settings.estimator](space, u, dataOf(problem));
    const estimate = Math.sqrt(squaredNorm(space, errors));
    const seconds = (performance.now() - start) / 1000;

    const { energy, error = estimate } = measure(problem, space, solution);
    const [cells, unknowns, order] = [space.cells.globalCellCount, space.globalCount, space.maxOrder];
    const step = { cells, unknowns, order, error, estimate, energy, iterations, complexity, seconds };
    const state = { step, space, u, indicators: errors.map(rough) };
    yield state;
    if (count === settings.steps || (targetError > 0 && error <= targetError)) return;
    if (!settings.uniform && estimate <= noise) return;

    start = performance.now();
    const next = refine(state, settings);
    if (next === undefined || next.globalCount > settings.maxUnknowns) return;
    guess =
      space.nodes === undefined || next.nodes === undefined
        ? femField(space, 'u', u).transfer(next).values
        : transfer(atNodes(state), next.nodes).values.subarray(0, next.count);
    space = checkSpace(next, onNote);
  }
}
