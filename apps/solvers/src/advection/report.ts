import { describeConvergence, type ConvergenceRow, type Outcome } from '../common/convergence.js';
import { short } from '../common/formulas.js';
import { formatCount, type Step } from '../common/report.js';
import { describeSeconds, type Seconds } from '../common/stopwatch.js';

export interface AdvectionReport extends Outcome {
  readonly time: number;
  readonly timeSteps: number;
  readonly adaptEvery: number;
  /** The share of the volume with φ < 0 that was lost, and `error` again. Null if there was none to lose. */
  readonly volumeLoss: number | null;
  /** The change of the integral of φ, over the first integral of |φ|. */
  readonly integralChange: number;
  readonly seconds: Seconds;
  /** The start, the state before each adaptation, and the end. `error` is the volume lost so far. */
  readonly steps: readonly (Step & { readonly step: number; readonly time: number })[];
  readonly convergence?: readonly ConvergenceRow[];
}

export function describeAdvection(report: AdvectionReport): string {
  const { level, maxLevel, volumeLoss, convergence } = report;
  const levels = level === maxLevel ? `${level}` : `${level} to ${maxLevel}, adapted every ${report.adaptEvery} steps`;
  return [
    `levels       ${levels}`,
    `time         ${short(report.time)} after ${formatCount(report.timeSteps)} steps`,
    `cells        ${formatCount(report.meanCells)} on average, ${formatCount(report.steps.at(-1)!.cells)} at the end`,
    `volume loss  ${volumeLoss === null ? 'none to measure: phi starts below 0 in no cell' : `${(100 * volumeLoss).toFixed(2)} %`}`,
    `integral     changed by ${report.integralChange.toExponential(1)}`,
    `seconds      ${describeSeconds(report.seconds)}`,
    ...(convergence ? ['', describeConvergence(convergence)] : []),
  ].join('\n');
}
