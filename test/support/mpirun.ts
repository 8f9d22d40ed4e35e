import { condaPath } from './environment.js';

export type MpiFlavour = 'openmpi' | 'openmpi5' | 'mpich' | 'mpich5';

// All stay on this machine: shared memory for messages, and no other host for the launcher.
const LAUNCHERS = {
  openmpi:
    'mpirun.openmpi --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader ' +
    '--mca btl_vader_single_copy_mechanism none --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0',
  openmpi5: 'mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,sm',
  mpich: 'mpirun.mpich -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -genv UCX_TLS self,sm',
  mpich5: 'mpirun -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -genv UCX_TLS self,sm',
};

/** The flavours that come from conda-forge, and their environments. */
const FROM_CONDA: Partial<Record<MpiFlavour, 'ompi5' | 'mpich5'>> = { openmpi5: 'ompi5', mpich5: 'mpich5' };

/** A program of an MPI, such as its `mpicc`. */
export function mpiTool(flavour: MpiFlavour, name: string): string {
  const environment = FROM_CONDA[flavour];
  return environment ? condaPath(environment, 'bin', name) : `${name}.${flavour}`;
}

/** The command and arguments that run Node on some ranks: `run(...mpirun('mpich', 2, [CLI, 'refine', ...]))`. */
export function mpirun(
  flavour: MpiFlavour,
  ranks: number,
  args: readonly string[],
  program: string = process.execPath,
): [string, string[]] {
  const [, ...flags] = LAUNCHERS[flavour].split(' ');
  return [mpiTool(flavour, 'mpirun'), [...flags, '-n', String(ranks), program, ...args]];
}
