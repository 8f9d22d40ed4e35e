import type { Communicator, RankProgram } from '@coppice/facade';
import { withNotes } from '../common/checks.js';
import { plotConvergence, studyConvergence } from '../common/convergence.js';
import { convergencePlot } from '../common/plot.js';
import { isPlot, writePlots } from '../common/recorder.js';
import type { EulerOptions } from './command.js';
import type { EulerReport } from './report.js';
import { CASES } from './settings.js';
import { Simulation } from './simulation.js';
import { march, setUp } from './solve.js';

/** With no exact solution to compare with, convergence is that towards a steady state. */
function plotResidual({ steps }: EulerReport): string {
  const series = [{ name: 'residual', points: steps.map(({ time, residual }) => [time, residual] as const) }];
  const labels = { title: 'Euler equations', xLabel: 'time', yLabel: 'mean rate of change of the density' };
  return convergencePlot({ ...labels, series, xScale: 'linear' });
}

async function solve(
  communicator: Communicator,
  options: EulerOptions,
  progress: (text: string) => void,
): Promise<EulerReport> {
  const simulation = await setUp(communicator, options);
  const report = await march(simulation, options, progress);
  const plots = options.output?.filter(isPlot) ?? [];
  if (plots.length === 0) return report;
  if (report.case === null || report.error === null) {
    await writePlots(plots, communicator, plotResidual(report));
    return report;
  }

  const { mesh } = simulation.flow.grid.cells;
  const convergence = await studyConvergence(report, (levels) => {
    const settings = { ...simulation.settings, ...levels, endTime: report.time };
    return march(new Simulation(mesh, communicator, settings), {}, progress);
  });
  const { title, errorName } = CASES[report.case];
  await writePlots(plots, communicator, plotConvergence(convergence, { title, yLabel: errorName }, report));
  return { ...report, convergence };
}

const program: RankProgram<EulerOptions, EulerReport, string> = (communicator, options, progress) =>
  withNotes(communicator, options, (noted) => solve(communicator, noted, progress));

export default program;
