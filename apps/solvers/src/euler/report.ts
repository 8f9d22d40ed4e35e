import { describeConvergence, type ConvergenceRow, type Outcome } from '../common/convergence.js';
import { short } from '../common/formulas.js';
import { formatCount, type Step } from '../common/report.js';
import { describeSeconds, type Seconds } from '../common/stopwatch.js';
import type { CaseName } from './command.js';
import type { Measurement } from './problem.js';

export interface EulerStep extends Step {
  readonly step: number;
  readonly time: number;
  /** The mean rate at which the density changed in that step. It falls as a flow gets steady. */
  readonly residual: number;
}

export interface EulerReport extends Outcome {
  readonly case: CaseName | null;
  readonly time: number;
  readonly timeSteps: number;
  /** The totals at the end. */
  readonly mass: number;
  readonly energy: number;
  /** As shares of the totals at the start. In a closed box they are rounding. */
  readonly massChange: number;
  readonly energyChange: number;
  readonly measurements: Readonly<Record<string, Measurement>>;
  readonly seconds: Seconds;
  /** The state before each adaptation, and at the end. */
  readonly steps: readonly EulerStep[];
  readonly convergence?: readonly ConvergenceRow[];
}

function describeMeasurement({ value, exact }: Measurement): string {
  return `${value === null ? 'not found on this mesh' : short(value)}${exact === null ? '' : ` (exact: ${short(exact)})`}`;
}

export function describeEuler(report: EulerReport): string {
  const { level, maxLevel, error, convergence } = report;
  const rows = [
    ['levels', level === maxLevel ? `${level}` : `${level} to ${maxLevel}`],
    ['time', `${short(report.time)} after ${formatCount(report.timeSteps)} steps`],
    ['cells', `${formatCount(report.meanCells)} on average, ${formatCount(report.steps.at(-1)!.cells)} at the end`],
    ['mass', `${short(report.mass)}, changed by ${report.massChange.toExponential(1)} of itself`],
    ['energy', `${short(report.energy)}, changed by ${report.energyChange.toExponential(1)} of itself`],
    ...(error === null ? [] : [['L1 error', error.toExponential(3)]]),
    ...Object.entries(report.measurements).map(([name, measurement]) => [
      name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
      describeMeasurement(measurement),
    ]),
    ['seconds', describeSeconds(report.seconds)],
  ];
  const lines = rows.map(([name, text]) => name!.padEnd(13) + text);
  return [...lines, ...(convergence ? ['', describeConvergence(convergence)] : [])].join('\n');
}
