import { isLeadProcess, type Note } from '@coppice/facade';
import { printNote } from '@coppice/terminal';
import type { SharedOptions } from './options.js';

/** One entry of a report's `steps`: a cycle of adaptation, or the time steps between two of them. */
export interface Step {
  readonly cells: number;
  readonly unknowns: number;
  /** Null where nothing is known to compare with. */
  readonly error: number | null;
}

/** Prints a report as JSON or as the text that `describe` makes, and its notes to standard error. Under MPI only the first process does. */
export function printReport<Report extends { readonly steps: readonly Step[] }>(
  noted: Report & { readonly notes?: readonly Note[] },
  options: SharedOptions,
  describe: (report: Report) => string,
): void {
  if (options.mpi && !isLeadProcess()) return;
  const { notes = [], ...report } = noted;
  for (const { message } of notes) printNote(message);
  process.stdout.write(`${options.json ? JSON.stringify(report, undefined, 2) : describe(noted)}\n`);
}

/** Rows of text as columns that are flush right. The first row is the heading. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = (rows[0] ?? []).map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]!.length), 0));
  return rows.map((row) => row.map((text, column) => text.padStart(widths[column]!)).join('  ')).join('\n');
}
