import { formatCount } from '@coppice/terminal';
import { short } from '../common/formulas.js';
import { describeMarch, type MarchingReport } from '../common/marching-report.js';
import { formatTable, type Step } from '../common/report.js';
import { describeSeconds } from '../common/stopwatch.js';
import type { CaseName } from './command.js';
import type { BoundaryTotals } from './measure.js';
import type { Figures } from './problem.js';

export interface FlowStep extends Step {
  readonly step: number;
  readonly time: number;
  /** Of multigrid: for the pressure in that time step, or in all of a steady flow's steps of Newton's method. */
  readonly iterations: number;
  readonly newtonSteps?: number;
  readonly figures: Figures;
}

export interface Probe {
  readonly point: readonly number[];
  readonly velocity: readonly number[];
  readonly pressure: number;
  readonly temperature?: number;
}

export interface FlowReport extends MarchingReport {
  readonly case: CaseName | null;
  readonly steady: boolean;
  readonly figures: Figures;
  readonly groups: BoundaryTotals;
  readonly probes: readonly Probe[];
  /** A steady flow on each mesh; an unsteady one before each adaptation, and at the end. */
  readonly steps: readonly FlowStep[];
}

/** A name in camel case, as words. */
export const spaced = (name: string): string => name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

const listed = (values: readonly number[]): string => values.map(short).join(', ');

function describeMeshes({ steps, figures, error, seconds }: FlowReport): string {
  const names = Object.keys(figures);
  const heading = ['cells', 'Newton steps', 'cycles', ...names.map(spaced), ...(error === null ? [] : ['error'])];
  const rows = steps.map((step) => [
    ...[step.cells, step.newtonSteps!, step.iterations].map(formatCount),
    ...names.map((name) => step.figures[name]!.toPrecision(6)),
    ...(step.error === null ? [] : [step.error.toExponential(2)]),
  ]);
  return `${formatTable([heading, ...rows])}\n\nseconds: ${describeSeconds(seconds)}`;
}

function describeGroups({ groups }: FlowReport): string[] {
  const rows = Object.entries(groups).map(([name, { force, outflow, heat }]) => [
    name,
    listed(force),
    ...[outflow, ...(heat === undefined ? [] : [heat])].map((value) => String(short(value))),
  ]);
  return rows.length === 0
    ? []
    : [formatTable([['group', 'force', 'outflow', 'heat in'].slice(0, rows[0]!.length), ...rows])];
}

function describeProbes({ probes }: FlowReport): string[] {
  const rows = probes.map(({ point, velocity, pressure, temperature }) =>
    [point, velocity, [pressure], ...(temperature === undefined ? [] : [[temperature]])].map(listed),
  );
  const heading = ['probe', 'velocity', 'pressure', 'temperature'];
  return rows.length === 0 ? [] : [formatTable([heading.slice(0, rows[0]!.length), ...rows])];
}

export function describeFlow(report: FlowReport): string {
  const { steady, figures, error } = report;
  const rows = [
    ...Object.entries(figures).map(([name, value]) => [spaced(name), String(short(value))]),
    ...(error === null ? [] : [['error', error.toExponential(3)]]),
  ];
  const first = steady ? describeMeshes(report) : describeMarch(report, rows);
  return [first, ...describeGroups(report), ...describeProbes(report)].join('\n\n');
}
