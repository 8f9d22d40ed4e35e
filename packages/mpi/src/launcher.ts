export type Family = 'Open MPI' | 'MPICH';

interface Kind {
  /** The variable that gives a process its rank. */
  readonly rank: string;
  /** Variables that count the job's processes, or else those on this machine. */
  readonly sizes: readonly string[];
  /** The libraries that can talk to this launcher. */
  readonly families: readonly Family[];
}

// In this order, since `mpirun` inside a Slurm job passes on Slurm's variables too.
const MPI_LAUNCHERS: readonly Kind[] = [
  { rank: 'OMPI_COMM_WORLD_RANK', sizes: ['OMPI_COMM_WORLD_SIZE'], families: ['Open MPI'] },
  { rank: 'PMI_RANK', sizes: ['PMI_SIZE'], families: ['MPICH'] },
  // MPICH's `mpiexec -pmi-port`.
  { rank: 'PMI_ID', sizes: ['MPI_LOCALNRANKS'], families: ['MPICH'] },
  { rank: 'PMIX_RANK', sizes: ['MPI_LOCALNRANKS', 'SLURM_STEP_NUM_TASKS'], families: ['Open MPI', 'MPICH'] },
];
const SRUN: Kind = { rank: 'SLURM_PROCID', sizes: ['SLURM_STEP_NUM_TASKS'], families: ['MPICH', 'Open MPI'] };

/** What the launcher of a process says of it. */
export interface Launcher {
  readonly rank: number;
  /** The job has at least so many processes. */
  readonly leastSize: number;
  readonly families: readonly Family[];
}

/** With `isMpiJob`, a plain `srun` counts too. Otherwise its tasks may be as many separate runs. */
export function findLauncher(isMpiJob: boolean, env: NodeJS.ProcessEnv = process.env): Launcher | undefined {
  // A batch script has a SLURM_PROCID as well, but it is no step.
  const isStep = isMpiJob && env['SLURM_STEP_NUM_TASKS'];
  const kind = [...MPI_LAUNCHERS, ...(isStep ? [SRUN] : [])].find(({ rank }) => env[rank]);
  if (kind === undefined) return undefined;
  const rank = Number(env[kind.rank]);
  const size = kind.sizes.map((name) => Number(env[name])).find((count) => count > 0) ?? 1;
  return { rank, leastSize: Math.max(size, rank + 1), families: kind.families };
}
