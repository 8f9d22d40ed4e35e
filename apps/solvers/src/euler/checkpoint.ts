import { InputError, loadCheckpoint, saveCheckpoint, type CheckpointOptions } from '@coppice/facade';
import { CASE_NAMES, METHODS } from './command.js';

import { VARIABLES } from './gas.js';
import { SLOPES } from './linear-cells.js';
import type { Settings } from './settings.js';
import type { History, Simulation, Snapshot } from './simulation.js';

interface State {
  readonly solver: 'euler';
  readonly settings: Settings;
  readonly time: number;
  readonly history: History;
}

/** Collective. */
export async function saveSimulation(path: string, { flow, settings, history }: Simulation): Promise<void> {
  const state: State = { solver: 'euler', settings, time: flow.time, history };
  await saveCheckpoint(path, flow.grid.cells, { fields: flow.savedFields(), state });
}

/** Any program may write a checkpoint, with any state. */
function isState(state: unknown): state is State {
  const { solver, settings, time, history } = Object(state) as Partial<State>;
  if (solver !== 'euler' || !settings || !history) return false;
  const { gamma, cfl, endTime, adaptEvery, tolerance, level, maxLevel, initial, boundary } = settings;
  const positive = [gamma - 1, cfl, endTime, adaptEvery, tolerance, history.first?.mass, history.first?.energy];
  return (
    positive.every((value) => Number.isFinite(value) && value > 0) &&
    [level, maxLevel, history.step, history.cellSteps, time].every((value) => Number.isFinite(value) && value! >= 0) &&
    (settings.case === null || CASE_NAMES.includes(settings.case)) &&
    METHODS.includes(settings.method ?? 'fv') &&
    typeof settings.transition === 'string' &&
    Array.isArray(history.steps) &&
    Array.isArray(boundary) &&
    [initial, ...boundary].every((text) => typeof text === 'string')
  );
}

/** Collective. */
export async function loadSimulation(
  path: string,
  options: CheckpointOptions,
): Promise<Snapshot & { settings: Settings }> {
  const { cells, fields, state } = await loadCheckpoint(path, options);
  const find = (wanted: string, count: number): Float64Array | undefined =>
    fields.find(({ name, components }) => name === wanted && components === count)?.values;
  const [conserved, slopes] = [find('conserved', VARIABLES), find('slopes', SLOPES)];
  if (conserved === undefined || !isState(state) || (state.settings.method === 'dg' && slopes === undefined))
    throw new InputError(
      `${path}: this checkpoint holds no run of "coppice solve euler". Write one with its -o FILE.coppice.`,
    );
  return {
    cells,
    conserved,
    slopes,
    time: state.time,
    history: state.history,
    settings: state.settings,
  };
}
