import modules from 'node:module';
import { loadPlugins, type MeshOptions, type ReadOptions } from '@coppice/facade';
import { listOf, optional, text } from './parameters.js';

/** Paths, or names of packages. */
export const plugins = optional(listOf(text));

// A plugin may import 'coppice/scheme', but a user of Python or C has no npm package of it. It then gets the engine's.
const RESOLVE = `
  export const resolve = (specifier, context, next) =>
    Promise.resolve(next(specifier, context)).catch((error) => {
      if (!/^coppice(\\/|$)/.test(specifier)) throw error;
      return next(specifier, { ...context, parentURL: ${JSON.stringify(import.meta.url)} });
    });
`;
let isRegistered = false;

/** The option `plugins` of the library's calls. */
export async function pluginOption(
  specifiers: readonly string[] = [],
  options?: ReadOptions,
): Promise<Pick<MeshOptions, 'plugins'>> {
  if (specifiers.length === 0) return {};
  // Node has `register` from 20.6 on.
  if (!isRegistered) modules.register?.(`data:text/javascript,${encodeURIComponent(RESOLVE)}`);
  isRegistered = true;
  return { plugins: (await loadPlugins(specifiers, options)).modules };
}
