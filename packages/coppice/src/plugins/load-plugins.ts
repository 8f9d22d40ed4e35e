import { pathToFileURL } from 'node:url';
import { InputError } from '@coppice/scheme';
import type { ReadOptions } from '../meshes/read-mesh.js';
import { pluginsFrom, type Plugins } from './plugins-from.js';
import { resolvePlugin } from './resolve-plugin.js';

function hintFor(error: unknown): string {
  if (Object(error).code === 'ERR_UNKNOWN_FILE_EXTENSION') return ' Give a JavaScript file.';
  return error instanceof SyntaxError ? ' Run it with node to see the line.' : '';
}

/**
 * Loads plugins as `--plugin` does: each is a file, a package's folder, or a package that is installed in the working
 * directory. Whatever goes wrong in one is an `InputError`.
 */
export async function loadPlugins(specifiers: readonly string[] = [], { onFile }: ReadOptions = {}): Promise<Plugins> {
  let plugins: Plugins | undefined;
  for (const specifier of specifiers) {
    let file: string;
    try {
      file = resolvePlugin(specifier);
      plugins = pluginsFrom(await import(/* @vite-ignore */ pathToFileURL(file).href), plugins);
    } catch (error) {
      const cause = (error instanceof Error ? error.message : String(error)).split('\n')[0]!.replace(/\.$/, '');
      throw new InputError(`plugin ${specifier}: ${cause}.${hintFor(error)}`, { cause: error });
    }
    onFile?.(file);
  }
  return plugins ?? pluginsFrom();
}
