import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { libraries, readJson } from '../tools/workspace.mjs';
import { ROOT } from './support/environment.js';
import { install, packedInstall, runPath, shell } from './support/installed.js';
import { THOROUGH } from './support/thorough.js';

/** Installs from a repository of the source as it is now, committed or not. */
function gitInstall() {
  const repository = runPath('repository');
  const filter = (path) => !['.git', '.nx', '.cache', 'node_modules', 'dist'].includes(basename(path));
  cpSync(ROOT, repository, { recursive: true, filter });
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
  const git = (...args) => shell(repository, 'git', ...settings.flatMap((setting) => ['-c', setting]), ...args);
  git('init', '--quiet');
  git('add', '.');
  git('commit', '--quiet', '--no-verify', '--message', 'The source');
  return install(runPath('from-git'), `git+${pathToFileURL(repository)}`);
}

const IMPORTS = libraries().map(({ specifier }, i) => `import * as entry${i} from '${specifier}';`);

describe.each([
  ['npm pack', packedInstall],
  ['git+file://', gitInstall],
])('installed from %s', (_, installer) => {
  // From Git, npm installs all tools and builds the package anew.
  const isRun = THOROUGH || installer === packedInstall;
  const check = test.skipIf(!isRun);
  let folder;
  beforeAll(async () => {
    if (!isRun) return;
    folder = join(await installer(), 'install-test');
    mkdirSync(folder);
  }, 300_000);

  function write(name, ...lines) {
    writeFileSync(join(folder, name), lines.join('\n'));
    return name;
  }

  check('npx coppice tells the version', () => {
    expect(shell(folder, 'npx', '--no', '--', 'coppice', '--version').trim()).toBe(readJson('package.json').version);
  });

  check('every entry loads, all share their modules, and threads find their worker', () => {
    write('sum.js', `export default (ranks) => ranks.allReduce(Float64Array.of(ranks.rank + 1), 'sum')[0];`);
    const main = write(
      'main.js',
      ...IMPORTS,
      `import { InputError, runRanks } from 'coppice';`,
      `import * as scheme from 'coppice/scheme';`,
      `console.log(InputError === scheme.InputError, ...(await runRanks('sum.js', { ranks: 2 })));`,
    );
    expect(
      shell(folder, process.execPath, main)
        .trim()
        .replaceAll(/\p{Cc}\[\d+m/gu, ''),
    ).toBe('true 3 3');
  });

  check("the types of every entry hold without Node's, and catch a wrong call", () => {
    const main = write(
      'typed.ts',
      ...IMPORTS,
      `import { runRanks } from 'coppice';`,
      `const sums: number[] = await runRanks<number>('sum.js', { ranks: 2 });`,
      '// @ts-expect-error',
      `await runRanks('sum.js', { ranks: 'two' });`,
    );
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    const flags = ['--noEmit', '--strict', '--skipDefaultLibCheck', '--module', 'nodenext', '--target', 'es2023'];
    expect(shell(folder, process.execPath, tsc, ...flags, main)).toBe('');
  });
});

test('the lockfile names no registry', () => {
  expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toMatch(/"resolved": "\w+:/);
});
