import {
  finishCells,
  markByDoerfler,
  nodeField,
  transfer,
  uniform,
  type Communicator,
  type Forest,
  type NoteListener,
} from '@coppice/facade';
import { checkSpace } from './check-space.js';
import { measure } from './measure.js';
import type { Problem } from './problem.js';
import { recoveryIndicators } from './recovery-estimator.js';
import { residualIndicators } from './residual-estimator.js';
import type { Settings } from './settings.js';
import { solve } from './solve.js';
import { Space } from './space.js';

const INDICATORS = { residual: residualIndicators, recovery: recoveryIndicators };

/** The figures of one cycle. */
export interface Step {
  readonly cells: number;
  /** The nodes that do not hang, those with a given value included. */
  readonly unknowns: number;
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
  readonly space: Space;
  readonly u: Float64Array;
  /** The estimate of each cell's error. */
  readonly indicators: Float64Array;
}

/** The level of the first mesh. */
export function firstLevel({ mesh }: Problem, { level, maxLevel }: Settings): number {
  return level ?? Math.min(maxLevel, Math.max(0, Math.ceil(Math.log2(8 / mesh.treeCount) / mesh.dimension)));
}

/**
 * The root of a squared indicator, to 12 bits. Mirror cells then tie exactly, and so rounding, which differs with the
 * number of ranks, does not decide which of them is refined.
 */
function roughRoot(square: number): number {
  const root = Math.sqrt(square);
  const large = root * (2 ** 41 + 1);
  return large - (large - root);
}

function refine({ space: { cells }, indicators }: State, { uniform: all, theta, maxLevel }: Settings): Forest {
  if (all) return cells.refine(new Uint8Array(cells.cellCount).fill(1), { maxLevel });
  return cells.adapt(markByDoerfler(cells, indicators, { theta, maxLevel }));
}

/** Solve, estimate, mark, refine: yields each solution, until a limit is reached or nothing is left to gain. Collective. */
export function* solveAdaptively(
  problem: Problem,
  settings: Settings,
  communicator?: Communicator,
  onNote?: NoteListener,
): Generator<State> {
  const { order, transition, balance, tolerance, targetError = 0 } = settings;
  let start = performance.now();
  const first = uniform(problem.mesh, firstLevel(problem, settings), communicator && { communicator });
  let space = checkSpace(new Space(problem, finishCells(first, { balance, transition }), order), onNote);
  let guess: Float64Array | undefined;
  for (let count = 1; ; count++) {
    const { u, load, iterations, complexity, noise } = solve(space, { balance, tolerance, guess });
    const squares = INDICATORS[settings.estimator](space, u);
    const estimate = Math.sqrt(space.total(squares.reduce((sum, square) => sum + square, 0)));
    const seconds = (performance.now() - start) / 1000;

    const { energy, error = estimate } = measure(space, u, load);
    const [cells, unknowns] = [space.cells.globalCellCount, space.nodes.globalIndependentCount];
    const step = { cells, unknowns, error, estimate, energy, iterations, complexity, seconds };
    const state = { step, space, u, indicators: squares.map(roughRoot) };
    yield state;
    if (count === settings.steps || (targetError > 0 && error <= targetError)) return;
    if (!settings.uniform && estimate <= noise) return;

    start = performance.now();
    const finer = finishCells(refine(state, settings), { balance, transition });
    if (finer.forest.globalLeafCount === space.cells.forest.globalLeafCount) return;
    const next = new Space(problem, finer, order);
    if (next.nodes.globalIndependentCount > settings.maxUnknowns) return;
    guess = transfer(nodeField(space.nodes, 'u', u), next.nodes).values;
    space = checkSpace(next, onNote);
  }
}
