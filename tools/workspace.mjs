// What the tools know of the workspace: its projects, the entries of the package, and the state of the source.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
// Not under node_modules, where test runners and Node treat files as someone else's.
export const CACHE = join(ROOT, '.cache');

export const exists = (path) => existsSync(join(ROOT, path));
export const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));

/** Every file under a folder, from the root, sorted. */
export function filesUnder(folder) {
  if (!exists(folder)) return [];
  return readdirSync(join(ROOT, folder), { withFileTypes: true })
    .filter(({ name }) => name !== 'node_modules' && name !== 'dist' && !name.startsWith('.'))
    .flatMap((entry) => (entry.isDirectory() ? filesUnder(`${folder}/${entry.name}`) : `${folder}/${entry.name}`))
    .toSorted();
}

/** The folders of the projects in some groups, such as `plugins/quad`. */
export function projects(groups = ['packages', 'plugins', 'apps']) {
  return groups
    .flatMap((group) => readdirSync(join(ROOT, group)).map((name) => `${group}/${name}`))
    .filter((folder) => exists(`${folder}/package.json`));
}

/** What users import: the specifier, the name of its file in dist, and its source. */
export function libraries() {
  return [
    { specifier: 'coppice', name: 'coppice', source: 'packages/coppice/src/index.ts' },
    { specifier: 'coppice/browser', name: 'browser', source: 'packages/coppice/src/browser.ts' },
    ...['scheme', 'kernel', 'io', 'fields', 'fem', 'adapt', 'compose', 'remesh', 'vof', 'scheme-testkit'].map(
      (name) => ({
        specifier: `coppice/${name}`,
        name,
        source: `packages/${name}/src/index.ts`,
      }),
    ),
    ...projects(['plugins']).map((folder) => ({
      specifier: `coppice/${folder}`,
      name: `plugin-${basename(folder)}`,
      source: `${folder}/src/index.ts`,
    })),
  ].filter(({ source }) => exists(source));
}

/** What is started rather than imported. */
export function programs({ bench }) {
  const rankPrograms = filesUnder('apps').filter((file) => /^apps\/[^/]+\/src\/.*\.rank\.ts$/.test(file));
  return [
    { name: 'cli', source: 'apps/cli/src/launch.ts' },
    { name: 'worker', source: 'packages/threads/src/worker.ts' },
    { name: 'engine', source: 'packages/engine/src/main.ts' },
    { name: 'bench', source: 'apps/bench/src/main.ts' },
    ...rankPrograms.map((source) => ({ name: basename(source, '.ts'), source })),
  ].filter(({ source }) => exists(source) && (bench || !source.startsWith('apps/bench/')));
}

/** Changes whenever anything that goes into a build does. */
export function fingerprint() {
  const hash = createHash('sha1');
  const files = ['packages', 'plugins', 'apps', 'tools', 'examples'].flatMap(filesUnder);
  for (const file of [...files, 'package.json', 'package-lock.json', 'tsconfig.base.json']) {
    if (!/\.(test\.ts|generated\.ts|md|pyc?)$|\/test\//.test(file) && exists(file))
      hash.update(`${file}\0`).update(readFileSync(join(ROOT, file)));
  }
  return hash.digest('hex').slice(0, 16);
}
