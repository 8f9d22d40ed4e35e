export type MpiFlavour = 'openmpi' | 'mpich';

// Both stay on this machine: shared memory for messages, loopback for the launcher.
const LAUNCHERS = {
  openmpi:
    'mpirun.openmpi --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader ' +
    '--mca btl_vader_single_copy_mechanism none --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0',
  mpich: 'mpirun.mpich -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -genv UCX_TLS self,sm',
};

/** The command and arguments that run Node on some ranks: `run(...mpirun('mpich', 2, [CLI, 'refine', ...]))`. */
export function mpirun(flavour: MpiFlavour, ranks: number, nodeArgs: readonly string[]): [string, string[]] {
  const [command, ...flags] = LAUNCHERS[flavour].split(' ');
  return [command!, [...flags, '-n', String(ranks), process.execPath, ...nodeArgs]];
}
