import { byId } from './dom.js';
import { Cancelled } from './engine.js';

/** Shorter work shows no spinner. */
const PATIENCE_MS = 250;

export const showError = (message: string): void => void (byId('error').textContent = message);
export const showNote = (message: string): void => void (byId('note').textContent = message);

/** Runs tasks one after the other. Of those that wait, only the newest of each kind is kept. */
export class Tasks {
  private readonly waiting = new Map<string, () => Promise<void>>();
  private readonly errors = new Map<string, string>();
  private running: { readonly kind: string; readonly since: number } | undefined;

  /** An error goes when the next task ends. That of a `lasting` kind stays until a task of its own kind succeeds. */
  constructor(private readonly lasting: readonly string[]) {}

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  /** `kind` is what the page says while the task runs. */
  add(kind: string, task: () => Promise<void>): void {
    this.waiting.set(kind, task);
    if (this.running === undefined) void this.drain();
  }

  /** For how many milliseconds a task of this kind has been running. */
  age(kind: string): number {
    return this.running?.kind === kind ? performance.now() - this.running.since : 0;
  }

  /** Whether a task of this kind runs or waits. */
  has(kind: string): boolean {
    return this.running?.kind === kind || this.waiting.has(kind);
  }

  hasFailed(kind: string): boolean {
    return this.errors.has(kind);
  }

  dropWaiting(): void {
    this.waiting.clear();
  }

  /** Drops the errors of one kind or of all, which no longer apply. */
  forgetErrors(kind?: string): void {
    if (kind === undefined) this.errors.clear();
    else this.errors.delete(kind);
    this.showErrors();
  }

  private async drain(): Promise<void> {
    document.body.ariaBusy = 'true';
    // A map's iterator also visits what is added meanwhile.
    for (const [kind, task] of this.waiting) {
      this.waiting.delete(kind);
      this.running = { kind, since: performance.now() };
      byId('task').textContent = `${kind}…`;
      const timer = setTimeout(() => (byId('busy').hidden = false), PATIENCE_MS);
      try {
        await task();
        this.end(kind);
      } catch (error) {
        if (!(error instanceof Cancelled)) this.end(kind, (error as Error).message);
      }
      clearTimeout(timer);
    }
    this.running = undefined;
    byId('busy').hidden = true;
    document.body.ariaBusy = 'false';
  }

  private end(kind: string, error?: string): void {
    for (const earlier of this.errors.keys()) {
      if (earlier === kind || !this.lasting.includes(earlier)) this.errors.delete(earlier);
    }
    if (error !== undefined) this.errors.set(kind, error);
    this.showErrors();
  }

  private showErrors(): void {
    showError([...new Set(this.errors.values())].join('\n'));
  }
}
