import { formatCount } from './format-count.js';

/** Text from a file must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (sign) => `\\x${sign.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

export function printJson(report: unknown): void {
  process.stdout.write(`${JSON.stringify(report, undefined, 2)}\n`);
}

/** A remark beside the report. It goes to standard error, so that `--json` stays pure. */
export function printNote(text: string): void {
  process.stderr.write(`coppice: ${printable(text)}\n`);
}

/** The rows of a report that count leaves: in all, and by level if there are several. */
export function leafRows(leaves: number, perLevel: Readonly<Record<string, number>>): string[][] {
  const [total, levels] = [formatCount(leaves), Object.entries(perLevel)];
  if (levels.length === 1) return [['leaves', `${total} at level ${levels[0]![0]}`]];
  const rows = levels.map(([level, count]) => ['', `${formatCount(count).padStart(total.length)} at level ${level}`]);
  return [['leaves', total], ...rows];
}

/** Such as "2,240 hex, 576 pyramid". */
export function formatCounts(counts: Readonly<Partial<Record<string, number>>>): string {
  return Object.entries(counts)
    .map(([name, count]) => `${formatCount(count!)} ${name}`)
    .join(', ');
}

export function rounded(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}

/** What the measure of a mesh is called, by its dimension. */
export const MEASURES = ['count', 'length', 'area', 'volume'] as const;

/** Rows as columns that are flush left. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = (rows[0] ?? []).map((_, column) => width(column));
  const line = (row: readonly string[]): string => row.map((text, i) => text.padEnd(widths[i] ?? 0)).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}
