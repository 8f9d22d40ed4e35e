import { InputError } from '@coppice/scheme';
import {
  allocateMessages,
  callCode,
  checkDestinations,
  mismatchError,
  reduceInOrder,
  type Reduction,
} from './collectives.js';
import type { Communicator } from './communicator.js';

/** What one rank communicated during a part of a program. */
export interface Traffic {
  /** Calls of `exchange`. */
  readonly exchanges: number;
  /** Calls of `allGather`. */
  readonly allGathers: number;
  /** Calls of `allReduce`. */
  readonly allReduces: number;
  /** Messages that `exchange` sent to other ranks. */
  readonly messagesSent: number;
  /** The bytes in those messages. */
  readonly bytesSent: number;
  /** The bytes that `allGather` and `allReduce` returned. The former grow with the number of ranks. */
  readonly collectiveBytes: number;
}

/** The communicator that `simulateRanks` hands to a program. */
export interface SimulatedCommunicator extends Communicator {
  /** Runs a part of the program, and tells what this rank communicated in it. Parts may nest. */
  measure<T>(part: () => T): { result: T; traffic: Traffic };
}

/** One collective call. It fills while the ranks arrive, and is read on every later replay. */
interface Step {
  readonly code: number;
  /** For `exchange`, by receiver and then sender. */
  readonly inboxes: Map<number, Uint8Array>[];
  readonly gathered: Uint8Array[];
  readonly terms: Float64Array[];
  reduced?: Float64Array;
}

const PAUSE = new Error('This rank waits for the others. simulateRanks will run it again.');

const NO_TRAFFIC = { exchanges: 0, allGathers: 0, allReduces: 0, messagesSent: 0, bytesSent: 0, collectiveBytes: 0 };

/** One run of one rank: it replays the complete steps, adds its share to the next, and pauses. */
class Replay implements SimulatedCommunicator {
  /** The call at which the rank paused. */
  pausedAt: number | undefined;
  private position = 0;
  private readonly meters: (typeof NO_TRAFFIC)[] = [];

  constructor(
    readonly rank: number,
    readonly size: number,
    private readonly steps: Step[],
    private readonly completeSteps: number,
  ) {}

  exchange(outgoing: ReadonlyMap<number, Uint8Array>): Map<number, Uint8Array> {
    checkDestinations(outgoing, this.size);
    const { inboxes } = this.arrive(callCode('exchange'), (step) => {
      for (const [to, message] of outgoing) (step.inboxes[to] ??= new Map()).set(this.rank, new Uint8Array(message));
    });
    this.count('exchanges', 1);
    for (const [to, message] of outgoing) {
      if (to === this.rank) continue;
      this.count('messagesSent', 1);
      this.count('bytesSent', message.length);
    }
    return new Map(Array.from(inboxes[this.rank] ?? [], ([from, message]) => [from, message.slice()]));
  }

  allGather(message: Uint8Array): Uint8Array[] {
    const { gathered } = this.arrive(callCode('allGather'), (step) => step.gathered.push(new Uint8Array(message)));
    const copies = allocateMessages(gathered.map((each) => each.length));
    this.count('allGathers', 1);
    gathered.forEach((each, from) => {
      copies[from]!.set(each);
      this.count('collectiveBytes', each.length);
    });
    return copies;
  }

  allReduce(values: Float64Array, operation: Reduction): Float64Array {
    const step = this.arrive(callCode(operation, values.length), ({ terms }) => terms.push(values.slice()));
    step.reduced ??= reduceInOrder(step.terms, operation);
    this.count('allReduces', 1);
    this.count('collectiveBytes', values.byteLength);
    return step.reduced.slice();
  }

  measure<T>(part: () => T): { result: T; traffic: Traffic } {
    const traffic = { ...NO_TRAFFIC };
    this.meters.push(traffic);
    try {
      return { result: part(), traffic };
    } finally {
      this.meters.pop();
    }
  }

  private count(what: keyof Traffic, amount: number): void {
    for (const meter of this.meters) meter[what] += amount;
  }

  private arrive(code: number, contribute: (step: Step) => void): Step {
    if (this.pausedAt !== undefined) throw PAUSE;
    const step = (this.steps[this.position] ??= { code, inboxes: [], gathered: [], terms: [] });
    if (this.position++ === this.completeSteps) {
      this.pausedAt = code;
      contribute(step);
      throw PAUSE;
    }
    if (step.code !== code) throw new Error(`Rank ${this.rank} made other calls when run again: it is not repeatable`);
    return step;
  }
}

/**
 * Runs an SPMD program on any number of ranks in this thread, and returns its results by rank.
 *
 * Each rank is run again from the start after every collective call, so the program must be synchronous and
 * repeatable, and must leave alone what lies outside it. With c collective calls it costs up to c + 1 real runs.
 */
export function simulateRanks<T>(size: number, program: (communicator: SimulatedCommunicator) => T): T[] {
  if (!Number.isInteger(size) || size < 1) throw new InputError(`Cannot simulate ${size} ranks: give 1 or more`);
  const steps: Step[] = [];
  for (let completeSteps = 0; ; completeSteps++) {
    const results: T[] = [];
    let firstCode: number | undefined;
    for (let rank = 0; rank < size; rank++) {
      const replay = new Replay(rank, size, steps, completeSteps);
      try {
        results.push(program(replay));
      } catch (error) {
        // The flag decides, not the error, since the program may have caught the pause and thrown another.
        if (replay.pausedAt === undefined) throw error;
      }
      const code = replay.pausedAt ?? callCode('returned');
      firstCode ??= code;
      if (code !== firstCode) throw mismatchError(0, firstCode, rank, code);
    }
    if (firstCode === callCode('returned')) return results;
  }
}
