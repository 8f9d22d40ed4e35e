// Options that mean the same in every command.
import { guardInputs, InputError, loadPlugins, type Plugins } from '@coppice/facade';
import { repeated, wholeNumber } from './parsers.js';

export const PLUGIN_OPTION = ['--plugin <module>', 'load a package or a file; may be repeated', repeated] as const;
export const JSON_OPTION = ['--json', 'print the report as JSON, and nothing else'] as const;
export const STRICT_OPTION = ['--strict', 'write nothing, and fail, if anything is lost or a cell is invalid'] as const;
export const RANKS_OPTION = ['--ranks <n>', 'run on this many worker threads', wholeNumber('--ranks', 1, 128)] as const;
export const MPI_OPTION = ['--mpi', 'take the ranks from mpirun'] as const;
export const SCHEME_OPTION = [
  '--scheme <name>',
  'prefer this scheme for its shape; NAME@REGION for one region; may be repeated',
  repeated,
] as const;

/** Loads what `--plugin` names, and refuses outputs that would be written over it. */
export async function pluginsOf(
  specifiers?: readonly string[],
  outputs: readonly string[] = [],
): Promise<Plugins & { readonly files: readonly string[] }> {
  const files: string[] = [];
  const plugins = await loadPlugins(specifiers, { onFile: (file) => void files.push(file) }).catch((error: Error) => {
    throw new InputError(`--${error.message}`, { cause: error.cause });
  });
  files.forEach(guardInputs(outputs));
  return { ...plugins, files };
}
