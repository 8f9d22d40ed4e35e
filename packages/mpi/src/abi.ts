import type { LibraryHandle } from 'koffi';

/** The handles and constants, which differ between the binary interfaces of MPI. */
export interface Abi {
  readonly handleType: string;
  readonly WORLD: unknown;
  readonly BYTE: unknown;
  readonly DOUBLE: unknown;
  readonly MAX: unknown;
  readonly ANY_SOURCE: number;
  readonly THREAD_FUNNELED: number;
  /** The place of MPI_SOURCE among the ints of a status. */
  readonly SOURCE_IN_STATUS: number;
}

/** Also that of Intel MPI, MVAPICH and Cray MPICH. */
const MPICH: Abi = {
  handleType: 'int',
  WORLD: 0x44000000,
  BYTE: 0x4c00010d,
  DOUBLE: 0x4c00080b,
  MAX: 0x58000001,
  ANY_SOURCE: -2,
  THREAD_FUNNELED: 1,
  SOURCE_IN_STATUS: 2,
};

/** Version 1 of MPI 5's standard ABI. */
const STANDARD: Abi = {
  handleType: 'uintptr_t',
  WORLD: 0x101,
  BYTE: 0x247,
  DOUBLE: 0x214,
  MAX: 0x23,
  ANY_SOURCE: -1,
  THREAD_FUNNELED: 1024,
  SOURCE_IN_STATUS: 0,
};

const openMpi = (library: LibraryHandle): Abi => ({
  handleType: 'void *',
  WORLD: library.symbol('ompi_mpi_comm_world'),
  BYTE: library.symbol('ompi_mpi_byte'),
  DOUBLE: library.symbol('ompi_mpi_double'),
  MAX: library.symbol('ompi_mpi_op_max'),
  ANY_SOURCE: -1,
  THREAD_FUNNELED: 1,
  SOURCE_IN_STATUS: 0,
});

/** Finds out which interface a library has. A wrong guess would be a segfault, so an unknown one throws. */
export function abiOf(library: LibraryHandle): Abi {
  const has = (symbol: string): boolean => {
    try {
      return Boolean(library.symbol(symbol));
    } catch {
      return false;
    }
  };
  // Every MPI 5 has this call, and answers -1 if the library keeps its own interface.
  const major = Int32Array.of(-1);
  if (has('MPI_Abi_get_version'))
    library.func('MPI_Abi_get_version', 'int', ['void *', 'void *'])(major, new Int32Array(1));
  if (major[0] === 1) return STANDARD;
  if (major[0] === -1 && has('ompi_mpi_comm_world')) return openMpi(library);
  if (major[0] === -1 && has('MPIR_Dup_fn')) return MPICH;
  throw new Error("its ABI is not Open MPI's, MPICH's or version 1 of the standard one");
}
