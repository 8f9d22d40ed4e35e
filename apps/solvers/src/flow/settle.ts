import { centroids, uniform } from '@coppice/facade';
import { formatCount } from '@coppice/terminal';
import { isAtRest, markFlow, recoveryEstimates, relativeError } from './marks.js';
import { valuesAt } from './measure.js';
import type { Outputs } from './outputs.js';
import { Remesher } from './remeshing.js';
import { DivergenceError } from './scheme/scales.js';
import { SteadySolver } from './scheme/steady.js';
import type { Simulation } from './simulation.js';

/** Newton's method stops at a change of this share of the flow. The next would be far smaller. */
const TOLERANCE = 1e-4;
/** From one mesh to the next, the cells grow by at most this factor. */
const GROWTH = 2;
const MOST_MESHES = 40;

/** Finds the steady flow on one mesh after another, each adapted to the flow on the last. Collective. */
export async function settle(
  simulation: Simulation,
  outputs: Outputs,
  maxSteps: number,
  progress: (text: string) => void,
): Promise<void> {
  const { history, watch } = simulation;
  // A restart has its flow on this mesh already.
  for (let isSolved = history.step > 0; ; isSolved = false) {
    if (!isSolved && solve(simulation, progress)) {
      await outputs.writeFrame(history.step);
      await outputs.save(false);
      watch.lap('write');
    }
    if (history.step >= maxSteps || !adapt(simulation)) break;
  }
  noteMissedTolerance(simulation);
  await outputs.save(true);
}

const isBelowLevel = ({ flow: { grid }, settings }: Simulation): boolean =>
  grid.largest(Number(grid.cells.forest.levels.some((level) => level < settings.level))) === 1;

/** False if a mesh that only prepares the first proper one is too coarse to have a steady flow. */
function solve(simulation: Simulation, progress: (text: string) => void): boolean {
  const { equations, flow, history, watch } = simulation;
  const cells = formatCount(flow.grid.cells.globalCellCount);
  const onStep = (step: number): void => progress(`mesh ${history.step + 1}  ${cells} cells  Newton step ${step}`);
  try {
    const work = new SteadySolver(equations, flow).solve(TOLERANCE, history.step > 0, onStep);
    simulation.count();
    simulation.record(work);
    return true;
  } catch (error) {
    if (error instanceof DivergenceError && isBelowLevel(simulation)) return false;
    throw error;
  } finally {
    watch.lap('solve');
  }
}

function noteMissedTolerance({ equations, flow, settings, shared }: Simulation): void {
  if (settings.indicator !== 'recovery' || settings.tolerance === undefined) return;
  const error = relativeError(recoveryEstimates(flow, isAtRest(equations, flow)));
  if (error <= settings.tolerance) return;
  const message =
    `The estimated error in the gradients is ${error.toPrecision(2)}, and not the tolerance of ${settings.tolerance}. ` +
    'Raise --target-cells or --max-level; at a singular corner it may never fall that far.';
  shared.onNote?.({ kind: 'remark', code: 'tolerance-missed', message });
}

/** Moves the flow to the next mesh. False if this one is the last. */
function adapt(simulation: Simulation): boolean {
  const { flow, equations, settings, history, mesher } = simulation;
  const { cells } = flow.grid;
  if (isBelowLevel(simulation)) {
    const { levels } = cells.forest;
    const marks = new Int8Array(cells.cellCount);
    cells.forEachCell(({ index, leaf }) => void (marks[index] = Number(levels[leaf]! < settings.level)));
    simulation.moveTo(mesher.adapt(cells, marks));
    return true;
  }
  const targetCells = Math.min(settings.targetCells, Math.round(GROWTH * cells.globalCellCount));
  // Venditti's sizes may ask for far fewer cells than they are allowed.
  const isNear = settings.indicator !== 'recovery' || cells.globalCellCount > 0.9 * settings.targetCells;
  const isReached = isNear && history.aimedAt >= settings.targetCells;
  if (history.step >= MOST_MESHES || (settings.remesh && isReached)) return false;
  if (settings.remesh) {
    remesh(simulation, targetCells);
  } else {
    if (settings.level === settings.maxLevel) return false;
    const marks = markFlow(equations, flow, isReached ? { ...settings, indicator: 'none' } : settings, targetCells);
    if (marks === undefined) return false;
    const next = mesher.adapt(cells, isReached ? marks.map((mark) => Math.max(mark, 0)) : marks);
    if (next.globalCellCount === cells.globalCellCount) return false;
    simulation.moveTo(next);
  }
  history.aimedAt = Math.max(history.aimedAt, targetCells);
  return true;
}

function remesh(simulation: Simulation, targetCells: number): void {
  const { flow, mesher, settings, shared } = simulation;
  const mesh = new Remesher(flow.grid.cells.communicator, settings.level, shared).next(flow, targetCells);
  const cells = mesher.start(mesh);
  const packed = flow.pack();
  const all = valuesAt(flow.grid, packed, centroids(uniform(mesh, settings.level)));
  const own = all.slice(packed.components * cells.firstCell, packed.components * (cells.firstCell + cells.cellCount));
  // It is only a first guess, so a cell beyond the old boundary may start from nothing.
  simulation.moveTo(
    cells,
    own.map((value) => value || 0),
  );
}
