import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createMesh, InputError } from '@coppice/facade/browser';
import type { Start } from '../start.js';
import { meshFiles } from './mesh-files.js';

/** Everything that the viewer hands out. */
export interface Site {
  /** From a name in the site to a path on disk. No path is ever made from a request. */
  readonly files: ReadonlyMap<string, string>;
  readonly start: Start;
}

/** The build puts the page beside the bundled command. */
const PAGE = fileURLToPath(new URL('viewer', import.meta.url));

const isBuiltIn = (name: string): boolean => /^(line|(square|cube|brick):[^./\\]*)$/.test(name);

/** The page, with a mesh to start from. Throws an `InputError` if there is no such mesh. */
export function planSite(mesh: string | undefined): Site {
  if (!existsSync(PAGE)) throw new InputError('This build of coppice has no viewer page. Run "npm run build".');
  const files = new Map(readdirSync(PAGE).map((name) => [name, join(PAGE, name)]));
  if (mesh === undefined) return { files, start: {} };
  if (isBuiltIn(mesh)) {
    createMesh(mesh);
    return { files, start: { builtIn: mesh } };
  }
  const parts = meshFiles(mesh).map((path, index) => ({ path, url: `mesh-${index}.bin` }));
  for (const { path, url } of parts) files.set(url, join(dirname(mesh), path));
  return { files, start: { file: { argument: mesh, parts } } };
}
