import { InputError, loadCheckpoint, saveCheckpoint, type CellField, type CheckpointOptions } from '@coppice/facade';
import { CASE_NAMES, INDICATORS } from './command.js';
import type { Settings } from './settings.js';
import type { History, Simulation, Snapshot } from './simulation.js';

interface State {
  readonly solver: 'flow';
  readonly settings: Settings;
  readonly time: number;
  readonly lastStep: number;
  readonly history: History;
}

/** Collective. */
export async function saveSimulation(path: string, { flow, settings, history }: Simulation): Promise<void> {
  // A run that is stopped early reports that step, which an unbroken one does not.
  const every = settings.endTime === null ? 1 : settings.adaptEvery;
  const steps = history.steps.filter(({ step }) => step < history.step || step % every === 0);
  const { time, lastStep } = flow;
  const state: State = { solver: 'flow', settings, time, lastStep, history: { ...history, steps } };
  await saveCheckpoint(path, flow.grid.cells, { fields: [flow.pack(), ...flow.carried], state });
}

/** Any program may write a checkpoint, with any state. */
function isState(state: unknown): state is State {
  const { solver, settings, time, lastStep, history } = Object(state) as Partial<State>;
  if (solver !== 'flow' || !settings || !history) return false;
  const { cfl, endTime, adaptEvery, targetCells, tolerance, level, maxLevel, probe } = settings;
  const counts = [level, maxLevel, time, lastStep, history.step, history.cellSteps, history.speed, history.aimedAt];
  return (
    [cfl, endTime ?? 1, adaptEvery, targetCells, tolerance ?? 1].every(
      (value) => Number.isFinite(value) && value > 0,
    ) &&
    counts.every((value) => Number.isFinite(value) && value! >= 0) &&
    (settings.case === null ? settings.viscosity! > 0 : CASE_NAMES.includes(settings.case)) &&
    INDICATORS.includes(settings.indicator) &&
    [probe, history.steps, history.signal?.time].every(Array.isArray)
  );
}

/** Collective. */
export async function loadSimulation(
  path: string,
  options: CheckpointOptions,
): Promise<Snapshot & { settings: Settings }> {
  const { cells, fields, state } = await loadCheckpoint(path, options);
  const [packed, ...carried] = fields as CellField[];
  if (packed?.name !== 'flow' || !isState(state))
    throw new InputError(
      `${path}: this checkpoint holds no run of "coppice solve flow". Write one with its -o FILE.coppice.`,
    );
  return { ...state, cells, values: packed.values, carried };
}
