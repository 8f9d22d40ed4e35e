import { repeated, wholeNumber } from '@coppice/terminal';
import type { Command } from 'commander';

/** What `addSharedOptions` adds to a command's options. */
export interface SharedOptions {
  readonly ranks?: number | undefined;
  readonly mpi?: boolean | undefined;
  readonly json?: boolean | undefined;
  /** Every `-o`, in order. */
  readonly output?: readonly string[] | undefined;
}

/** Adds `--ranks`, `--mpi`, `--json` and `-o`. `outputs` tells the user which files this solver writes. */
export function addSharedOptions(command: Command, outputs: string): Command {
  return command
    .option('--ranks <n>', 'run on this many worker threads', wholeNumber('--ranks', 1, 128))
    .option('--mpi', 'take the ranks from mpirun')
    .option('-o, --output <file>', `${outputs}; may be repeated`, repeated)
    .option('--json', 'print the report as JSON, and nothing else');
}
