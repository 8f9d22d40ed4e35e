import { guardInputs, InputError, readMesh, type CoarseMesh, type Communicator } from '@coppice/facade';
import { short } from '../common/formulas.js';
import { meshOptions, withSchemes } from '../common/options.js';
import { isCheckpoint } from '../common/recorder.js';
import { CASES } from './cases/index.js';
import { loadSimulation } from './checkpoint.js';
import type { FlowOptions } from './command.js';
import { march } from './march.js';
import { Outputs } from './outputs.js';
import { Remesher } from './remeshing.js';
import type { FlowReport } from './report.js';
import { checkOptions, defaultSettings, overrideSettings } from './settings.js';
import { settle } from './settle.js';
import { newHistory, Simulation } from './simulation.js';

/** Remeshing starts from at least this many cells. */
const FIRST_CELLS = 1500;

async function meshOf(options: FlowOptions): Promise<CoarseMesh> {
  const onFile = guardInputs(options.output ?? []);
  const { mesh, periodic = [], case: name, shape = options.remesh ? 'triangle' : 'quad' } = options;
  if (mesh === undefined) return withSchemes(CASES[name ?? 'cavity'].mesh(shape), options);
  return withSchemes(await readMesh(mesh, { ...meshOptions(options), periodic, onFile }), options);
}

async function start(communicator: Communicator, options: FlowOptions): Promise<Simulation> {
  const mesh = await meshOf(options);
  const settings = overrideSettings(defaultSettings(options, mesh), options);
  const leastCells = Math.min(FIRST_CELLS, settings.targetCells);
  const first = settings.remesh ? new Remesher(communicator, settings.level, options).start(mesh, leastCells) : mesh;
  return new Simulation(first, communicator, settings, options);
}

async function restart(communicator: Communicator, options: FlowOptions, path: string): Promise<Simulation> {
  // A restart may save its own checkpoint again.
  guardInputs(options.output?.filter((each) => !isCheckpoint(each)) ?? [])(path);
  const saved = await loadSimulation(path, { communicator, plugins: options.plugins?.modules ?? [] });
  const settings = overrideSettings(saved.settings, options);
  // A steady flow may be the first state of an unsteady one, and the reverse.
  const isSameRun = (settings.endTime === null) === (saved.settings.endTime === null);
  const snapshot = isSameRun ? saved : { ...saved, time: 0, lastStep: 0, history: newHistory() };
  const { time, history } = snapshot;
  if (time >= (settings.endTime ?? Infinity) || history.step >= (options.maxSteps ?? Infinity)) {
    const place = `step ${history.step}, at time ${short(time)}`;
    throw new InputError(`${path}: the run is past its end already (${place}). Raise --end-time or --max-steps.`);
  }
  return new Simulation(saved.cells.mesh, communicator, settings, options, snapshot);
}

/** A simulation at time 0, or where its checkpoint left it. Collective. */
export function setUp(communicator: Communicator, options: FlowOptions): Promise<Simulation> {
  checkOptions(options);
  return options.restart === undefined ? start(communicator, options) : restart(communicator, options, options.restart);
}

/** Runs a simulation to its end, and writes the files that the options ask for. Collective. */
export async function run(
  simulation: Simulation,
  options: FlowOptions,
  progress: (text: string) => void = () => undefined,
): Promise<FlowReport> {
  const outputs = new Outputs(simulation, options);
  await (simulation.settings.endTime === null ? settle : march)(
    simulation,
    outputs,
    options.maxSteps ?? Infinity,
    progress,
  );
  await outputs.writeLast();
  simulation.watch.lap('write');
  return simulation.report();
}
