/** The variable in which a launcher gives a process its rank, and the libraries that go with that launcher. */
const OPEN_MPI = ['libmpi.so.40', 'libmpi.40.dylib'];
const MPICH = ['libmpich.so.12', 'libmpi.so.12', 'libmpi_cray.so.12', 'libmpi.12.dylib'];
const LAUNCHERS = [
  { variable: 'OMPI_COMM_WORLD_RANK', libraries: OPEN_MPI },
  { variable: 'PMI_RANK', libraries: MPICH },
  { variable: 'PMIX_RANK', libraries: [...OPEN_MPI, ...MPICH] },
];

/** What the launcher of this process says, if it has one. */
export function launcher(): { rank: number; libraries: readonly string[] } | undefined {
  const found = LAUNCHERS.find(({ variable }) => process.env[variable]);
  return found && { rank: Number(process.env[found.variable]), libraries: found.libraries };
}
