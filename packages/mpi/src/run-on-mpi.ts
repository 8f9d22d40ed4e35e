import { writeSync } from 'node:fs';
import type { Communicator } from '@coppice/kernel/ranks';
import { InputError } from '@coppice/scheme';
import { findLauncher, type Launcher } from './launcher.js';
import { loadMpi, type Mpi } from './library.js';
import { MpiCommunicator } from './mpi-communicator.js';
import { World } from './world.js';

/** How long a failed rank waits for the others to reach a collective call, before it aborts the job. */
const PATIENCE_MS = 2000;
/** A launcher may drop what a rank printed just before it aborts. */
const FLUSH_MS = 100;

/** MPI starts once in a process, and ends with it. */
let joining: Promise<World> | undefined;
let worldRank: number | undefined;
let isRunning = false;

/** False in the processes that an MPI launcher started as rank 1 or higher. Ask it to print or write only once. */
export function isLeadProcess(): boolean {
  return (worldRank ?? findLauncher(false)?.rank ?? 0) === 0;
}

function abort({ mpi, rank }: World, error: unknown): never {
  const isInput = error instanceof InputError;
  const text = isInput ? error.message : error instanceof Error ? error.stack : String(error);
  writeSync(2, `Rank ${rank} failed: ${text}\n`);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FLUSH_MS);
  mpi.Abort(mpi.WORLD, isInput ? 2 : 1);
  throw error;
}

/** A library that cannot reach the launcher takes each process for a job of its own, and all would write the same files. */
function checkSize({ mpi, size }: World, name: string, launcher: Launcher | undefined): void {
  if (launcher === undefined || size >= launcher.leastSize) return;
  mpi.Finalize();
  const remedy = process.env['SLURM_STEP_NUM_TASKS']
    ? 'Give srun --mpi=pmix or --mpi=pmi2'
    : "Use that MPI's own mpirun";
  throw new InputError(
    `The launcher started ${launcher.leastSize} or more processes, but ${name} sees ${size}, so the two do not belong together. ` +
      `${remedy}, or set COPPICE_MPI_LIBRARY to the launcher's library.`,
  );
}

async function joinWorld(): Promise<World> {
  const launcher = findLauncher(true);
  worldRank = launcher?.rank;
  const { mpi, name } = await loadMpi(launcher);
  // From here on, a second attempt must not start MPI again.
  joining = startWorld(mpi, name, launcher);
  return joining;
}

async function startWorld(mpi: Mpi, name: string, launcher: Launcher | undefined): Promise<World> {
  const joined = new World(mpi);
  checkSize(joined, name, launcher);
  worldRank = joined.rank;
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
    const world = await (joining ?? joinWorld());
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
