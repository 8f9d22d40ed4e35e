import { InputError, pluginsFrom, type Plugins } from '@coppice/facade/browser';

/** Loads the plugins that `coppice view` put on the site. `names` are for messages. */
export async function sitePlugins(names: readonly string[] = []): Promise<Plugins> {
  let plugins = pluginsFrom();
  for (const [index, name] of names.entries()) {
    try {
      plugins = pluginsFrom(
        await import(/* @vite-ignore */ new URL(`plugin-${index}.js`, import.meta.url).href),
        plugins,
      );
    } catch (error) {
      throw new InputError(`The plugin ${name} does not run in a browser: ${(error as Error).message}`, {
        cause: error,
      });
    }
  }
  return plugins;
}
