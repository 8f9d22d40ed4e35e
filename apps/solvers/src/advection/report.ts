import { describeMarch, type MarchingReport } from '../common/marching-report.js';
import type { Step } from '../common/report.js';

export interface AdvectionReport extends MarchingReport {
  readonly adaptEvery: number;
  /** The share of the volume with φ < 0 that was lost, and `error` again. Null if there was none to lose. */
  readonly volumeLoss: number | null;
  /** The change of the integral of φ, over the first integral of |φ|. */
  readonly integralChange: number;
  /** The start, the state before each adaptation, and the end. `error` is the volume lost so far. */
  readonly steps: readonly (Step & { readonly step: number; readonly time: number })[];
}

export function describeAdvection(report: AdvectionReport): string {
  const { volumeLoss } = report;
  const rows = [
    [
      'volume loss',
      volumeLoss === null ? 'none to measure: phi starts below 0 in no cell' : `${(100 * volumeLoss).toFixed(2)} %`,
    ],
    ['integral', `changed by ${report.integralChange.toExponential(1)}`],
  ];
  return describeMarch(report, rows, `, adapted every ${report.adaptEvery} steps`);
}
