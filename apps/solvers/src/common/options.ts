import {
  createMesh,
  InputError,
  type CoarseMesh,
  type NoteListener,
  type Plugins,
  type readMesh,
} from '@coppice/facade';
import {
  chooseSchemes,
  idleSchemes,
  JSON_OPTION,
  MPI_OPTION,
  oneOf,
  PLUGIN_OPTION,
  RANKS_OPTION,
  repeated,
  SCHEME_OPTION,
  STRICT_OPTION,
} from '@coppice/terminal';
import type { Command } from 'commander';

/** What `addSharedOptions` adds to a command's options. */
export interface SharedOptions {
  readonly ranks?: number | undefined;
  readonly mpi?: boolean | undefined;
  readonly json?: boolean | undefined;
  readonly strict?: boolean | undefined;
  readonly geometry?: 'straight' | undefined;
  readonly transition?: string | undefined;
  readonly plugin?: readonly string[] | undefined;
  readonly scheme?: readonly string[] | undefined;
  /** These two are set on each rank, by `withNotes`. */
  readonly plugins?: Plugins | undefined;
  readonly onNote?: NoteListener | undefined;
  /** Every `-o`, in order. */
  readonly output?: readonly string[] | undefined;
}

/** The options with which a solver reads its mesh. */
export const meshOptions = ({
  geometry,
  plugins,
  onNote,
}: SharedOptions): NonNullable<Parameters<typeof readMesh>[1]> => ({
  lowerCells: false,
  ...(geometry === 'straight' && { geometry: false }),
  plugins: plugins?.modules ?? [],
  onNote,
});

/** A case's or a user's mesh, with the plugins and the schemes that were asked for. */
export function withSchemes(mesh: CoarseMesh, { plugins, scheme = [], onNote }: SharedOptions): CoarseMesh {
  if (plugins === undefined || plugins.modules.length + scheme.length === 0) return mesh;
  const { data, geometry = false } = mesh;
  const remade = createMesh(data, {
    geometry,
    plugins: plugins.modules,
    ...chooseSchemes(scheme, plugins.schemes, data),
  });
  for (const message of idleSchemes(scheme, plugins.schemes, remade))
    onNote?.({ kind: 'remark', code: 'no-effect', message });
  return remade;
}

/** Adds the options that all solvers have. `outputs` tells the user which files this solver writes. */
export function addSharedOptions(command: Command, outputs: string): Command {
  return command
    .option(
      '--geometry <shape>',
      'straight: ignore the middle nodes of second-order cells',
      oneOf('--geometry', ['straight']),
    )
    .option(...PLUGIN_OPTION)
    .option(...SCHEME_OPTION)
    .option(...RANKS_OPTION)
    .option(...MPI_OPTION)
    .option('-o, --output <file>', `${outputs}; may be repeated`, repeated)
    .option(...STRICT_OPTION)
    .option(...JSON_OPTION);
}

/** Refuses the first of some options that was given. The reason follows its name. */
export function refuse<Options>(options: Options, names: readonly (keyof Options & string)[], reason: string): void {
  const stray = names.find((name) => options[name] !== undefined);
  if (stray !== undefined) throw new InputError(`--${stray.replace(/[A-Z]/g, '-$&').toLowerCase()} ${reason}.`);
}
