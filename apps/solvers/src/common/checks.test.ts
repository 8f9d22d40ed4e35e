import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  cellField,
  createMesh,
  cylinder,
  finishCells,
  InputError,
  uniform,
  type Communicator,
  type PlainMesh,
} from '@coppice/facade';
import { SERIAL, simulateRanks } from '@coppice/kernel';
import { continuousSpace } from '@coppice/fem';
import { expect, test } from 'vitest';
import { newFolder } from '../../../../test/support/new-folder.js';
import advection from '../advection/advection.rank.js';
import euler from '../euler/euler.rank.js';
import { defaultSettings } from '../euler/settings.js';
import { Simulation } from '../euler/simulation.js';
import { checkSpace } from '../poisson/check-space.js';
import poisson from '../poisson/poisson.rank.js';
import { DEFAULTS } from '../poisson/settings.js';

const folder = newFolder();
const quiet = (): void => undefined;

function saved(name: string, vertices: number[][], ...cells: number[][]): string {
  const mesh: PlainMesh = {
    vertices,
    cells: cells.map((own) => ({ shape: (['line', 'triangle', 'quad'] as const)[own.length - 2]!, vertices: own })),
  };
  writeFileSync(join(folder, name), JSON.stringify(mesh));
  return join(folder, name);
}

const SQUARE = [0, 1, 2, 3].map((i) => [i & 1, i >> 1]);
const MARCH = { level: 0, maxLevel: 1, endTime: 0.01 };
const SOLVERS = Object.entries({
  poisson: (options) => poisson(SERIAL, { ...DEFAULTS, steps: 2, exact: 'x+2*y', output: [], ...options }, quiet),
  euler: (options) => euler(SERIAL, { ...MARCH, initial: '1,0,0,1', ...options }, quiet),
  advection: (options) => advection(SERIAL, { ...MARCH, ...options }, quiet),
});

test.each(SOLVERS)(
  '%s refuses a folded mesh and names the cell, and leaves out a beam with a note',
  async (_, solve) => {
    const folded = saved('folded.json', [...SQUARE, [1.2, 0.5]], [0, 1, 4], [1, 3, 4], [3, 2, 4], [2, 0, 4]);
    await expect(solve({ mesh: folded })).rejects.toThrow(/folded\.json: .*Cell 1 is inverted/);
    const framed = saved('beam.json', [...SQUARE, [2, 2]], [0, 1, 2, 3], [3, 4]);
    expect(await solve({ mesh: framed })).toMatchObject({ notes: [{ kind: 'loss' }] });
  },
);

test.each(SOLVERS)('%s gives a note on a crack, and under --strict writes nothing', async (name, solve) => {
  const mesh = saved('crack.json', [...SQUARE, [1, 0.5], [2, 0.5]], [0, 1, 2, 3], [1, 5, 4], [4, 5, 3]);
  expect(await solve({ mesh })).toMatchObject({ notes: [{ code: 'crack' }] });
  const output = [join(folder, `${name}.pvd`)];
  const written = (): string[] => readdirSync(folder).filter((file) => !file.endsWith('.json') && file.includes(name));
  await expect(solve({ mesh, output, strict: true })).rejects.toThrow('--strict');
  expect(written()).toEqual([]);
  await solve({ mesh: saved('sound.json', SQUARE, [0, 1, 2, 3]), output, strict: true });
  expect(written()).toContain(`${name}.pvd`);
});

test('Poisson says when triangles at a curved wall hold back its order', () => {
  const codesFor = (cells: object[], order: number): string[] => {
    const vertices = [
      [0, 0],
      [1, 0],
      [0, 1],
      [0.8, 0.6],
    ];
    const mesh = createMesh({ vertices, cells }, { geometry: cylinder({ axis: [0, 0, 1], radius: 1 }) });
    const codes: string[] = [];
    checkSpace(continuousSpace(uniform(mesh, 1), order), ({ code }) => codes.push(code));
    return codes;
  };
  const triangles = [
    [0, 1, 3],
    [0, 3, 2],
  ].map((vertices) => ({ shape: 'triangle', vertices }));
  expect([codesFor(triangles, 2), codesFor(triangles, 3)]).toEqual([[], ['wall-kinks']]);
});

test('Poisson refuses thin curved cells once their hanging nodes fold them, on all ranks', () => {
  const geometry = (point: Float64Array): void => {
    const [radius, angle] = [1 + 0.01 * point[1]!, point[0]!];
    point.set([radius * Math.cos(angle), radius * Math.sin(angle)]);
  };
  const check = (communicator: Communicator): string => {
    const coarse = uniform(createMesh('square:quad', { geometry }), 2, { communicator });
    checkSpace(continuousSpace(coarse, 1), undefined);
    const graded = continuousSpace(
      coarse.refine(({ index }) => coarse.firstCell + index === 12, { recursive: false }),
      1,
    );
    try {
      return checkSpace(graded, undefined) && 'valid';
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return error.message;
    }
  };
  for (const message of [check(SERIAL), ...simulateRanks(2, check)])
    expect(message).toMatch(/quad of level 3 .* hanging nodes fold it/);
});

test.each([
  ['cube:tet', 'none'],
  ['cube:tet', 'conforming'],
  ['cube:hex', 'faces'],
] as const)('gas at rest stays so on a curved %s that adapts, with the transition %s', (name, transition) => {
  const geometry = (point: Float64Array): void =>
    point.set(point.map((value, axis) => value + 0.1 * Math.sin(3 * point[(axis + 1) % 3]!)));
  const mesh = createMesh(name, { geometry });
  const settings = defaultSettings({ mesh: name, initial: '1,0,0,0,1', transition }, mesh);
  const cells = finishCells(
    uniform(mesh, 1).refine(({ index }) => index % 7 === 0, { maxLevel: 2 }),
    { transition },
  );
  const conserved = cellField(cells, 'gas', ({ x }) => [x < 0.5 ? 2 : 1, 0, 0, 0, 1 / (settings.gamma - 1)], 5).values;
  const history = { step: 0, cellSteps: 0, first: { mass: 1, energy: 1 }, steps: [] };
  const run = { ...settings, level: 1, maxLevel: 2, adaptEvery: 2 };
  const simulation = new Simulation(mesh, SERIAL, run, { cells, conserved, time: 0, history });
  for (let step = 0; step < 3; step++) simulation.advanceTo(simulation.nextTime());
  const [, velocity, pressure] = simulation.fields().map(({ values }) => Array.from(values));
  expect(simulation.flow.grid.cells.cellCount).not.toBe(cells.cellCount);
  expect(Math.max(...velocity!.map(Math.abs), ...pressure!.map((p) => Math.abs(p - 1)))).toBeLessThan(1e-13);
});
