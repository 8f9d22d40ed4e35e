// The built package, for tests that run it as a user does. Importing this file builds the source as it is now, unless
// that build exists already or COPPICE_DIST names one made by `node tools/bundle.mjs --out DIR`.
import type { SpawnSyncOptions } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { privateBuild } from '../../tools/private-build.mjs';
import { newFolder } from './new-folder.js';
import { runNode } from './run.js';

export { run, runNode } from './run.js';

/** The folder with cli.js, coppice.js, bench.js and the rank programs. */
export const DIST: string = process.env.COPPICE_DIST ? resolve(process.env.COPPICE_DIST) : privateBuild();
export const CLI = join(DIST, 'cli.js');

/** Runs `coppice ARGS`. */
export const runCli = (args: readonly string[], options?: SpawnSyncOptions) => runNode([CLI, ...args], options);

/** A built entry, such as 'coppice' or 'plugin-quad'. It is a second copy: do not mix it with `@coppice/x`. */
export const importBuilt = (name = 'coppice') => import(pathToFileURL(join(DIST, `${name}.js`)).href);

/** A new folder with these files, where `import 'coppice'` works. It is removed after the test file. */
export function userFolder(files: Record<string, string | Uint8Array> = {}): string {
  const folder = newFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(DIST, join(folder, 'node_modules/coppice'), 'junction');
  for (const [name, content] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
