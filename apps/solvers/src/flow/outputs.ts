import { checkOutput, InputError } from '@coppice/facade';
import { convergencePlot, type Plot } from '../common/plot.js';
import { isCheckpoint, isPlot, Recorder, writePlots } from '../common/recorder.js';
import { CASES } from './cases/index.js';
import { saveSimulation } from './checkpoint.js';
import type { FlowOptions } from './command.js';
import { spaced } from './report.js';
import type { Simulation } from './simulation.js';

/** The files that `-o` asks for. Writing never alters a run. Methods are collective. */
export class Outputs {
  private readonly recorder: Recorder;
  private readonly checkpoints: string[];

  /** Refuses now what could not be written later. */
  constructor(
    private readonly simulation: Simulation,
    private readonly options: FlowOptions,
  ) {
    const { endTime, level, maxLevel, transition } = simulation.settings;
    const { output = [] } = options;
    this.checkpoints = output.filter(isCheckpoint);
    for (const path of this.checkpoints) checkOutput(path);
    if (this.checkpoints.length === 0 && options.checkpointEvery !== undefined)
      throw new InputError('--checkpoint-every needs a file to write. Add -o FILE.coppice.');
    // A steady flow has a frame for each mesh, whose number is its time.
    const others = {
      ...options,
      ...(endTime === null && { frames: 1 }),
      output: output.filter((path) => !isCheckpoint(path)),
    };
    this.recorder = new Recorder(others, endTime ?? 1, level < maxLevel && transition === 'none');
  }

  /** If one is due. */
  async writeFrame(time: number): Promise<void> {
    const { recorder, simulation } = this;
    if (recorder.isDue(time)) await recorder.writeFrame(time, simulation.flow.grid.cells, simulation.fields());
  }

  /** Writes the checkpoints, if they are due. */
  async save(isLast: boolean): Promise<void> {
    const { step } = this.simulation.history;
    if (!isLast && (step === 0 || step % (this.options.checkpointEvery ?? Infinity) !== 0)) return;
    for (const path of this.checkpoints) await saveSimulation(path, this.simulation);
  }

  async writeLast(): Promise<void> {
    const { simulation, options } = this;
    const { cells } = simulation.flow.grid;
    await this.recorder.writeLast(cells, simulation.fields());
    const plots = options.output?.filter(isPlot) ?? [];
    if (plots.length > 0) await writePlots(plots, cells.communicator, convergencePlot(plotOf(simulation)));
  }
}

/** A steady flow's error or main figure against its cells; an unsteady one's forces or main figure against time. */
function plotOf({ settings, history: { steps, signal }, problem, flow }: Simulation): Plot {
  const title = settings.case ? CASES[settings.case].title : 'Incompressible flow';
  const last = steps.at(-1)!;
  const name = Object.keys(last.figures)[1] ?? 'kineticEnergy';
  const figure = { title, yLabel: spaced(name), yScale: 'linear' } as const;
  if (settings.endTime === null) {
    const points = steps.map(({ cells, error, figures }) => [cells, error ?? figures[name]!] as const);
    const series = [{ name: settings.remesh ? 'remeshed' : 'forest', points }];
    if (last.error === null) return { ...figure, xLabel: 'cells', series };
    const yLabel = problem.published
      ? `relative error in the ${spaced(problem.published.figure)}`
      : 'error in the velocity';
    const { dimension } = flow.grid;
    return { title, xLabel: 'cells', yLabel, series, slopes: [{ slope: -2 / dimension, label: 'second order' }] };
  }
  const inTime = { ...figure, xLabel: 'time', xScale: 'linear' } as const;
  if (problem.body === undefined)
    return {
      ...inTime,
      series: [{ name: spaced(name), points: steps.map(({ time, figures }) => [time, figures[name]!]) }],
    };
  // The start from rest is a blow that would dwarf all else.
  const isShown = ([time]: readonly [number, number]): boolean => time > last.time / 50;
  const series = (['drag', 'lift'] as const).map((force) => ({
    name: force,
    points: signal.time.map((time, i) => [time, signal[force][i]!] as const).filter(isShown),
  }));
  return { ...inTime, yLabel: 'force', series };
}
