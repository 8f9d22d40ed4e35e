import { execFileSync } from 'node:child_process';
import type { Figures } from './workload.js';

export interface Settings {
  /** The finest level of the shell of hexes. */
  readonly level: number;
  readonly runs: number;
}

/** One line of the report. */
export interface Row {
  readonly what: string;
  /** The figures behind the value, in words. */
  readonly detail: string;
  /** Absent if the peer is. */
  readonly value: number | undefined;
  readonly atLeast?: number;
  readonly atMost?: number;
}

/** A group of rows. Its jobs run in processes of their own, so that each starts cold, as the peer does. */
export interface Suite {
  readonly jobs: Readonly<Record<string, (...args: string[]) => Figures | Promise<Figures>>>;
  measure(settings: Settings, note: (text: string) => void): Row[];
}

export function runJob(name: string, args: readonly (string | number)[], flags: readonly string[] = []): Figures {
  const command = [...flags, process.argv[1]!, '--job', name, ...args.map(String)];
  return JSON.parse(
    execFileSync(process.execPath, command, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }),
  ) as Figures;
}

/** The median of each figure. Where a run measures both sides, they take turns, and share the machine's moods. */
export function medians(runs: number, run: () => Figures): Figures {
  const all = Array.from({ length: runs }, run);
  const median = (name: string): number => all.map((figures) => figures[name]!).toSorted((a, b) => a - b)[runs >> 1]!;
  return Object.fromEntries(Object.keys(all[0]!).map((name) => [name, median(name)]));
}

export const ms = (time: number): string => `${Math.round(time).toLocaleString('en')} ms`;

/** How many times as fast as a peer. */
export function speedUp(what: string, own: number, peer: string, theirs: number | undefined, atLeast: number): Row {
  const detail = `${ms(own)}, ${peer} ${theirs === undefined ? 'absent' : ms(theirs)}`;
  return { what, detail, value: theirs === undefined ? undefined : theirs / own, atLeast };
}

/** Both sides must have done the same work. */
export function checkEqual(what: string, own: number | undefined, theirs: number | undefined): void {
  if (theirs !== undefined && own !== theirs) throw new Error(`${what}: coppice counts ${own}, the peer ${theirs}`);
}
