import type { Handle } from '../operation.js';
import type { HandleNumbers } from './values.js';

export class StaleHandleError extends Error {
  override readonly name = 'StaleHandleError';
}

/** The objects that the client holds. A number is never used twice, so a stale one cannot name another object. */
export class HandleTable implements HandleNumbers {
  private readonly held = new Map<number, Handle>();
  /** The number given last. */
  last = 0;

  get size(): number {
    return this.held.size;
  }

  add(handle: Handle): number {
    this.held.set(++this.last, handle);
    return this.last;
  }

  get(id: number): Handle {
    const handle = this.held.get(id);
    if (handle) return handle;
    throw new StaleHandleError(`Object ${id} has been freed, or belongs to another engine`);
  }

  free(id: number): void {
    this.held.delete(id);
  }

  /** Takes back the numbers given after `last`, for a reply that is not sent. */
  freeAfter(last: number): void {
    for (let id = last + 1; id <= this.last; id++) this.free(id);
  }
}
