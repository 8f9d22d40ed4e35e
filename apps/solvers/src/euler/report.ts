import { short } from '../common/formulas.js';
import { describeMarch, type MarchingReport } from '../common/marching-report.js';
import type { Step } from '../common/report.js';
import type { CaseName, Method } from './command.js';
import type { Measurement } from './problem.js';

export interface EulerStep extends Step {
  readonly step: number;
  readonly time: number;
  /** The mean rate at which the density changed in that step. It falls as a flow gets steady. */
  readonly residual: number;
}

export interface EulerReport extends MarchingReport {
  readonly case: CaseName | null;
  readonly method: Method;
  /** The totals at the end. */
  readonly mass: number;
  readonly energy: number;
  /** As shares of the totals at the start. In a closed box they are rounding. */
  readonly massChange: number;
  readonly energyChange: number;
  readonly measurements: Readonly<Record<string, Measurement>>;
  /** The state before each adaptation, and at the end. */
  readonly steps: readonly EulerStep[];
}

function describeMeasurement({ value, exact }: Measurement): string {
  return `${value === null ? 'not found on this mesh' : short(value)}${exact === null ? '' : ` (exact: ${short(exact)})`}`;
}

export function describeEuler(report: EulerReport): string {
  const { error } = report;
  return describeMarch(report, [
    ['mass', `${short(report.mass)}, changed by ${report.massChange.toExponential(1)} of itself`],
    ['energy', `${short(report.energy)}, changed by ${report.energyChange.toExponential(1)} of itself`],
    ...(error === null ? [] : [['L1 error', error.toExponential(3)]]),
    ...Object.entries(report.measurements).map(([name, measurement]) => [
      name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
      describeMeasurement(measurement),
    ]),
  ]);
}
