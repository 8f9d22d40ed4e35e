import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/environment.js';
import { runPath } from './support/installed.js';
import { runNode } from './support/run.js';

// A workspace in small: a file, what it imports, and the rule that this breaks.
const FILES = [
  ['packages/scheme/src/index.ts', 'node:fs', 'no-node-in-browser'],
  ['packages/scheme/src/inner.ts'],
  ['packages/kernel/src/index.ts', '@coppice/scheme'],
  ['packages/kernel/src/plugin.ts', '@coppice/quad', 'arrows'],
  ['packages/kernel/src/deep.ts', '../../scheme/src/inner.js', 'no-deep-imports'],
  ['packages/kernel/src/path.ts', '../../scheme/src/index.js', 'no-paths-into-other-projects'],
  ['packages/kernel/src/tree/branch.ts'],
  ['packages/kernel/src/tree/star.ts', './branch.js'],
  ['packages/kernel/src/api/down.ts', '../tree/star.js'],
  ['packages/kernel/src/leaves/up.ts', '../tree/star.js', 'kernel-layers'],
  ['packages/kernel/src/new/unplaced.ts'],
  ['packages/kernel/src/api/aside.ts', '../new/unplaced.js', 'kernel-layers'],
  ['packages/kernel/src/cells/bits.ts', '../tree/branch.js', 'branch-bits-stay-in-tree'],
  ['packages/io/src/index.ts', './node/index.js', 'no-node-in-browser'],
  ['packages/io/src/node/index.ts', 'node:fs'],
  ['packages/threads/src/index.ts', '@coppice/kernel'],
  ['plugins/quad/src/index.ts', '@coppice/kernel', 'arrows'],
  ['apps/cli/src/index.ts', '@coppice/viewer', 'no-cycles-among-projects'],
  ['apps/cli/src/private.ts', '@coppice/threads', 'apps-use-public-entries'],
  ['apps/cli/src/public.ts', '@coppice/kernel'],
  ['apps/viewer/src/index.ts', '@coppice/cli', 'no-cycles-among-projects'],
];

test('the boundary check finds each kind of breach, and nothing else', () => {
  const cwd = runPath('boundaries');
  mkdirSync(join(cwd, 'node_modules/@coppice'), { recursive: true });
  for (const [file, imported] of FILES) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), imported ? `import '${imported}';` : '');
    const [, folder, name] = /^(\w+\/(\w+))\/src\/index\.ts$/.exec(file) ?? [];
    if (!folder) continue;
    writeFileSync(
      join(cwd, folder, 'package.json'),
      JSON.stringify({ name: `@coppice/${name}`, exports: './src/index.ts' }),
    );
    symlinkSync(join(cwd, folder), join(cwd, 'node_modules/@coppice', name), 'junction');
  }
  const flags = ['--config', join(ROOT, '.dependency-cruiser.cjs'), '--output-type', 'json'];
  const { stdout } = runNode([join(ROOT, 'node_modules/.bin/depcruise'), ...flags, 'packages', 'plugins', 'apps'], {
    cwd,
  });
  const found = JSON.parse(stdout).summary.violations.map(({ from, rule }) => [from, rule.name]);

  // A cycle is reported at one of its files.
  const isCycle = (rule) => rule === 'no-cycles-among-projects';
  expect(found.some(([, rule]) => isCycle(rule))).toBe(true);
  for (const [file, , rule] of FILES.filter((row) => !isCycle(row[2]))) {
    const broken = found.filter(([from]) => from === file).map(([, name]) => name);
    expect(broken, file).toEqual(rule ? expect.arrayContaining([rule]) : []);
  }
});
