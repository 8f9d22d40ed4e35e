import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DIST } from '../../../test/support/built.js';
import { packedInstall, shell } from '../../../test/support/installed.js';
import { thorough } from '../../../test/support/thorough.js';

thorough(
  'with the package installed, a new plugin passes its test and refines on two ranks',
  { timeout: 300_000 },
  async () => {
    const folder = join(await packedInstall(), 'cli-test');
    mkdirSync(folder);
    const coppice = (words: string) => shell(folder, '../node_modules/.bin/coppice', ...words.split(' '));
    coppice('new-scheme hex-gray');
    expect(shell(join(folder, 'hex-gray'), 'npm', 'test')).toMatch(/pass 2\b/);
    const printed = coppice('refine cube:hex --plugin ./hex-gray --scheme hex-gray --level 2 --ranks 2 --json');
    const half = { leaves: 32, ghosts: 16 };
    expect(JSON.parse(printed)).toMatchObject({ schemes: ['hex-gray'], volume: 1, ranks: [half, half] });
  },
);

test('the installed package has all files of the viewer', { timeout: 300_000 }, async () => {
  const project = await packedInstall();
  shell(project, 'node_modules/.bin/coppice', 'view', '--export', 'viewer-test');
  const expected = [...readdirSync(join(DIST, 'viewer')), 'start.json'];
  expect(readdirSync(join(project, 'viewer-test')).toSorted()).toEqual(expected.toSorted());
});
