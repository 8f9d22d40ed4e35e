import type { Communicator, RankProgram } from '@coppice/facade';
import { withNotes } from '../common/checks.js';
import { plotConvergence, studyConvergence } from '../common/convergence.js';
import { withSchemes } from '../common/options.js';
import { isPlot, writePlots } from '../common/recorder.js';
import { advect } from './advect.js';
import type { AdvectionOptions } from './command.js';
import { advectionMesh } from './mesh.js';
import type { AdvectionReport } from './report.js';

async function solve(
  communicator: Communicator,
  options: AdvectionOptions,
  progress: (text: string) => void,
): Promise<AdvectionReport> {
  const mesh = withSchemes(await advectionMesh(options), options);
  const report = await advect(mesh, communicator, options, progress);
  const plots = options.output?.filter(isPlot) ?? [];
  if (plots.length === 0) return report;

  const convergence = await studyConvergence(report, (levels) =>
    advect(mesh, communicator, { ...options, ...levels, output: [] }, progress),
  );
  const labels = { title: 'Advection of a level set', yLabel: 'volume loss' };
  await writePlots(plots, communicator, plotConvergence(convergence, labels, report));
  return { ...report, convergence };
}

const program: RankProgram<AdvectionOptions, AdvectionReport, string> = (communicator, options, progress) =>
  withNotes(communicator, options, (noted) => solve(communicator, noted, progress));

export default program;
