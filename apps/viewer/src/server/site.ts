import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createMesh, InputError, type NoteListener } from '@coppice/facade/browser';
import { pluginsOf, splitWish } from '@coppice/terminal';
import { EXAMPLE, type Start } from '../start.js';
import { checkedMeshFiles, meshFiles } from './mesh-files.js';
import { pluginModules } from './plugin-modules.js';

/** Everything that the viewer hands out. */
export interface Site {
  /** From a name in the site to a path on disk. No path is ever made from a request. */
  readonly files: ReadonlyMap<string, string>;
  /** The user's plugins, rewritten for the browser. */
  readonly texts: ReadonlyMap<string, string>;
  readonly start: Start;
}

/** What `coppice view` was told besides its mesh. */
export interface SiteOptions {
  readonly plugin?: readonly string[] | undefined;
  readonly scheme?: readonly string[] | undefined;
}

/** The build puts the page beside the bundled command. */
const PAGE = fileURLToPath(new URL('viewer', import.meta.url));

const isBuiltIn = (name: string): boolean => /^(line|(square|cube|brick):[^./\\]*)$/.test(name);

/**
 * The page, with a mesh to start from. Throws an `InputError` if there is no such mesh. With `onNote` the mesh is read
 * now, and refused if the page could not open it.
 */
export async function planSite(mesh: string | undefined, options: SiteOptions, onNote?: NoteListener): Promise<Site> {
  if (!existsSync(PAGE)) throw new InputError('This build of coppice has no viewer page. Run "npm run build".');
  const files = new Map(readdirSync(PAGE).map((name) => [name, join(PAGE, name)]));
  const example = existsSync(join('examples', EXAMPLE)) ? undefined : relative('.', join(PAGE, EXAMPLE));
  const plugins = await pluginsOf(options.plugin);
  for (const wish of options.scheme ?? []) splitWish(wish, plugins.schemes);
  const texts = pluginModules(plugins.files, PAGE);
  const start = { example, plugins: options.plugin, schemes: options.scheme };
  if (mesh === undefined) return { files, texts, start };
  if (isBuiltIn(mesh)) {
    createMesh(mesh);
    return { files, texts, start: { ...start, builtIn: mesh } };
  }
  const parts = (await (onNote ? checkedMeshFiles(mesh, plugins.modules, onNote) : meshFiles(mesh))).map(
    (path, index) => ({
      path,
      url: `mesh-${index}.bin`,
    }),
  );
  for (const { path, url } of parts) files.set(url, join(dirname(mesh), path));
  return { files, texts, start: { ...start, file: { argument: mesh, parts } } };
}
