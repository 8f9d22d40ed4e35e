import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import {
  createMesh,
  encodeMesh,
  meshFields,
  readMesh,
  readMeshData,
  sphere,
  uniform,
  writeMesh,
} from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { has } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { consoleListener, loss } from '../../src/notes.js';
import { readWith } from './read-back.js';
import { conforming, encode, randomForest, scrambled, taggedCube } from './support.js';

const folder = newFolder();
const data = scrambled(taggedCube(), 7);
const solids = conforming(uniform(createMesh(data)).refine((cell) => cell.level < 1 && cell.tree === 0));
const squares = conforming(randomForest(createMesh(scrambled(createMesh('brick:2x2').data, 1)), 3));
const prisms = uniform(createMesh(scrambled(createMesh('cube:prism').data, 1)), 1);
const hexes = randomForest(createMesh(scrambled(createMesh('brick:2x1x1').data, 1)), 1, { depth: 2 });
const line = uniform(createMesh('line'), 1);

const placeOn = (nodes) => [{ name: 'place', components: 3, values: nodes.coordinates(), nodes }];

let files = 0;
async function write(extension: string, cells, options = {}): Promise<string> {
  const path = join(folder, `${files++}.${extension}`);
  await writeMesh(path, cells, { order: 2, onNote: () => {}, fields: placeOn(cells.points()), ...options });
  return path;
}

async function judge(tool, cases) {
  const paths = await Promise.all(cases.map(([extension, cells, options]) => write(extension, cells, options)));
  const found = readWith(tool, paths, 'second-order.py');
  found.forEach((each, i) => {
    expect(each, `case ${i}`).toMatchObject({ types: cases[i][3], doubled: 0 });
    expect(each.off + each.fieldOff, `case ${i}`).toBeLessThan(1e-13);
  });
  return found;
}

test.skipIf(!has('gmsh'))('Gmsh finds each middle node where its own element has it', async () => {
  const found = await judge('gmsh', [
    ['msh', solids, {}, [8, 9, 10, 11, 12, 13, 14, 15]],
    ['msh', solids, { serendipity: true }, [8, 9, 11, 15, 16, 17, 18, 19]],
    ['msh', prisms, { format: 'msh2' }, [9, 10, 13]],
    ['msh', squares, { format: 'msh2', serendipity: true }, [8, 9, 16]],
    ['msh', line, {}, [8, 15]],
  ]);
  [1, 1, 1, 4, 1].forEach((volume, i) => {
    expect(found[i].volume).toBeCloseTo(volume, 10);
    expect(found[i].least).toBeGreaterThan(0);
    expect(found[i].unused).toBe(0);
  });
});

test.skipIf(!has('vtk'))('VTK finds each middle node where its own cell has it', async () => {
  await judge('vtk', [
    ['vtu', solids, {}, [24, 25, 26, 27]],
    ['vtk', prisms, {}, [32]],
    ['pvtu', hexes, {}, [29]],
    ['vtu', hexes, { serendipity: true }, [25]],
    ['vtk', squares, {}, [22, 28]],
    ['vtu', squares, { serendipity: true }, [22, 23]],
    ['vtu', line, {}, [21]],
  ]);
});

test('a periodic map pairs the middle nodes too, and a set of vertices takes those that it spans', async () => {
  const cube = createMesh('cube:hex').data;
  const top = { name: 'top', dimension: 0, members: Int32Array.of(4, 5, 6, 7) };
  const cells = uniform(createMesh(scrambled({ ...cube, groups: [top] }, 3), { periodic: ['x'] }), 1);
  for (const [serendipity, onSide] of [
    [false, 25],
    [true, 21],
  ] as const) {
    const text = encode('msh2', cells, { order: 2, serendipity }).toString();
    const rowsOf = (name) =>
      text
        .split(`$${name}\n`)[1]
        .split('\n$')[0]
        .split('\n')
        .map((row) => row.split(' ').map(Number));
    const [nodes, pairs] = [rowsOf('Nodes'), rowsOf('Periodic').slice(4)];
    const steps = pairs.map(([image, point]) => [1, 2, 3].map((axis) => nodes[image][axis] - nodes[point][axis]));
    expect(steps).toEqual(Array.from({ length: onSide }, () => [1, 0, 0]));
    const heights = rowsOf('Elements').flatMap((row) => (row[1] === 15 ? nodes[row[5]][3] : []));
    expect(heights).toEqual(Array(onSide).fill(1));
  }
});

test('middle nodes lie on the curved boundary, also those of a transition', async () => {
  const cube = createMesh('cube:hex').data;
  // One corner slides along the sphere, which twists three faces.
  const vertices = Float64Array.of(0.4, 0, -0.2, ...cube.vertices.subarray(3));
  const ball = createMesh({ ...cube, vertices }, { geometry: sphere({ centre: [0.5, 0.5, 0.5] }) });
  const cells = conforming(uniform(ball, 1).refine((cell) => cell.level < 2 && cell.x + cell.y + cell.z < 1));
  const text = encode('msh2', cells, { order: 2 }).toString();
  const [nodes, elements] = ['Nodes', 'Elements'].map((name) =>
    text
      .split(`$${name}\n`)[1]
      .split('\n$')[0]
      .split('\n')
      .map((row) => row.split(' ').map(Number)),
  );
  const onFaces = elements.flatMap((row) => (row[1] === 9 || row[1] === 10 ? row.slice(5) : []));
  const radii = onFaces.map((node) => Math.hypot(...nodes[node].slice(1).map((x) => x - 0.5)));
  expect(elements.some((row) => row[1] === 9)).toBe(true);
  expect(Math.max(...radii.map((radius) => Math.abs(radius - Math.sqrt(0.75))))).toBeLessThan(1e-13);
});

test("the order 'input' keeps the kind of cell, and quadratic point data stays exact", async () => {
  const square = ([x, y, z]: Iterable<number> & number[]) => x * x + y * z;
  const sampled = (places: Float64Array) =>
    Float64Array.from({ length: places.length / 3 }, (_, i) => square([...places.subarray(3 * i, 3 * i + 3)]));
  const cube = uniform(createMesh('cube:hex'));
  for (const [options, count] of [
    [{ order: 1 }, 27],
    [{ serendipity: true }, 81],
    [{}, 125],
  ] as const) {
    const nodes = cube.nodes(2);
    const fields = [{ name: 'u', values: sampled(nodes.coordinates()), nodes }];
    const cells = uniform(await readMesh(await write('vtu', cube, { ...options, fields })), 1);
    const path = await write('msh', cells, { order: 'input', fields: meshFields(cells, { order: 2 }) });
    const { vertices, pointData } = await readMeshData(path);
    expect(vertices.length / 3).toBe(count);
    if (count > 27) sampled(vertices).forEach((value, i) => expect(pointData![0].values[i]).toBeCloseTo(value, 13));
  }
});

test('a hanging corner keeps its own value, though it is a middle node too', async () => {
  const chunks = simulateRanks(2, (communicator) => {
    const cells = uniform(createMesh('brick:2x1'), 0, { communicator }).refine((cell) => cell.level < cell.tree);
    const nodes = cells.points();
    const values = nodes.coordinates().filter((_, i) => i % 3 === 1);
    return [
      ...encodeMesh('vtu', cells, { order: 2, fields: [{ name: 'u', values: values.map((y) => y * y), nodes }] }),
    ];
  })[0];
  writeFileSync(join(folder, 'hanging.vtu'), Buffer.concat(chunks));
  const { vertices, pointData } = await readMeshData(join(folder, 'hanging.vtu'));
  const there = pointData![0].values.filter((_, i) => vertices[3 * i] === 1 && vertices[3 * i + 1] === 0.5);
  expect([...there]).toEqual([0.25]);
});

test('middle nodes are dropped only on request or with a note, which by default goes to the console once', async () => {
  const cells = uniform(await readMesh(await write('msh', solids, { fields: [] })));
  const codesOf = (format, options) => {
    const codes: string[] = [];
    encode(format, cells, { ...options, onNote: ({ code }) => codes.push(code) });
    return codes;
  };
  expect(codesOf('msh', {})).toEqual(['order-dropped']);
  expect(codesOf('msh', { order: 1 })).toEqual([]);
  expect(codesOf('msh', { order: 'input' })).toEqual([]);
  expect(codesOf('vtu', { order: 'input' })).toEqual(['face-nodes-dropped']);
  expect(codesOf('su2', { order: 2 })).toContain('order-dropped');
  expect(() => encode('msh', cells, { order: 3 })).toThrow("The order is 3. Give 1, 2 or 'input'.");
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  for (const rank of [1, 0, 0]) consoleListener({ rank })(loss('some', `Lost on rank ${rank}.`));
  encode('json', uniform(createMesh('square:quad')), { order: 2, onNote: undefined });
  const calls = warn.mock.calls.flat();
  warn.mockRestore();
  expect(calls).toEqual(['coppice: Lost on rank 0.', expect.stringContaining('order 1 only')]);
});
