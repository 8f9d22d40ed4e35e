import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The unfinished files of this thread. */
const drafts = new Set<string>();
/** The folders that have been cleared of dead processes' drafts. */
const swept = new Set<string>();

function removeAll(): void {
  for (const draft of drafts) releaseDraft(draft);
}

function onSignal(signal: NodeJS.Signals): void {
  // A program that handles the signal itself may go on, and if it exits we hear of that.
  if (process.listenerCount(signal) > 1) return;
  removeAll();
  process.kill(process.pid, signal);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Removes what killed processes of this machine left in a folder. */
function sweep(folder: string, prefix: string): void {
  if (swept.has(folder)) return;
  swept.add(folder);
  try {
    for (const name of readdirSync(folder)) {
      const pid = name.startsWith(prefix) ? /^(\d+)-[\da-f]{8}\.tmp$/.exec(name.slice(prefix.length))?.[1] : undefined;
      if (pid !== undefined && !isAlive(Number(pid))) rmSync(join(folder, name));
    }
  } catch {
    // A folder may be writable and yet not listable, and another process may have been quicker.
  }
}

/** A new name beside `target`. A file of that name is removed by `releaseDraft`, or else when the process ends. */
export function reserveDraft(target: string): string {
  const prefix = `.coppice-${basename(hostname()).slice(0, 64)}-`;
  sweep(dirname(target), prefix);
  const draft = join(dirname(target), `${prefix}${process.pid}-${randomBytes(4).toString('hex')}.tmp`);
  if (drafts.size === 0) {
    process.on('exit', removeAll);
    for (const signal of SIGNALS) process.on(signal, onSignal);
  }
  drafts.add(draft);
  return draft;
}

/** Removes a draft, unless it has been renamed. */
export function releaseDraft(draft: string): void {
  drafts.delete(draft);
  if (drafts.size === 0) {
    process.off('exit', removeAll);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
  rmSync(draft, { force: true });
}
