import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runNode, userFolder } from '../../../test/support/built.js';
import { ROOT } from '../../../test/support/environment.js';
import { THOROUGH } from '../../../test/support/thorough.js';

const names = ['reversed-vortex.mjs', 'point-source.mjs'];
const cwd = userFolder(Object.fromEntries(names.map((name) => [name, readFileSync(join(ROOT, 'examples', name))])));

function run(...args: string[]) {
  const { status, stdout, stderr } = runNode(args, { cwd, timeout: 600_000 });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

for (const [level, basilisk, taken] of [
  [5, 5.77e-2, process.env.COPPICE_SLOW],
  [6, 1.1e-2, THOROUGH],
  [7, 1.45e-3, process.env.COPPICE_SLOW],
] as const) {
  test.skipIf(!taken)(
    `the reversed vortex at ${2 ** level} cells is no worse than Basilisk’s, and keeps its volume`,
    () => {
      const [{ error, volumeChange }] = run('reversed-vortex.mjs', String(level));
      expect(error).toBeLessThan(basilisk);
      expect(Math.abs(volumeChange)).toBeLessThan(1e-12);
    },
    600_000,
  );
}

test('the front of Jeong’s point source is within his errors of 0.025 at most and 0.0065 on average', () => {
  const views = run('point-source.mjs');
  expect(views.map(({ time }) => time)).toEqual([1.5, 2.5, 3.5]);
  for (const { largestError, meanError, volumeError } of views) {
    expect(largestError).toBeLessThan(0.025);
    expect(meanError).toBeLessThan(0.0065);
    expect(Math.abs(volumeError)).toBeLessThan(1e-12);
  }
});
