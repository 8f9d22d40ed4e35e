import { pathToFileURL } from 'node:url';
import { watchingDrafts } from '@coppice/io/node';
import { SERIAL, type Communicator } from '@coppice/kernel';
import { runOnMpi } from '@coppice/mpi';
import { InputError } from '@coppice/scheme';
import { loadProgram, MAX_THREADS, runOnThreads } from '@coppice/threads';

export { isLeadProcess } from '@coppice/mpi';
export type { RankProgram } from '@coppice/threads';

/** Where `runRanks` runs a program, and what it hands over. */
export interface RunRanksOptions<Progress = unknown> {
  /** Worker threads, 1 to 128. The default is 1, which runs in this thread. Under MPI the launcher decides. */
  readonly ranks?: number | undefined;
  /** Runs as one rank of the MPI job that `mpirun` or `srun` started, on Open MPI, MPICH or MPI 5's standard ABI. */
  readonly mpi?: boolean | undefined;
  /** The program's second argument, which it must not change. Threads get it by `structuredClone`. */
  readonly input?: unknown;
  /** Gets what the ranks of this process pass to `report`, in each rank's order. */
  readonly onProgress?: ((progress: Progress, rank: number) => void) | undefined;
}

/**
 * Runs a module's default export, a `RankProgram`, on every rank. A path is taken from the working directory.
 *
 * Resolves to the results of the ranks that this process ran, in rank order: all of them on threads, and under MPI
 * only its own. So the first is rank 0's wherever `isLeadProcess()` holds. Threads return them by `structuredClone`.
 *
 * If a rank throws, exits, or makes another collective call than the rest, all end and the promise rejects with that
 * error. An `InputError` stays one. Under MPI it rejects in every process; but if a rank exits, or the others are still
 * computing 2 s after it threw, it prints its error and aborts the job, with code 2 for an `InputError` and else 1.
 */
export async function runRanks<Result = unknown, Progress = unknown>(
  program: URL | string,
  options: RunRanksOptions<Progress> = {},
): Promise<Result[]> {
  const { ranks = 1, mpi = false, input } = options;
  const onProgress = (progress: unknown, rank: number): void => options.onProgress?.(progress as Progress, rank);
  const url = String(typeof program === 'string' && !/^(file|data):/.test(program) ? pathToFileURL(program) : program);

  const runHere = async (communicator: Communicator): Promise<Result> => {
    if (ranks !== 1 && ranks !== communicator.size) {
      throw new InputError(
        `${ranks} ranks were asked for, but MPI started ${communicator.size}. Leave out the number.`,
      );
    }
    const run = await loadProgram(url);
    return (await run(communicator, input, (progress) => onProgress(progress, communicator.rank))) as Result;
  };

  if (mpi) return [await runOnMpi(runHere)];
  if (!Number.isInteger(ranks) || ranks < 1 || ranks > MAX_THREADS) {
    throw new InputError(`Cannot run ${ranks} ranks on threads: give 1 to ${MAX_THREADS}, or use MPI for more`);
  }
  if (ranks === 1) return [await runHere(SERIAL)];
  return (await watchingDrafts(() => runOnThreads(url, ranks, input, onProgress))) as Result[];
}
