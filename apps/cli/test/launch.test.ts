import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DIST, runCli, runNode, userFolder } from '../../../test/support/built.js';
import { ROOT } from '../../../test/support/environment.js';

test('the one script writes the same files and report as the modules, which --ranks loads', () => {
  const cwd = userFolder();
  const run = (name: string, ...more: string[]) => {
    const args = [join(ROOT, 'examples/hybrid-channel.msh'), '-o', `${name}.msh`, '-o', `${name}.cgns`, '--json'];
    const { seconds: _, ...report } = JSON.parse(runCli(['refine', ...args, ...more], { cwd }).stdout);
    return [report, readFileSync(join(cwd, `${name}.msh`), 'latin1')];
  };
  expect(run('script')).toEqual(run('modules', '--ranks', '1'));
});

test('compiled code that is missing is made again, and code that V8 refuses does no harm', () => {
  const folder = userFolder();
  for (const name of readdirSync(DIST).filter((each) => /^(cli\.js|chunk-|package\.json|quick-.*\.cjs$)/.test(each)))
    cpSync(join(DIST, name), join(folder, name));
  const compiled = () => readdirSync(folder).filter((name) => /\.cjs\./.test(name));
  const leaves = () =>
    JSON.parse(runNode([join(folder, 'cli.js'), 'refine', 'cube:hex', '--level', '1', '--json']).stdout).leaves;
  expect([compiled().length, leaves(), compiled().length]).toEqual([0, 8, 1]);
  writeFileSync(join(folder, compiled()[0]), 'something else');
  expect(leaves()).toBe(8);
});
