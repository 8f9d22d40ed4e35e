import { InputError } from '@coppice/scheme';
import type { LibraryHandle } from 'koffi';
import { launcher } from './launcher.js';

/** The parameters of the calls we make: h is a handle, i an int, p a pointer. */
const SIGNATURES = {
  Init: 'pp',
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

/** Where the two ABIs differ. Open MPI's handles are pointers, MPICH's are ints. */
interface Abi {
  readonly handleType: string;
  readonly WORLD: unknown;
  readonly BYTE: unknown;
  readonly DOUBLE: unknown;
  readonly MAX: unknown;
  readonly ANY_SOURCE: number;
  /** The place of MPI_SOURCE among the ints of a status. */
  readonly SOURCE_IN_STATUS: number;
}

/** MPI's calls without their prefix. An error inside one aborts the job, as is MPI's default. */
export type Mpi = Abi & Record<keyof typeof SIGNATURES | 'yieldCore', (...args: unknown[]) => number>;

const MPICH: Abi = {
  handleType: 'int',
  WORLD: 0x44000000,
  BYTE: 0x4c00010d,
  DOUBLE: 0x4c00080b,
  MAX: 0x58000001,
  ANY_SOURCE: -2,
  SOURCE_IN_STATUS: 2,
};

function abiOf(library: LibraryHandle): Abi {
  try {
    return {
      handleType: 'void *',
      WORLD: library.symbol('ompi_mpi_comm_world'),
      BYTE: library.symbol('ompi_mpi_byte'),
      DOUBLE: library.symbol('ompi_mpi_double'),
      MAX: library.symbol('ompi_mpi_op_max'),
      ANY_SOURCE: -1,
      SOURCE_IN_STATUS: 0,
    };
  } catch {
    return MPICH;
  }
}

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
export async function loadMpi(): Promise<Mpi> {
  const chosen = process.env['COPPICE_MPI_LIBRARY'];
  const names = chosen ? [chosen] : launcher()?.libraries;
  if (!names)
    throw new InputError('MPI was asked for, but no launcher started this process. Put mpirun -n 4 in front.');
  const koffi = await import('koffi').catch(() => {
    throw new InputError('MPI needs the optional package koffi, which does not load. Run: npm install koffi');
  });
  // UCX, a transport of both MPIs, patches brk and mmap as it loads. Under Node that corrupts the heap now and then.
  process.env['UCX_MEM_EVENTS'] ??= 'no';
  let firstCause: string | undefined;
  for (const name of names) {
    try {
      // Global, because the library's own plugins look up its symbols.
      return bind(koffi.load(name, { global: true }));
    } catch (error) {
      firstCause ??= (error as Error).message;
    }
  }
  throw new InputError(`Cannot load MPI from ${names[0]} (${firstCause}). Set COPPICE_MPI_LIBRARY to its path.`);
}
