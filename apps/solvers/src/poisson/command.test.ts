import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, run, runCli, userFolder } from '../../../../test/support/built.js';
import { has } from '../../../../test/support/environment.js';
import { mpirun } from '../../../../test/support/mpirun.js';
import { thorough } from '../../../../test/support/thorough.js';

const words = (line) => ['solve', 'poisson', ...line.split(' ')];

function stepsOf({ status, stdout, stderr }) {
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout).steps;
}

function expectSame(steps, expected) {
  const counts = ({ cells, unknowns, iterations }) => [cells, unknowns, iterations];
  expect(steps.map(counts)).toEqual(expected.map(counts));
  for (const name of ['error', 'estimate', 'energy']) {
    steps.forEach((step, i) => expect(step[name] / expected[i][name]).toBeCloseTo(1, 8));
  }
}

test('a run stays within its unknowns, and writes its steps, its last mesh and its plot', () => {
  const cwd = userFolder();
  const steps = stepsOf(
    runCli(words('--case lshape --order 2 --max-unknowns 150 --json -o run.pvd -o last.vtu -o error.svg'), { cwd }),
  );
  const read = (name) => readFileSync(join(cwd, name), 'latin1');
  expect(steps[0]).toMatchObject({ cells: 12, unknowns: 65 });
  expect(steps.at(-1).unknowns).toBeLessThanOrEqual(150);
  expect(steps.at(-1).error).toBeLessThan(steps[0].error / 2);
  expect(read('run.pvd').match(/<DataSet /g)).toHaveLength(steps.length);
  expect(read('last.vtu')).toContain(`NumberOfCells="${steps.at(-1).cells}"`);
  expect(read('last.vtu')).toMatch(/Name="u"/);
  expect(read('error.svg')).toContain('lshape, order 2');
});

test.each([
  '--case baiges --shape hybrid --order 2 --level 2 --steps 2',
  '--case lshape --shape hybrid --hp --steps 6',
  '--case fichera --shape pyramid --transition conforming --estimator recovery --level 1 --steps 2',
])('1 and 3 ranks give the same result: %s', { timeout: 120_000 }, (line) => {
  expectSame(stepsOf(runCli(words(`${line} --json --ranks 3`))), stepsOf(runCli(words(`${line} --json`))));
});

thorough.skipIf(!has('openmpi'))('MPI gives the same result as one rank', { timeout: 120_000 }, () => {
  const args = words('--level 3 --steps 2 --json');
  expectSame(stepsOf(run(...mpirun('openmpi', 2, [CLI, ...args, '--mpi']))), stepsOf(runCli(args)));
});

test.each([
  ['--case lshape --mesh square:quad', /either --mesh or --case/],
  ['--hp --uniform', /either --hp or --uniform/],
  ['--order 3 --estimator recovery', /recovery takes --order 1 or 2/],
  ['--shape tet', /2D, so --shape must be one of quad, triangle, hybrid/],
  ['--transition conforming --balance face', /needs --balance edge/],
  ['--level 25', /Level 25 gives .* unknowns, which need about .* of memory/],
  ['-o mesh.su2', /holds no hanging nodes/],
])('%s gets one message and exit code 2', (line, message) => {
  const { status, stdout, stderr } = runCli(words(line), { cwd: userFolder() });
  expect([status, stdout, stderr.trim().split('\n').length]).toEqual([2, '', 1]);
  expect(stderr).toMatch(message);
});
