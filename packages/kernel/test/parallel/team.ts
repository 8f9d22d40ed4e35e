import { simulateRanks, type Communicator, type SimulatedCommunicator, type Traffic } from '@coppice/kernel';

/**
 * Simulated ranks that keep their values from one step of a program to the next, so that only a step is replayed.
 * A step must not fill a cache, such as a forest's ghosts, before its last collective call.
 */
export class Team {
  readonly communicators: Communicator[];
  /** By rank, of the last step. */
  traffic: Traffic[] = [];
  private current!: SimulatedCommunicator;

  constructor(readonly size: number) {
    this.communicators = Array.from({ length: size }, (_, rank) => ({
      rank,
      size,
      exchange: (outgoing) => this.current.exchange(outgoing),
      allGather: (message) => this.current.allGather(message),
      allReduce: (values, operation) => this.current.allReduce(values, operation),
    }));
  }

  start<T>(step: (communicator: Communicator) => T): T[] {
    return this.each(this.communicators, step);
  }

  each<S, T>(values: readonly S[], step: (value: S, rank: number) => T): T[] {
    const measured = simulateRanks(this.size, (communicator) =>
      (this.current = communicator).measure(() => step(values[communicator.rank]!, communicator.rank)),
    );
    this.traffic = measured.map(({ traffic }) => traffic);
    return measured.map(({ result }) => result);
  }
}

/** A number in [0, 1) that depends only on its arguments. */
export function noise(...parts: number[]): number {
  let hash = 0x9e3779b9;
  for (const part of [...parts, 1, 2]) hash = Math.imul(hash ^ (hash >>> 15) ^ part, 0x2c1b3c6d) + 0x297a2d39;
  return ((hash ^ (hash >>> 13)) >>> 0) / 2 ** 32;
}

export const total = (values: Iterable<number>): number => [...values].reduce((sum, value) => sum + value, 0);
