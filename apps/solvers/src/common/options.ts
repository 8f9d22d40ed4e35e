import type { NoteListener, readMesh } from '@coppice/facade';
import { oneOf, repeated, wholeNumber } from '@coppice/terminal';
import type { Command } from 'commander';

/** What `addSharedOptions` adds to a command's options. */
export interface SharedOptions {
  readonly ranks?: number | undefined;
  readonly mpi?: boolean | undefined;
  readonly json?: boolean | undefined;
  readonly strict?: boolean | undefined;
  readonly geometry?: 'straight' | undefined;
  /** Set on each rank, by `withNotes`. */
  readonly onNote?: NoteListener | undefined;
  /** Every `-o`, in order. */
  readonly output?: readonly string[] | undefined;
}

/** The options with which a solver reads its mesh. */
export const meshOptions = ({ geometry, onNote }: SharedOptions): NonNullable<Parameters<typeof readMesh>[1]> => ({
  lowerCells: false,
  ...(geometry === 'straight' && { geometry: false }),
  onNote,
});

/** Adds the options that all solvers have. `outputs` tells the user which files this solver writes. */
export function addSharedOptions(command: Command, outputs: string): Command {
  return command
    .option(
      '--geometry <shape>',
      'straight: ignore the middle nodes of second-order cells',
      oneOf('--geometry', ['straight']),
    )
    .option('--ranks <n>', 'run on this many worker threads', wholeNumber('--ranks', 1, 128))
    .option('--mpi', 'take the ranks from mpirun')
    .option('-o, --output <file>', `${outputs}; may be repeated`, repeated)
    .option('--strict', 'write nothing, and fail, if anything is lost or a cell is invalid')
    .option('--json', 'print the report as JSON, and nothing else');
}
