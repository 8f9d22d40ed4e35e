import { readFileSync } from 'node:fs';
import { adaptModel, openModel, writeModel } from '@coppice/adapt';
import { cellField, createMesh, nodeField, uniform, writeMesh, type CellMesh } from '@coppice/facade';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PointIndex } from '../src/match/point-index.js';
import { errorOf, fieldOf, newFiles, openWithNotes } from './support.js';

const file = newFiles();
const linear = (x: number, y: number, z: number) => 1 + 2 * x - 3 * y + 5 * z;
const quadratic = (x: number, y: number, z: number) => x * x - 2 * y * z + 3 * x * y + z;

async function save(name: string, cells: CellMesh, order: 1 | 2 = 1, exact?: typeof linear, serendipity?: boolean) {
  const fields = exact && [
    nodeField(cells.points(order), 'u', exact),
    cellField(cells, 'c', ({ x, y, z }) => linear(x, y, z)),
  ];
  await writeMesh(file(name), cells, { order, fields, serendipity });
  return file(name);
}

test('the nearest point is the one that a plain search finds, also among equal points', () => {
  const place = fc.tuple(fc.nat(6), fc.nat(6), fc.nat(1));
  fc.assert(
    fc.property(fc.array(place, { maxLength: 60 }), place, fc.nat(4), (points, [x, y, z], radius) => {
      const squares = points.map((point) => (point[0] - x) ** 2 + (point[1] - y) ** 2 + (point[2] - z) ** 2);
      const expected = squares.indexOf(Math.min(...squares.filter((square) => square <= radius ** 2)));
      expect(new PointIndex(Float64Array.from(points.flat())).nearest(x, y, z, radius)).toBe(expected);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each([
  ['cube:hybrid', false],
  ['cube:hex', true],
  ['cube:prism', true],
  ['square:triangle', false],
] as const)('a result on %s is attached exactly, however its file numbers the cells', async (name, serendipity) => {
  const cells = uniform(createMesh(name), 1);
  const [mesh, data] = [
    await save('mesh.msh', cells, 2, undefined, serendipity),
    await save('result.vtu', cells, 2, quadratic, true),
  ];
  const { model, notes } = await openWithNotes(mesh, { data: [data] });
  expect(notes).toEqual([]);
  expect(errorOf(fieldOf(model, 'u'), quadratic)).toBeLessThan(1e-12);
  expect(errorOf(fieldOf(model, 'c'), linear)).toBeLessThan(1e-12);
});

test('the two sides of a crack keep their own values', async () => {
  const vertices = [0, 1, 1, 2].flatMap((x) => [0, 1].map((y) => [x, y]));
  const quads = [0, 4].map((first) => ({ shape: 'quad' as const, vertices: [0, 2, 1, 3].map((i) => first + i) }));
  const reversed = uniform(createMesh({ vertices, cells: quads.toReversed() }));
  const points = reversed.points();
  const side = nodeField(points, 'side');
  reversed.forEachCell(({ index, x }) =>
    points.cellNodes.slice(4 * index, 4 * index + 4).forEach((node) => (side.values[node] = x)),
  );
  await writeMesh(file('cracked.vtu'), reversed, { fields: [side], onNote: () => {} });
  const model = await openModel(file('cracked.json', JSON.stringify({ vertices, cells: quads })), {
    data: [file('cracked.vtu')],
  });
  const { nodes, values } = fieldOf(model, 'side');
  expect(Array.from(nodes!.cellNodes, (node) => values[node])).toEqual([0.5, 0.5, 0.5, 0.5, 1.5, 1.5, 1.5, 1.5]);
});

test('a result of another mesh of the domain is interpolated, with one note', async () => {
  const data = await save('tets.vtu', uniform(createMesh('cube:tet'), 1), 2, quadratic);
  const { model, notes } = await openWithNotes(await save('hexes.msh', uniform(createMesh('cube:hex'), 2)), {
    data: [data],
  });
  expect(notes).toMatchObject([{ code: 'interpolated', message: expect.stringMatching(/48 cells, not 64/) }]);
  expect(errorOf(fieldOf(model, 'u'), quadratic)).toBeLessThan(1e-9);
});

test.each(['brick:2x1x1', 'square:quad'])('a result on %s is refused for the cube', async (name) => {
  const data = await save('other.vtu', uniform(createMesh(name), 1), 1, linear);
  await expect(openModel('cube:hex', { data: [data] })).rejects.toThrow(
    /another mesh, whose domain is not that of cube/,
  );
});

test('a stress tensor of six or nine components gives the von Mises stress', async () => {
  const cells = uniform(createMesh('cube:hex'));
  // Pure shear of 2 on a pressure of 7 gives 2 sqrt(3).
  const tensors = [
    [7, 7, 7, 0, 2, 0],
    [7, 0, 2, 0, 7, 0, 2, 0, 7],
  ];
  for (const tensor of tensors) {
    await writeMesh(file('stress.vtu'), cells, { fields: [cellField(cells, 'Stress', tensor, tensor.length)] });
    expect(fieldOf(await openModel(file('stress.vtu')), 'mises').values[0]).toBeCloseTo(2 * Math.sqrt(3), 12);
  }
});

test("a result replaces the mesh's own field of its name, and both follow the cells", async () => {
  const cells = uniform(createMesh('square:quad'), 2);
  await writeMesh(file('fresh.vtu'), cells, { fields: [nodeField(cells.points(), 'c', (x, y) => x - y)] });
  const model = await openModel(await save('old.vtu', cells, 1, linear), { data: [file('fresh.vtu')] });
  await writeModel(file('next.vtu'), adaptModel(model, { where: ['c > 0.3 && u > 0'] }));
  const next = await openModel(file('next.vtu'));
  expect(next.cells.globalCellCount).toBeGreaterThan(16);
  expect(next.fields.map(({ name }) => name)).toEqual(['u', 'c']);
  expect(errorOf(fieldOf(next, 'u'), linear) + errorOf(fieldOf(next, 'c'), (x, y) => x - y)).toBeLessThan(1e-12);
});

const asSu2 = (value: number) => value.toExponential(15).replace('e+', 'e+0');
const RESTART = (points: number[][]) =>
  [
    '"PointID","x","y","Density","Energy"',
    ...points.map(([x, y], i) => [i, ...[x!, y!, linear(x!, y!, 0), 7 * x!].map(asSu2)].join(', ')),
    '',
  ].join('\r\n');
const CORNERS = [0, 1, 2, 3].map((i) => [i & 1, i >> 1]);

test('a restart follows the mesh through text and binary files, in the order of its points', async () => {
  const first = await openModel('square:quad', { data: [file('r0.csv', `\uFEFF${RESTART(CORNERS.toReversed())}`)] });
  await writeModel([file('m1.su2'), file('r1.dat')], adaptModel(first, { level: 1, where: ['x + y < 0.6'] }));
  const second = await openModel(file('m1.su2'), { data: [file('r1.dat')] });
  await writeModel([file('m2.su2'), file('r2.csv')], adaptModel(second, { where: ['x > 0.6'], coarsenWhere: ['1'] }));
  const [head, ...rows] = readFileSync(file('r2.csv'), 'utf8').trim().split('\n');
  const points = /NPOIN=.*\n([^N]*)/
    .exec(readFileSync(file('m2.su2'), 'utf8'))![1]!
    .trim()
    .split('\n');
  expect([head, rows.length]).toEqual(['"PointID","x","y","Density","Energy"', points.length]);
  points.forEach((line, point) => {
    const [x, y] = line.split(' ').map(Number) as [number, number];
    const expected = [point, x, y, linear(x, y, 0), 7 * x];
    expect(rows[point]!.split(',').map(Number)).toEqual(expected.map((value) => expect.closeTo(value, 12)));
  });
});

test('a restart of another mesh is refused, and so is one that is cut off anywhere', async () => {
  const open = (name: string, content: string | Uint8Array) =>
    openModel('square:quad', { data: [file(name, content)] });
  await expect(open('more.csv', RESTART([...CORNERS, [2, 2]]))).rejects.toThrow(/another mesh: it has 5 points/);
  await expect(open('moved.csv', RESTART(CORNERS.with(3, [1, 1.01])))).rejects.toThrow(/another mesh: its points/);
  await writeModel([file('whole.su2'), file('whole.dat')], await open('whole.csv', RESTART(CORNERS)));
  for (const name of ['whole.csv', 'whole.dat']) {
    const bytes = readFileSync(file(name));
    // The last line's end may be missing.
    for (let length = bytes.length - 3; length >= 0; length -= 23)
      await expect(open(`cut-${name}`, bytes.subarray(0, length)), `${length}`).rejects.toThrow(/cut-whole/);
  }
});
