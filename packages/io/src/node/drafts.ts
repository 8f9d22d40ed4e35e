import { readdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { BroadcastChannel, isMainThread, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Worker threads hear no signals, so they tell the main thread of their drafts: `[path, whether it is unfinished]`. */
const CHANNEL = 'coppice-drafts';

/** The unfinished files of this thread. */
const drafts = new Set<string>();
/** The folders that have been cleared of dead processes' drafts. */
const swept = new Set<string>();

/** The unfinished files of worker threads, by the channel that heard of them. */
const watches = new Map<BroadcastChannel, Set<string>>();

function tellMainThread(draft: string, isUnfinished: boolean): void {
  if (isMainThread) return;
  const channel = new BroadcastChannel(CHANNEL);
  // oxlint-disable-next-line unicorn/require-post-message-target-origin
  channel.postMessage([draft, isUnfinished]);
  channel.close();
}

function hear(heard: Set<string>, [draft, isUnfinished]: [string, boolean]): void {
  if (isUnfinished) heard.add(draft);
  else heard.delete(draft);
}

function removeHeard(channel: BroadcastChannel): void {
  const heard = watches.get(channel)!;
  for (let next; (next = receiveMessageOnPort(channel as unknown as MessagePort));) hear(heard, next.message);
  for (const draft of heard) rmSync(draft, { force: true, recursive: true });
}

/** Listens while there is something to remove. Otherwise a signal must end even a thread that is computing. */
function listenAsNeeded(): void {
  const isNeeded = drafts.size + watches.size > 0;
  if (isNeeded === process.listeners('exit').includes(removeAll)) return;
  const change = isNeeded ? 'on' : 'off';
  process[change]('exit', removeAll);
  for (const signal of SIGNALS) process[change](signal, onSignal);
}

function removeAll(): void {
  for (const channel of watches.keys()) removeHeard(channel);
  watches.clear();
  for (const draft of drafts) releaseDraft(draft);
  listenAsNeeded();
}

/** @internal Awaits work on worker threads, and removes their unfinished files after a signal or a failure. */
export async function watchingDrafts<Result>(work: () => Promise<Result>): Promise<Result> {
  const [channel, heard] = [new BroadcastChannel(CHANNEL), new Set<string>()];
  // oxlint-disable-next-line unicorn/prefer-add-event-listener
  channel.onmessage = (event) => hear(heard, (event as MessageEvent).data);
  watches.set(channel.unref(), heard);
  listenAsNeeded();
  try {
    return await work();
  } catch (error) {
    // With several runs at once, a draft may be another's.
    if (watches.size === 1) removeHeard(channel);
    throw error;
  } finally {
    watches.delete(channel);
    channel.close();
    listenAsNeeded();
  }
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
      if (pid !== undefined && !isAlive(Number(pid))) rmSync(join(folder, name), { recursive: true });
    }
  } catch {
    // A folder may be writable and yet not listable, and another process may have been quicker.
  }
}

/** A new name beside `target`. A file of that name is removed by `releaseDraft`, or else when the process ends. */
export function reserveDraft(target: string): string {
  const prefix = `.coppice-${basename(hostname()).slice(0, 64)}-`;
  sweep(dirname(target), prefix);
  // The file is created only if it does not exist, so the name need not be secret.
  const tag = Math.floor(Math.random() * 2 ** 32)
    .toString(16)
    .padStart(8, '0');
  const draft = join(dirname(target), `${prefix}${process.pid}-${tag}.tmp`);
  drafts.add(draft);
  listenAsNeeded();
  tellMainThread(draft, true);
  return draft;
}

/** Removes a draft, unless it has been renamed. */
export function releaseDraft(draft: string): void {
  drafts.delete(draft);
  listenAsNeeded();
  rmSync(draft, { force: true, recursive: true });
  tellMainThread(draft, false);
}
