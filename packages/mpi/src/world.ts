import { callCode, mismatchError, packError, unpackError } from '@coppice/kernel/ranks';
import type { Mpi } from './library.js';

/** Typed arrays on a buffer of their own stay where they are, while MPI holds on to them. Small plain ones may move. */
export const pinned = (bytes: number): ArrayBuffer => new ArrayBuffer(bytes);

const FAILED = -1;
const SPIN_MS = 1;

/** All processes of the job, and the roll call that opens each collective call to see that they are in step. */
export class World {
  readonly rank: number;
  readonly size: number;
  /** Scratch for an MPI_Status and for one int. */
  readonly status = new Int32Array(pinned(64));
  readonly int = new Int32Array(pinned(4));
  private readonly request = new Uint8Array(pinned(8));
  private readonly mine = new Float64Array(pinned(16));
  private readonly extremes = new Float64Array(pinned(16));
  private readonly pillow = new Int32Array(new SharedArrayBuffer(4));

  constructor(readonly mpi: Mpi) {
    // Node has threads of its own, though only this one calls MPI.
    mpi.Init_thread(null, null, mpi.THREAD_FUNNELED, this.int);
    mpi.Comm_rank(mpi.WORLD, this.int);
    this.rank = this.int[0]!;
    mpi.Comm_size(mpi.WORLD, this.int);
    this.size = this.int[0]!;
  }

  isComplete(request: Uint8Array): boolean {
    this.mpi.Test(request, this.int, this.status);
    return this.int[0] !== 0;
  }

  /** Waits for all ranks. Returns the error on which they agree, if one has failed or makes another call. */
  checkIn(code: number): Error | undefined {
    this.rollCall(code, Infinity);
    return this.verdict();
  }

  /** Tells the others of a failure, and returns the error on which all agree, or nothing if they take too long. */
  fail(error: unknown, patienceMs: number): Error | undefined {
    return this.rollCall(FAILED, patienceMs) ? this.verdict(error) : undefined;
  }

  /** Answers every roll call until all processes exit, so that none waits for this one. */
  leave(): void {
    while (this.checkIn(callCode('exited')));
    this.mpi.Finalize();
  }

  /** One reduction finds the least and the greatest of (code, rank). */
  private rollCall(code: number, patienceMs: number): boolean {
    const { mpi, mine } = this;
    mine[0] = code * this.size + this.rank;
    mine[1] = -mine[0];
    mpi.Iallreduce(mine, this.extremes, 2, mpi.DOUBLE, mpi.MAX, mpi.WORLD, this.request);
    for (const start = performance.now(); !this.isComplete(this.request);) {
      const waited = performance.now() - start;
      if (waited > patienceMs) return false;
      if (waited > SPIN_MS) Atomics.wait(this.pillow, 0, 0, 0.05);
      else mpi.yieldCore();
    }
    return true;
  }

  private verdict(ownError?: unknown): Error | undefined {
    const [low, high] = [-this.extremes[1]!, this.extremes[0]!].map((key) => {
      const code = Math.floor(key / this.size);
      return { code, rank: key - code * this.size };
    });
    if (low!.code === FAILED) return this.shareError(low!.rank, ownError);
    return low!.code === high!.code ? undefined : mismatchError(low!.rank, low!.code, high!.rank, high!.code);
  }

  private shareError(from: number, ownError: unknown): Error {
    const { mpi, int } = this;
    const text = Buffer.from(from === this.rank ? JSON.stringify(packError(ownError, from)) : '');
    int[0] = text.length;
    mpi.Bcast(int, 4, mpi.BYTE, from, mpi.WORLD);
    const shared = from === this.rank ? text : Buffer.alloc(int[0]);
    mpi.Bcast(shared, shared.length, mpi.BYTE, from, mpi.WORLD);
    return unpackError(JSON.parse(shared.toString()));
  }
}
