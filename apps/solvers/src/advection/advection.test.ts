import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runCli, userFolder } from '../../../../test/support/built.js';
import { thorough } from '../../../../test/support/thorough.js';

const SLOW = process.env.COPPICE_SLOW === '1';

const run = (line: string, cwd?: string) => runCli(['solve', 'advection', ...line.split(' ')], { cwd, timeout: 0 });

function advect(line: string, cwd?: string) {
  const { status, stdout, stderr } = run(`${line} --json`, cwd);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

// Holke 2018, Table 9.1: mesh, Courant number, coarsest and finest level, and the volume loss in percent.
type Row = [string, number, number, number, number];
const QUICK_ROWS: Row[] = [
  ['square:quad', 0.5, 3, 6, 34.0],
  ['square:triangle', 0.1, 5, 5, 41.2],
  ['cube:hex', 0.25, 5, 5, 63.2],
  ['cube:tet', 0.1, 4, 4, 70.3],
  ['cube:hybrid', 0.1, 3, 3, 93.4],
];
const SLOW_ROWS: Row[] = [
  ['square:quad', 0.5, 7, 7, 18.2],
  ['square:quad', 0.5, 4, 7, 21.9],
  ['square:triangle', 0.1, 7, 7, 11.4],
  ['square:triangle', 0.1, 3, 6, 23.5],
  ['square:triangle', 0.1, 4, 7, 15.0],
  ['cube:hex', 0.25, 3, 6, 34.8],
  ['cube:tet', 0.1, 5, 5, 41.0],
  ['cube:tet', 0.1, 4, 7, 12.1],
  ['cube:hybrid', 0.1, 4, 4, 63.7],
];

describe("the volume loss is within a tenth of Holke's", () => {
  const isUniform = ([, , level, maxLevel]: Row) => level === maxLevel;
  const title = 'on %s at Courant number %f, levels %i to %i';
  const calibrated = `${title}, with a band calibrated to his numbers of cells`;
  const check = (...[mesh, cfl, level, maxLevel, percent]: Row) => {
    const { volumeLoss } = advect(`--mesh ${mesh} --cfl ${cfl} --level ${level} --max-level ${maxLevel}`);
    expect(Math.abs((100 * volumeLoss) / percent - 1)).toBeLessThan(0.1);
  };
  test.each(QUICK_ROWS.filter(isUniform))(title, check);
  test.each(QUICK_ROWS.filter((row) => !isUniform(row)))(calibrated, check);
  test.skipIf(!SLOW).each(SLOW_ROWS.filter(isUniform))(title, check, 1_800_000);
  test.skipIf(!SLOW).each(SLOW_ROWS.filter((row) => !isUniform(row)))(calibrated, check, 1_800_000);
});

test("on a periodic file of two quads and four triangles, the loss with the calibrated band is within a tenth of Holke's", () => {
  const vertices = [0, 0.5, 1].flatMap((y) => [0, 0.5, 1].map((x) => [x, y, 0]));
  const cells = ['014', '043', '1245', '3467', '458', '487'].map((corners) => ({
    shape: corners.length === 3 ? 'triangle' : 'quad',
    vertices: Array.from(corners, Number),
  }));
  const folder = userFolder({ 'hybrid.json': JSON.stringify({ vertices, cells }) });
  const { volumeLoss, integralChange } = advect('--mesh hybrid.json --periodic x,y --cfl 0.1', folder);
  expect(Math.abs(volumeLoss / 0.358 - 1)).toBeLessThan(0.1);
  expect(Math.abs(integralChange)).toBeLessThan(1e-12);
});

test.skipIf(!SLOW)(
  "at level 7 in 3D, a quarter of the cells come within two points of the uniform mesh's loss",
  () => {
    const [adaptive, uniform] = [4, 7].map((level) => advect(`--mesh cube:hex --level ${level} --max-level 7`));
    expect(adaptive.meanCells).toBeLessThan(uniform.meanCells / 4);
    expect(adaptive.volumeLoss - uniform.volumeLoss).toBeLessThan(0.02);
  },
  3_600_000,
);

const shortRun = (mesh: string, transition: string, finest: number) =>
  `--mesh ${mesh} --transition ${transition} --level ${finest - 2} --max-level ${finest} --band 1 --adapt-every 4 --end-time 0.2`;

test.each([
  ['line', 'none', 6],
  ['cube:hex', 'faces', 4],
  ['cube:prism', 'simplex', 3],
  ['cube:pyramid', 'none', 3],
  ['cube:hybrid', 'conforming', 2],
])('on %s with transition %s, adapting keeps the integral', (mesh, transition, finest) => {
  const { steps, integralChange } = advect(shortRun(mesh, transition, finest));
  expect(new Set(steps.map(({ cells }: { cells: number }) => cells)).size).toBeGreaterThan(1);
  expect(Math.abs(integralChange)).toBeLessThan(1e-12);
});

thorough('three ranks agree with one, across periodic sides and transition cells', () => {
  const [one, three] = [1, 3].map((ranks) =>
    advect(`${shortRun('square:triangle', 'conforming', 4)} --ranks ${ranks}`),
  );
  expect(Math.abs(three.integralChange)).toBeLessThan(1e-12);
  expect(three.meanCells).toBe(one.meanCells);
  expect(three.volumeLoss).toBeCloseTo(one.volumeLoss, 10);
});

test("a flow of the user's is sampled again at each step if it depends on time", () => {
  // The interval leaves through no side, but is squeezed: by time 1 its length is exp(-1/2) of the first.
  const { volumeLoss } = advect('--mesh line --level 10 --max-level 10 --velocity t*(0.5-x) --initial abs(x-0.5)-0.25');
  expect(volumeLoss).toBeCloseTo(1 - Math.exp(-0.5), 2);
});

test('a Courant number that would blow up is held to the stable step', () => {
  const { volumeLoss, integralChange } = advect('--level 5 --max-level 5 --cfl 50');
  expect(volumeLoss).toBeGreaterThan(0.3);
  expect(volumeLoss).toBeLessThan(0.7);
  expect(Math.abs(integralChange)).toBeLessThan(1e-12);
});

test('a run writes its frames, its last state and a plot that shows first order', () => {
  const folder = userFolder();
  const { convergence } = advect(
    '--level 7 --max-level 7 --cfl 0.5 --frames 2 -o run.pvd -o end.vtu -o plot.svg',
    folder,
  );
  const times = [...readFileSync(join(folder, 'run.pvd'), 'utf8').matchAll(/timestep="([^"]+)"/g)];
  expect(times.map(([, time]) => Number(time).toFixed(2))).toEqual(['0.00', '0.50', '1.00']);
  expect(readFileSync(join(folder, 'end.vtu'), 'latin1')).toContain('Name="phi"');
  expect(existsSync(join(folder, 'plot.svg'))).toBe(true);
  expect(convergence.at(-1).order).toBeGreaterThan(0.8);
});

test.each([
  ['--level 25', /Level 25 gives .* cells, which need about .* of memory/],
  ['--velocity 1', /--velocity needs 2 expressions/],
  ['--initial sqrt(x-2)', /--initial: phi is NaN at \(/],
  ['-o out.su2', /holds no hanging nodes/],
])('%s is refused with one message', (line, message) => {
  const { status, stdout, stderr } = run(line, userFolder());
  expect({ status, stdout, lines: stderr.trim().split('\n').length }).toEqual({ status: 2, stdout: '', lines: 1 });
  expect(stderr).toMatch(message);
});
