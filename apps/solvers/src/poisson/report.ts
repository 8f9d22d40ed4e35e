import { formatCount } from '@coppice/terminal';
import { convergencePlot, type Series } from '../common/plot.js';
import { formatTable } from '../common/report.js';
import type { Step } from './adapt.js';
import type { Report } from './poisson.rank.js';

/** The least-squares exponent in error ~ unknowns^rate, over the last factor of 10 in unknowns. NaN for one step. */
export function convergenceRate(steps: readonly Step[], of: 'error' | 'estimate' = 'error'): number {
  const late = steps.filter(({ unknowns }) => 10 * unknowns >= steps.at(-1)!.unknowns);
  const mean = (value: (step: Step) => number): number =>
    late.reduce((sum, step) => sum + value(step), 0) / late.length;
  const middle = mean(({ unknowns }) => Math.log(unknowns));
  const across = ({ unknowns }: Step): number => Math.log(unknowns) - middle;
  return mean((step) => across(step) * Math.log(step[of])) / mean((step) => across(step) ** 2);
}

const titleOf = ({ problem, order, hp }: Report): string => `${problem}, ${hp ? 'hp' : `order ${order}`}`;

/** The report as a table. */
export function describeReport(report: Report): string {
  const { steps, errorIsExact, hp } = report;
  const errors = errorIsExact ? (['error', 'estimate'] as const) : (['estimate'] as const);
  const rows = steps.map((step, index) => [
    String(index),
    formatCount(step.cells),
    formatCount(step.unknowns),
    ...(hp ? [String(step.order)] : []),
    ...errors.map((name) => step[name].toExponential(3)),
    String(step.iterations),
    step.seconds.toFixed(2),
  ]);
  const lines = [
    titleOf(report),
    formatTable([['step', 'cells', 'unknowns', ...(hp ? ['order'] : []), ...errors, 'iterations', 'seconds'], ...rows]),
  ];
  const rate = convergenceRate(steps);
  if (Number.isFinite(rate)) lines.push(`The ${errors[0]} goes as unknowns^${rate.toFixed(2)}.`);
  return lines.join('\n');
}

/** The report as SVG, with the best rate that elements of its order allow. */
export function plotReport(report: Report): string {
  const { steps, order, dimension } = report;
  const curve = (name: 'error' | 'estimate'): Series => ({
    name,
    points: steps.map((step) => [step.unknowns, step[name]]),
  });
  return convergencePlot({
    title: titleOf(report),
    xLabel: 'unknowns',
    yLabel: 'error in the energy norm',
    series: report.errorIsExact ? [curve('error'), curve('estimate')] : [curve('estimate')],
    slopes: report.hp ? [] : [-order / dimension],
  });
}
