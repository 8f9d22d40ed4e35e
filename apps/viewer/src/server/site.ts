import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createMesh, InputError, type NoteListener } from '@coppice/facade/browser';
import { EXAMPLE, type Start } from '../start.js';
import { checkedMeshFiles, meshFiles } from './mesh-files.js';

/** Everything that the viewer hands out. */
export interface Site {
  /** From a name in the site to a path on disk. No path is ever made from a request. */
  readonly files: ReadonlyMap<string, string>;
  readonly start: Start;
}

/** The build puts the page beside the bundled command. */
const PAGE = fileURLToPath(new URL('viewer', import.meta.url));

const isBuiltIn = (name: string): boolean => /^(line|(square|cube|brick):[^./\\]*)$/.test(name);

/**
 * The page, with a mesh to start from. Throws an `InputError` if there is no such mesh. With `onNote` the mesh is read
 * now, and refused if the page could not open it.
 */
export function planSite(mesh: string | undefined, onNote?: NoteListener): Site {
  if (!existsSync(PAGE)) throw new InputError('This build of coppice has no viewer page. Run "npm run build".');
  const files = new Map(readdirSync(PAGE).map((name) => [name, join(PAGE, name)]));
  const example = existsSync(join('examples', EXAMPLE)) ? undefined : relative('.', join(PAGE, EXAMPLE));
  if (mesh === undefined) return { files, start: { example } };
  if (isBuiltIn(mesh)) {
    createMesh(mesh);
    return { files, start: { example, builtIn: mesh } };
  }
  const parts = (onNote ? checkedMeshFiles(mesh, onNote) : meshFiles(mesh)).map((path, index) => ({
    path,
    url: `mesh-${index}.bin`,
  }));
  for (const { path, url } of parts) files.set(url, join(dirname(mesh), path));
  return { files, start: { example, file: { argument: mesh, parts } } };
}
