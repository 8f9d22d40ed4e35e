import {
  checkOutput,
  createMesh,
  guardInputs,
  InputError,
  readMesh,
  type CoarseMesh,
  type Communicator,
} from '@coppice/facade';
import { short } from '../common/formulas.js';
import { describeProgress } from '../common/marching.js';
import { meshOptions, withSchemes } from '../common/options.js';
import { isCheckpoint, Recorder } from '../common/recorder.js';
import { loadSimulation, saveSimulation } from './checkpoint.js';
import type { EulerOptions } from './command.js';
import type { EulerReport } from './report.js';
import { CASES, checkOptions, defaultSettings, overrideSettings } from './settings.js';
import { Simulation } from './simulation.js';

function caseMesh({ case: name = 'sod', shape = 'quad' }: EulerOptions): CoarseMesh {
  const unit = createMesh(
    shape === 'line' ? shape : `${shape === 'quad' || shape === 'triangle' ? 'square' : 'cube'}:${shape}`,
  );
  if (unit.dimension < CASES[name].leastDimension)
    throw new InputError(`--case ${name} needs a 2D or 3D --shape, not ${shape}.`);
  return CASES[name].mesh(unit);
}

/** A simulation at time 0, or where its checkpoint left it. Collective. */
export async function setUp(communicator: Communicator, options: EulerOptions): Promise<Simulation> {
  checkOptions(options);
  const { output = [] } = options;
  const onFile = guardInputs(output);
  // A restart may save its own checkpoint again.
  if (options.restart !== undefined) guardInputs(output.filter((path) => !isCheckpoint(path)))(options.restart);
  const snapshot =
    options.restart === undefined
      ? undefined
      : await loadSimulation(options.restart, { communicator, plugins: options.plugins?.modules ?? [] });
  const mesh =
    snapshot?.cells.mesh ??
    withSchemes(
      options.mesh === undefined
        ? caseMesh(options)
        : await readMesh(options.mesh, { ...meshOptions(options), periodic: options.periodic ?? [], onFile }),
      options,
    );
  const settings = overrideSettings(snapshot?.settings ?? defaultSettings(options, mesh), options);
  if (snapshot && (snapshot.time >= settings.endTime || snapshot.history.step >= (options.maxSteps ?? Infinity))) {
    const place = `step ${snapshot.history.step}, at time ${short(snapshot.time)}`;
    throw new InputError(
      `${options.restart}: the run is past its end already (${place}). Raise --end-time or --max-steps.`,
    );
  }
  return new Simulation(mesh, communicator, settings, snapshot, options.onNote);
}

/** Runs a simulation to its end, and writes the meshes and checkpoints that the options ask for. Collective. */
export async function march(
  simulation: Simulation,
  options: EulerOptions,
  progress: (text: string) => void = () => undefined,
): Promise<EulerReport> {
  const { history, watch } = simulation;
  const { endTime, level, maxLevel, transition } = simulation.settings;
  const { output = [], maxSteps = Infinity, checkpointEvery = Infinity } = options;
  const checkpoints = output.filter(isCheckpoint);
  for (const path of checkpoints) checkOutput(path);
  if (checkpoints.length === 0 && options.checkpointEvery !== undefined)
    throw new InputError('--checkpoint-every needs a file to write. Add -o FILE.coppice.');
  const others = { ...options, output: output.filter((path) => !isCheckpoint(path)) };
  const recorder = new Recorder(others, endTime, level < maxLevel && transition === 'none');

  for (;;) {
    const { time, grid } = simulation.flow;
    const isOver = time >= endTime || history.step >= maxSteps;
    const nextTime = isOver ? time : simulation.nextTime();
    watch.lap('solve');
    if (recorder.isDue(time)) await recorder.writeFrame(time, grid.cells, simulation.fields());
    // The step that lands on the end is cut short. The checkpoint comes before it, so that a restart with a later
    // end takes the very steps of an unbroken run.
    const isLastChance = isOver || nextTime >= endTime;
    if (time < endTime && (isLastChance || (history.step > 0 && history.step % checkpointEvery === 0)))
      for (const path of checkpoints) await saveSimulation(path, simulation);
    watch.lap('write');
    if (isOver) break;
    simulation.advanceTo(Math.min(nextTime, endTime));
    progress(describeProgress(simulation.flow.time, endTime, history.step, grid.cells.globalCellCount));
  }

  if (others.output.length > 0) await recorder.writeLast(simulation.flow.grid.cells, simulation.fields());
  watch.lap('write');
  return simulation.report();
}
