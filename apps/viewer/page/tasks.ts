import { byId } from './dom.js';
import { Cancelled } from './engine.js';

/** Shorter work shows no spinner. */
const PATIENCE_MS = 250;

export const showError = (message: string): void => void (byId('error').textContent = message);
export const showNote = (message: string): void => void (byId('note').textContent = message);

/** Runs tasks one after the other. Of those that wait, only the newest of each kind is kept. */
export class Tasks {
  private readonly waiting = new Map<string, () => Promise<void>>();
  private running: { readonly kind: string; readonly since: number } | undefined;
  private failed: string | undefined;

  /** An error goes when the next task succeeds, unless it came from a task of the `lasting` kind. */
  constructor(private readonly lasting: string) {}

  /** `kind` is what the page says while the task runs. */
  add(kind: string, task: () => Promise<void>): void {
    this.waiting.set(kind, task);
    if (this.running === undefined) void this.drain();
  }

  /** For how many milliseconds a task of this kind has been running. */
  age(kind: string): number {
    return this.running?.kind === kind ? performance.now() - this.running.since : 0;
  }

  dropWaiting(): void {
    this.waiting.clear();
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
        if (this.failed !== this.lasting) showError('');
      } catch (error) {
        if (!(error instanceof Cancelled)) {
          this.failed = kind;
          showError((error as Error).message);
        }
      }
      clearTimeout(timer);
    }
    this.running = undefined;
    byId('busy').hidden = true;
    document.body.ariaBusy = 'false';
  }
}
