import { formatCount } from '@coppice/terminal';
import type { Levels } from './marching.js';
import { convergencePlot } from './plot.js';
import { formatTable } from './report.js';

/** What a convergence study needs to know of a run. */
export interface Outcome extends Levels {
  readonly dimension: number;
  readonly meanCells: number;
  readonly error: number | null;
}

export interface ConvergenceRow {
  readonly maxLevel: number;
  readonly meanCells: number;
  readonly error: number | null;
  /** The power of the finest cells' size with which the error fell since the row before. */
  readonly order: number | null;
}

const COARSER_RUNS = 3;

/** Repeats a finished run with up to three levels fewer, and lists them all from coarse to fine. */
export async function studyConvergence(
  finest: Outcome,
  run: (levels: Levels) => Promise<Outcome>,
): Promise<ConvergenceRow[]> {
  const outcomes: Outcome[] = [];
  for (let maxLevel = Math.max(0, finest.maxLevel - COARSER_RUNS); maxLevel < finest.maxLevel; maxLevel++)
    outcomes.push(await run({ level: Math.min(finest.level, maxLevel), maxLevel }));
  return [...outcomes, finest].map(({ maxLevel, meanCells, error }, i) => {
    const order = Math.log2(Math.abs((outcomes[i - 1]?.error ?? NaN) / (error ?? NaN)));
    return { maxLevel, meanCells, error, order: Number.isFinite(order) ? order : null };
  });
}

/** Plots error against cells, beside the slope of a first-order method on uniform meshes. */
export function plotConvergence(
  rows: readonly ConvergenceRow[],
  labels: { readonly title: string; readonly yLabel: string },
  { dimension, level, maxLevel }: Outcome,
): string {
  const points = rows.map(({ meanCells, error }) => [meanCells, Math.abs(error ?? NaN)] as const);
  const series = [{ name: level === maxLevel ? 'uniform' : 'adaptive', points }];
  const slopes = [{ slope: -1 / dimension, label: 'first order, uniform' }];
  return convergencePlot({ ...labels, xLabel: 'mean cells', series, slopes });
}

export function describeConvergence(rows: readonly ConvergenceRow[]): string {
  const texts = rows.map(({ maxLevel, meanCells, error, order }) => [
    String(maxLevel),
    formatCount(meanCells),
    error?.toExponential(3) ?? '-',
    order?.toFixed(2) ?? '-',
  ]);
  return formatTable([['finest level', 'mean cells', 'error', 'order'], ...texts]);
}
