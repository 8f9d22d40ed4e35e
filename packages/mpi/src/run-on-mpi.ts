import { writeSync } from 'node:fs';
import type { Communicator } from '@coppice/kernel/ranks';
import { InputError } from '@coppice/scheme';
import { launcher } from './launcher.js';
import { loadMpi } from './library.js';
import { MpiCommunicator } from './mpi-communicator.js';
import { World } from './world.js';

/** How long a failed rank waits for the others to reach a collective call, before it aborts the job. */
const PATIENCE_MS = 2000;
/** A launcher may drop what a rank printed just before it aborts. */
const FLUSH_MS = 100;

/** MPI starts once in a process, and ends with it. */
let world: World | undefined;
let isRunning = false;

/** False in the processes that an MPI launcher started as rank 1 or higher. Ask it to print or write only once. */
export function isLeadProcess(): boolean {
  return (world?.rank ?? launcher()?.rank ?? 0) === 0;
}

function abort({ mpi, rank }: World, error: unknown): never {
  const isInput = error instanceof InputError;
  const text = isInput ? error.message : error instanceof Error ? error.stack : String(error);
  writeSync(2, `Rank ${rank} failed: ${text}\n`);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FLUSH_MS);
  mpi.Abort(mpi.WORLD, isInput ? 2 : 1);
  throw error;
}

async function joinWorld(): Promise<World> {
  const joined = new World(await loadMpi());
  let uncaught: unknown;
  process.on('uncaughtExceptionMonitor', (error) => (uncaught = error));
  process.on('exit', (code) => {
    if (isRunning) abort(joined, uncaught ?? `it exited with code ${code} before it returned`);
    joined.leave();
  });
  return joined;
}

/**
 * Runs this process's rank of a program. If any rank throws, all reject with the error of the lowest such rank.
 * @internal
 */
export async function runOnMpi<Result>(program: (communicator: Communicator) => Promise<Result>): Promise<Result> {
  if (isRunning) throw new InputError('Only one MPI run can be under way in a process. Await the first.');
  isRunning = true;
  try {
    world ??= await joinWorld();
    const communicator = new MpiCommunicator(world);
    try {
      const result = await program(communicator);
      communicator.finish();
      return result;
    } catch (error) {
      throw communicator.failure ?? world.fail(error, PATIENCE_MS) ?? abort(world, error);
    }
  } finally {
    isRunning = false;
  }
}
