import {
  faceErrorIndicator,
  finishCells,
  gradients,
  markByCount,
  markBySize,
  recoveryEstimate,
  targetSizes,
  type CellMesh,
  type RecoveryEstimate,
} from '@coppice/facade';
import { compileFormulas } from '../common/formulas.js';
import { sample, type Flow } from './flow.js';
import type { Equations } from './scheme/equations.js';
import { drivingSpeed, temperatureScale } from './scheme/scales.js';
import type { Settings } from './settings.js';

/** Speeds below this share of what drives the flow are rounding, and not worth a cell. */
const STILL = 1e-9;
/** The default for Venditti's sizes. */
const TOLERANCE = 0.01;

/** Collective. */
export const isAtRest = (equations: Equations, flow: Flow): boolean =>
  flow.fastest().value < STILL * drivingSpeed(equations, flow);

/** The size of the curl times that of the cell: the speed that turns within it (after Subedi et al.). Collective. */
function vorticityIndicator(flow: Flow): Float64Array {
  const { count, volumes, dimension } = flow.grid;
  const slopes = gradients(flow.field('velocity', flow.velocity, 3));
  return new Float64Array(count).map((_, cell) => {
    const turn = (i: number, j: number): number => slopes[9 * cell + 3 * i + j]! - slopes[9 * cell + 3 * j + i]!;
    return Math.hypot(turn(2, 1), turn(0, 2), turn(1, 0)) * volumes[cell]! ** (1 / dimension);
  });
}

/** Baserinia's errors of all equations, each as a flux of volume, and a temperature's error like them. Collective. */
function faceErrors(equations: Equations, flow: Flow, speed: number): Float64Array {
  const { density, viscosity } = equations.problem;
  const { volumes, dimension } = flow.grid;
  const [velocity, pressure, temperature] = flow.solution();
  const errors = faceErrorIndicator(velocity!, pressure!, { density, viscosity, sum: 'squares' });
  const scales = errors.map((_, i) => 1 / (i === 0 ? density : density * speed));
  if (temperature) {
    // The recovered gradient's error, as the heat that it conducts through a face.
    const { errors: missed } = recoveryEstimate(temperature);
    errors.push(missed.map((error, cell) => error * volumes[cell]! ** (1 / 2 - 1 / dimension)));
    scales.push(equations.problem.heat!.diffusivity / (temperatureScale(equations, flow) || 1));
  }
  return errors[0]!.map((_, cell) =>
    Math.sqrt(errors.reduce((sum, each, i) => sum + (scales[i]! * each[cell]!) ** 2, 0)),
  );
}

/** Venditti's estimates: for the strain, unless the fluid is still, and for the temperature. Collective. */
export function recoveryEstimates(flow: Flow, isStill: boolean): RecoveryEstimate[] {
  const [velocity, , temperature] = flow.solution();
  return [
    ...(isStill ? [] : [recoveryEstimate(velocity!, { measure: 'strain' })]),
    ...(temperature ? [recoveryEstimate(temperature)] : []),
  ];
}

export const relativeError = (estimates: readonly RecoveryEstimate[]): number =>
  Math.max(0, ...estimates.map(({ error, norm }) => (norm > 0 ? error / norm : 0)));

/** How the indicator would change the mesh, up to a count of cells. Undefined if it is content. Collective. */
function indicatorMarks(
  equations: Equations,
  flow: Flow,
  settings: Settings,
  targetCells: number,
): Int8Array | undefined {
  const { grid } = flow;
  const { cells } = grid;
  const { indicator, tolerance = TOLERANCE, level: minLevel, maxLevel, endTime } = settings;
  const limits = { minLevel, maxLevel, buffer: Number(endTime !== null) };
  // Cells merge if their parent would still not be refined. Face errors grow eightfold with that, and the others twofold.
  const coarsenRatio = indicator === 'face-error' ? 0.1 : 0.4;
  const byCount = (errors: Float64Array): Int8Array =>
    markByCount(cells, errors, { ...limits, targetCells, coarsenRatio, atMost: true, balance: 'face' });
  if (indicator === 'none') return undefined;
  const isStill = isAtRest(equations, flow);
  if (isStill && temperatureScale(equations, flow) === 0) return undefined;
  if (indicator === 'vorticity') return isStill ? undefined : byCount(vorticityIndicator(flow));
  if (indicator === 'face-error')
    return byCount(faceErrors(equations, flow, isStill ? Infinity : flow.fastest().value));

  const estimates = recoveryEstimates(flow, isStill);
  if (endTime === null && relativeError(estimates) <= tolerance) return undefined;
  const sizes = targetSizes(cells, estimates, { tolerance });
  const marks = markBySize(cells, sizes, { ...limits, coarsen: endTime !== null });
  if (countAfter(cells, marks, settings) <= targetCells) return marks;
  return byCount(sizes.map((size, cell) => grid.volumes[cell]! ** (1 / grid.dimension) / size));
}

function countAfter(cells: CellMesh, marks: Int8Array, { level: minLevel, maxLevel, transition }: Settings): number {
  return finishCells(cells.adapt(marks, { minLevel, maxLevel }), { transition, partition: false }).globalCellCount;
}

/** Refines where `--where` holds, and coarsens elsewhere. Collective. */
function whereMarks({ grid, time }: Flow, { where }: Settings): Int8Array | undefined {
  if (where === undefined) return undefined;
  const holds = grid.byCell();
  sample(grid, compileFormulas('--where', where, ['test']), time, [holds]);
  return Int8Array.from(holds.subarray(0, grid.count), (value) => (value === 0 ? -1 : 1));
}

/** The largest mark that any source gives each cell. Undefined if there is no source. */
function largestMarks(...sources: (Int8Array | undefined)[]): Int8Array | undefined {
  const given = sources.filter((marks) => marks !== undefined);
  return given.length === 0
    ? undefined
    : given.reduce((all, marks) => all.map((mark, cell) => Math.max(mark, marks[cell]!)));
}

/** The marks of the indicator, of `--where` and of a mixture together. Collective. */
export function markFlow(
  equations: Equations,
  flow: Flow,
  settings: Settings,
  targetCells: number,
): Int8Array | undefined {
  return largestMarks(
    indicatorMarks(equations, flow, settings, targetCells),
    whereMarks(flow, settings),
    equations.problem.mixture?.marks(flow.grid, flow.carried),
  );
}
