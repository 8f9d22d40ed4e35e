import { join } from 'node:path';
import { expect } from 'vitest';
import { DIST, runNode } from '../../../test/support/built.js';
import { has } from '../../../test/support/environment.js';
import { thorough } from '../../../test/support/thorough.js';

function smallRun(env = process.env, suites = ['hexes']) {
  const args = [join(DIST, 'bench.js'), '--only', ...suites, '--level', '7', '--runs', '1', '--json'];
  const { status, stdout, stderr } = runNode(args, { env });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

// The benchmark itself stops if the two sides count different leaves, faces or nodes.
thorough.skipIf(!has('p4est'))('the benchmark does the same work as p4est, and gives a ratio in every row', () => {
  const { rows } = smallRun(process.env, ['hexes', 'c']);
  expect(rows.length).toBeGreaterThan(5);
  expect(rows.filter(({ value }) => !(value > 0))).toEqual([]);
});

thorough('the benchmark says so when p4est is absent', () => {
  const { rows, notes } = smallRun({ ...process.env, PATH: '' });
  expect(notes.join()).toContain('p4est is absent');
  expect(rows[0]).toMatchObject({ detail: expect.stringContaining('p4est absent') });
});
