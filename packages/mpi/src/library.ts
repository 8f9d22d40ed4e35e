import { constants } from 'node:os';
import { InputError } from '@coppice/scheme';
import type { LibraryHandle } from 'koffi';
import { abiOf, type Abi } from './abi.js';
import { libraryCandidates } from './find-library.js';
import type { Launcher } from './launcher.js';

/** The parameters of the calls we make: h is a handle, i an int, p a pointer. */
const SIGNATURES = {
  Init_thread: 'ppip',
  Finalize: '',
  Abort: 'hi',
  Comm_rank: 'hp',
  Comm_size: 'hp',
  Send: 'pihiih',
  Issend: 'pihiihp',
  Recv: 'pihiihp',
  Iprobe: 'iihpp',
  Get_count: 'php',
  Test: 'ppp',
  Ibarrier: 'hp',
  Bcast: 'pihih',
  Allgather: 'pihpihh',
  Allgatherv: 'pihppphh',
  Iallreduce: 'ppihhhp',
};

/** MPI's calls without their prefix. An error inside one aborts the job, as is MPI's default. */
export type Mpi = Abi & Record<keyof typeof SIGNATURES | 'yieldCore', (...args: unknown[]) => number>;

function bind(library: LibraryHandle): Mpi {
  const abi = abiOf(library);
  const types: Record<string, string> = { h: abi.handleType, i: 'int', p: 'void *' };
  const calls = Object.entries(SIGNATURES).map(([name, letters]) => {
    const parameters = Array.from(letters, (letter) => types[letter]!);
    return [name, library.func(`MPI_${name}`, 'int', parameters)];
  });
  return { ...abi, ...Object.fromEntries(calls), yieldCore: library.func('sched_yield', 'int', []) };
}

/** Loads the library that COPPICE_MPI_LIBRARY names, or else the launcher's. */
export async function loadMpi(launcher: Launcher | undefined): Promise<{ mpi: Mpi; name: string }> {
  const chosen = process.env['COPPICE_MPI_LIBRARY'];
  const names = chosen ? [chosen] : launcher && libraryCandidates(launcher.families);
  if (!names)
    throw new InputError('MPI was asked for, but no launcher started this process. Put mpirun -n 4 in front.');
  const koffi = await import('koffi').catch(() => {
    throw new InputError(
      'MPI needs the optional package koffi, which does not load. Run "npm install koffi", and keep it out of any bundle.',
    );
  });
  // UCX, a transport of both MPIs, patches brk and mmap as it loads. Under Node that corrupts the heap now and then.
  process.env['UCX_MEM_EVENTS'] ??= 'no';
  let firstCause: string | undefined;
  for (const name of names) {
    try {
      // Global, because the library's own plugins look up its symbols.
      const mpi = bind(koffi.load(name, { global: true }));
      // koffi unloads the library as Node shuts down, before Open MPI 5's exit handlers run. This handle is never closed.
      koffi.load(null).func('dlopen', 'void *', ['str', 'int'])(name, constants.dlopen.RTLD_NOW);
      return { mpi, name };
    } catch (error) {
      firstCause ??= (error as Error).message;
    }
  }
  throw new InputError(`Cannot load MPI from ${names[0]} (${firstCause}). Set COPPICE_MPI_LIBRARY to its path.`);
}
