import { isLeadProcess } from '@coppice/facade';
import type { SharedOptions } from './options.js';

/** One entry of a report's `steps`: a cycle of adaptation, or the time steps between two of them. */
export interface Step {
  readonly cells: number;
  readonly unknowns: number;
  /** Null where nothing is known to compare with. */
  readonly error: number | null;
}

/** Prints a report as JSON or as the text that `describe` makes. Under MPI only the first process does. */
export function printReport<Report extends { readonly steps: readonly Step[] }>(
  report: Report,
  options: SharedOptions,
  describe: (report: Report) => string,
): void {
  if (options.mpi && !isLeadProcess()) return;
  process.stdout.write(`${options.json ? JSON.stringify(report, undefined, 2) : describe(report)}\n`);
}

/** Rows of text as columns that are flush right. The first row is the heading. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = (rows[0] ?? []).map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]!.length), 0));
  return rows.map((row) => row.map((text, column) => text.padStart(widths[column]!)).join('  ')).join('\n');
}
