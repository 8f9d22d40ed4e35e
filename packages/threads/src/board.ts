/** Messages up to this length are gathered through shared memory, and longer ones through ports. */
export const SLOT_BYTES = 4096;

/** What the ranks post for one collective call. */
export interface Page {
  /** By rank. */
  readonly codes: Float64Array;
  /** By rank: the length of what it gives to a gather. */
  readonly lengths: Float64Array;
  /** At `receiver * size + sender`: 1 if a message waits at the port. */
  readonly mail: Uint8Array;
  /** `SLOT_BYTES` a rank. */
  readonly slots: Uint8Array;
}

/** The memory that all ranks share. */
export interface Board {
  /** The ranks that wait at the barrier, and how often it has opened. */
  readonly barrier: Int32Array;
  /** Calls take turns: a fast rank may write the next page while a slow one reads this, but cannot get further. */
  readonly pages: readonly [Page, Page];
}

export function createBoard(size: number): Board {
  const page = (): Page => ({
    codes: new Float64Array(new SharedArrayBuffer(8 * size)),
    lengths: new Float64Array(new SharedArrayBuffer(8 * size)),
    mail: new Uint8Array(new SharedArrayBuffer(size * size)),
    slots: new Uint8Array(new SharedArrayBuffer(SLOT_BYTES * size)),
  });
  return { barrier: new Int32Array(new SharedArrayBuffer(8)), pages: [page(), page()] };
}

const WAITING = 0;
const OPENINGS = 1;

/** Returns when all ranks have called it. Looks `spins` times before it sleeps, as waking up takes far longer. */
export function meet({ barrier }: Board, size: number, spins: number): void {
  const openings = Atomics.load(barrier, OPENINGS);
  if (Atomics.add(barrier, WAITING, 1) === size - 1) {
    Atomics.store(barrier, WAITING, 0);
    Atomics.add(barrier, OPENINGS, 1);
    Atomics.notify(barrier, OPENINGS);
  }
  for (let looks = 0; Atomics.load(barrier, OPENINGS) === openings; looks++) {
    if (looks >= spins) Atomics.wait(barrier, OPENINGS, openings);
  }
}
