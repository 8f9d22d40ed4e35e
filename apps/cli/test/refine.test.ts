import { readFileSync } from 'node:fs';
import {
  cellField,
  createMesh,
  integral,
  loadCheckpoint,
  meshField,
  nodeField,
  readMesh,
  readMeshData,
  saveCheckpoint,
  uniform,
  writeMesh,
} from '@coppice/facade';
import { expect, test } from 'vitest';
import { CHANNEL, coppice, essence, file, refusal, report } from './support.js';
import { thorough } from '../../../test/support/thorough.js';

const HALF = 'refine cube:hex --level 3 --max-level 4 --where x<0.5 --transition faces';

test('half a cube gives the cells that the transition thesis counts', async () => {
  expect(await report(HALF, '-o', file('half.vtu'))).toMatchObject({
    trees: 1,
    leaves: 2304,
    leavesPerLevel: { 3: 256, 4: 2048 },
    cells: 2816,
    cellsByShape: { hex: 2240, pyramid: 576 },
    subelements: 576,
    volume: 1,
    quality: { cellsMeasured: 2816 },
    ranks: [{ leaves: 2304, ghosts: 0 }],
    seconds: Object.fromEntries(['refine', 'balance', 'transition', 'write'].map((step) => [step, expect.any(Number)])),
  });
  expect((await readMeshData(file('half.vtu'))).shapes).toHaveLength(2816);
  expect((await coppice(HALF)).stdout).toContain('2,816 (2,240 hex, 576 pyramid; 576 are subelements)');
});

test('the channel is refined as the same rule in code refines it, and keeps its volume', async () => {
  const where = 'hypot(x - 2.5, y - 0.7) < 2 * h';
  const found = await report('refine --level 1 --max-level 4', CHANNEL, '--where', where, '-o', file('channel.vtu'));
  const forest = uniform(await readMesh(CHANNEL), 1)
    .refine((cell) => cell.level < 4 && Math.hypot(cell.x - 2.5, cell.y - 0.7) < 2 * cell.h)
    .balance();
  expect(found).toMatchObject({ trees: 4201, leaves: forest.leafCount, volume: 6 * 2 * 1 - 0.5 * 0.5 });
  expect(readFileSync(file('channel.vtu'), 'latin1')).toContain(`NumberOfCells="${forest.leafCount}"`);
});

test('the worst quality is that of the worst cell', async () => {
  // A rectangle of 4 by 1, and a parallelogram whose sides meet at a sine of 4/5.
  const vertices = [
    [0, 0],
    [4, 0],
    [0, 1],
    [4, 1],
    [3, 5],
    [7, 5],
  ];
  const cells = [
    [0, 1, 2, 3],
    [2, 3, 4, 5],
  ].map((corners) => ({ shape: 'quad', vertices: corners }));
  const { quality, volume } = await report('refine --level 2', file('leaning.json', { vertices, cells }));
  expect({ quality, volume }).toEqual({
    quality: { scaledJacobian: 0.8, aspectRatio: 0.25, cellsMeasured: 32 },
    volume: 20,
  });
});

thorough('a large forest is counted in full, and its quality on a sample', async () => {
  const found = await report('refine brick:3x1 --level 11 --balance none');
  expect(found).toMatchObject({ cellsByShape: { quad: 3 * 4 ** 11 }, volume: 3, quality: { scaledJacobian: 1 } });
  expect(found.quality.cellsMeasured).toBeLessThanOrEqual(1e6);
});

test('refinement stops three levels below the start, and several rules add up', async () => {
  expect((await report('refine line --level 2 --where 1')).leavesPerLevel).toEqual({ 5: 32 });
  const { leavesPerLevel } = await report('refine line --level 2 --max-level 3 --where x<0.25 --where x>0.75');
  expect(leavesPerLevel).toEqual({ 2: 2, 3: 4 });
});

test.each([
  ['x,y --balance none', 13],
  ['x,y', 28],
  ['x --periodic y --balance corner', 31],
  ['translate:1 --periodic translate:0,1 --balance corner', 31],
])('a square that is refined at a corner, with --periodic %s, has %i leaves', async (options, leaves) => {
  expect(await report(`refine square:quad --where max(x,y)<h --max-level 4 --periodic ${options}`)).toMatchObject({
    leaves,
  });
});

test('a rotation joins two sides, so that balance crosses them', async () => {
  const command = 'refine square:quad --where x>1-h&&y<h --max-level 3';
  // The root and two of its descendants are split. Across the joint, a quarter on the y axis must split too.
  expect((await report(command)).leaves).toBe(10);
  expect((await report(`${command} --periodic rotate:90:axis=z:point=0,0`)).leaves).toBe(13);
});

test('a geometry turns a square into a regular polygon', async () => {
  for (const shape of ['cylinder:point=0.5,0.5', 'sphere:centre=0.5,0.5']) {
    const { volume } = await report(`refine square:quad --level 4 --geometry ${shape}`);
    expect(volume).toBeCloseTo((64 / 2) * 0.5 * Math.sin((2 * Math.PI) / 64), 3);
  }
  const { volume } = await report('refine square:quad --level 4 --geometry cylinder:point=0.5,0.5:group=xmin');
  expect(volume).toBeCloseTo(1 + (Math.PI / 2 - 1) / 4, 2);
});

test('--near refines the leaves that a surface touches', async () => {
  const corners = ['0.3 -1 -1', '0.3 4 -1', '0.3 -1 4'].map((corner) => `vertex ${corner}\n`).join('');
  const plane = file('plane.stl', `solid\nfacet normal 1 0 0\nouter loop\n${corners}endloop\nendfacet\nendsolid\n`);
  const { leavesPerLevel } = await report('refine cube:hex --balance none --near', plane);
  expect(leavesPerLevel).toEqual({ 1: 4, 2: 16, 3: 128 });
});

test('a scheme serves its shape, or one region', async () => {
  expect(await report('refine cube:hex --scheme hex-peano --level 2')).toMatchObject({
    leaves: 729,
    schemes: ['hex-peano'],
  });
  const vertices = [0, 1, 2, 3].flatMap((x) => [
    [x, 0],
    [x, 1],
  ]);
  const cells = [0, 4].map((first) => ({ shape: 'quad', vertices: [0, 2, 1, 3].map((corner) => first + corner) }));
  const islands = file('islands.json', { vertices, cells, groups: [{ name: 'a@b', cells: [1] }] });
  expect((await report('refine --level 1 --scheme quad-peano@a@b', islands)).leaves).toBe(4 + 9);
  expect(await refusal('refine --scheme quad-peano@c', islands)).toContain('no region "c". Its regions are "a@b"');
});

test('every -o is written, conforming and with the groups, in the version asked for', async () => {
  const outputs = ['out.msh', 'out.inp', 'out.su2', 'out.vtu', 'out.json'].map((name) => file(name));
  const command =
    'refine cube:hybrid --where group(xmin) --max-level 2 --transition conforming --msh-version 2.2 --quality';
  const { cellsByShape } = await report(command, ...outputs.flatMap((path) => ['-o', path]));
  expect(readFileSync(outputs[0]!, 'latin1')).toMatch(/^\$MeshFormat\n2\.2 /);
  expect(readFileSync(file('out.vtu'), 'latin1')).toContain('scaled_jacobian');
  for (const path of outputs) {
    const info = await report('info', path);
    expect(info).toMatchObject({ cellsByShape, volume: expect.closeTo(1, 12), problems: [] });
    expect(info.groups.find(({ name }) => /^xmin$/i.test(name)).measure).toBeCloseTo(1, 12);
  }
});

test('a checkpoint gives back its cells, and refines on as if the run had never stopped', async () => {
  const saved = await report(HALF, '-o', file('half.coppice'));
  expect(essence(await report('refine', file('half.coppice')))).toEqual(essence(saved));
  const further = await report('refine --where x<0.5 --max-level 5', file('half.coppice'));
  expect(essence(further)).toEqual(essence(await report(HALF.replace('--max-level 4', '--max-level 5'))));
  expect((await report('refine --level 4 --transition none', file('half.coppice'))).leavesPerLevel).toEqual({
    4: 4096,
  });
  const { forest } = await report('info', file('half.coppice'));
  expect(forest).toMatchObject({ leaves: 2304, cells: 2816, transition: 'faces', schemes: ['hex-morton'] });
});

const front = (x: number) => Math.tanh(30 * (x - 0.5));

test('a mesh adapts to the solution in its file, and the data comes along', async () => {
  const cells = uniform(createMesh('square:triangle'), 4);
  const fields = [nodeField(cells.points(), 'u', front), cellField(cells, 'density', (cell) => 1 + cell.y)];
  await writeMesh(file('solution.vtu'), cells, { fields });
  const found = await report(
    'refine --field u --target-cells 5e3 --transition conforming',
    file('solution.vtu'),
    '-o',
    file('fit.vtu'),
  );
  expect(Math.abs(found.cells / 5000 - 1)).toBeLessThan(0.05);

  const fit = uniform(await readMesh(file('fit.vtu')));
  const atFront = fit.centres().filter((value, i) => i % 3 === 0 && Math.abs(value - 0.5) < 0.15).length;
  expect(atFront / found.cells).toBeGreaterThan(0.8);
  expect(integral(meshField(fit, 'density'))).toBeCloseTo(1.5, 12);
  const names = (await report('info', file('fit.vtu'))).fields.map(({ name }) => name);
  expect(names).toEqual(['level', 'tree', 'transition_type', 'density', 'u']);
  expect(await refusal('refine --field p --target-cells 9', file('solution.vtu'))).toContain(
    'Its fields are "u", "density"',
  );
  expect((await coppice('refine --field u --target-cells 9', file('solution.vtu'))).stderr).toContain(
    '512 cells, not 9',
  );
});

test('a checkpoint adapts to its field, also to fewer cells, and keeps its state', async () => {
  const cells = uniform(createMesh('square:quad'), 6);
  const path = file('run.coppice');
  await saveCheckpoint(path, cells, { fields: [cellField(cells, 'u', ({ x }) => 2 + front(x))], state: { step: 7 } });
  const found = await report('refine --field u --target-cells 1000', path, '-o', path);
  expect(Math.abs(found.cells / 1000 - 1)).toBeLessThan(0.05);
  const { fields, state } = await loadCheckpoint(path);
  expect(state).toEqual({ step: 7 });
  expect(integral(fields[0]!)).toBeCloseTo(2, 12);
});
