import { formatCount } from '@coppice/terminal';
import { describeConvergence, type ConvergenceRow, type Outcome } from './convergence.js';
import { short } from './formulas.js';
import { type Step } from './report.js';
import { describeSeconds, type Seconds } from './stopwatch.js';

/** What every solver that marches in time reports. */
export interface MarchingReport extends Outcome {
  readonly time: number;
  readonly timeSteps: number;
  readonly seconds: Seconds;
  readonly steps: readonly Step[];
  readonly convergence?: readonly ConvergenceRow[];
}

/** The report as text, around the solver's own rows of name and text. `adaptiveNote` follows a range of levels. */
export function describeMarch(
  report: MarchingReport,
  own: readonly (readonly string[])[],
  adaptiveNote: string = '',
): string {
  const { level, maxLevel, convergence } = report;
  const rows = [
    ['levels', level === maxLevel ? `${level}` : `${level} to ${maxLevel}${adaptiveNote}`],
    ['time', `${short(report.time)} after ${formatCount(report.timeSteps)} steps`],
    ['cells', `${formatCount(report.meanCells)} on average, ${formatCount(report.steps.at(-1)!.cells)} at the end`],
    ...own,
    ['seconds', describeSeconds(report.seconds)],
  ];
  const width = rows.reduce((most, [name]) => Math.max(most, name!.length + 1), 13);
  const lines = rows.map(([name, text]) => name!.padEnd(width) + text);
  return [...lines, ...(convergence ? ['', describeConvergence(convergence)] : [])].join('\n');
}
