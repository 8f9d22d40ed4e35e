import { join } from 'node:path';
import { createMesh, readFoamCase, uniform, writeMesh, type MeshOptions } from '@coppice/facade';
import { expect, test } from 'vitest';
import { newFolder } from '../../../test/support/new-folder.js';
import { expectSound, listIn, plainMesh, seeded, textOf, total } from './plain-case.js';

const folder = newFolder();
let count = 0;
const newCase = () => join(folder, `case${count++}/`);

test.each<[string, MeshOptions, number]>([
  ['cube:hybrid', {}, 1],
  ['cube:tet', { periodic: ['x', 'y', 'z'] }, 1],
  ['cube:hex', { periodic: ['x', 'y', 'z'] }, 1],
  ['cube:prism', { periodic: ['x', 'z'] }, 1],
  ['cube:hex', { schemes: ['hex-layered'], periodic: ['x'] }, 1],
  ['square:triangle', { periodic: ['x', 'y'] }, 0.1],
  ['square:quad', { periodic: ['y'] }, 0.1],
  ['line', { periodic: ['x'] }, 0.01],
])(
  'a random forest on %s %j is closed polyhedra in upper-triangular order, whose cyclics match',
  async (name, options, volume) => {
    const random = seeded(7);
    const start = uniform(createMesh(name, options), 1);
    const chance = Math.min(0.4, 5 / start.leafCount);
    const forest = start
      .refine((cell) => cell.index === 0 || random() < chance, { maxLevel: 2 })
      .refine((cell) => cell.index === 1, { recursive: false });
    const [path, cells] = [newCase(), forest.balance('face')];
    await writeMesh(path, cells);
    const mesh = plainMesh(path);
    expectSound(mesh);
    const scale = volume / total([...cells.volumes()]);
    expect(mesh.cells.map((cell) => cell.volume)).toEqual(
      Array.from(cells.volumes(), (own) => expect.closeTo(own * scale, 12)),
    );
    expect(Object.keys(mesh.patches).slice(0, 2)).toEqual(['xmin', 'xmax']);
    expect(
      mesh.patches.xmax.faces.every(({ centre, vector }) => Math.abs(centre[0] - 1) < 1e-12 && vector[0] > 0),
    ).toBe(true);
    expect((await readFoamCase(path)).resumed?.forest.levels).toEqual(cells.levels);
  },
);

test('every standard cell reads back with its shape and volume, from a transition too', async () => {
  const forest = uniform(createMesh('cube:hybrid')).refine((cell) => cell.x < 0.3, { maxLevel: 1 });
  const [path, cells] = [newCase(), forest.balance('edge').transition('conforming')];
  await writeMesh(path, cells);
  const { data, resumed } = await readFoamCase(path);
  expect(resumed).toBeUndefined();
  expect(data.shapes).toEqual(cells.shapeIds());
  expect([...uniform(createMesh(data)).volumes()]).toEqual(
    Array.from(cells.volumes(), (own) => expect.closeTo(own, 12)),
  );
});

test('regions, inner faces and vertices become zones, and a zone of faces points one way', async () => {
  const { data } = createMesh('brick:2x2x1');
  const at = (x: number, y: number, z: number) =>
    data.vertices.findIndex((_, i, all) => i % 3 === 0 && all[i] === x && all[i + 1] === y && all[i + 2] === z) / 3;
  const wall = [0, 1].flatMap((y) => [at(1, y, 0), at(1, y + 1, 0), at(1, y, 1), at(1, y + 1, 1)]);
  // The cells are in such an order that the owners of the wall's two faces lie on different sides of it.
  const cellVertices = Int32Array.from(
    [0, 1, 3, 2].flatMap((cell) => [...data.cellVertices.subarray(8 * cell, 8 * cell + 8)]),
  );
  const groups = [
    { name: 'porous block', dimension: 3, members: Int32Array.of(0) },
    { name: '7', dimension: 2, members: Int32Array.from(wall), sizes: Uint8Array.of(4, 4) },
    { name: 'post', dimension: 0, members: Int32Array.of(at(0, 0, 0), at(0, 0, 1)) },
  ];
  const [path, codes] = [newCase(), [] as string[]];
  const fields = [{ name: 'T', values: new Float64Array(32) }];
  await writeMesh(path, uniform(createMesh({ ...data, cellVertices, groups }), 1), {
    fields,
    onNote: ({ code }) => codes.push(code),
  });
  expect(codes).toEqual(['renamed-groups', 'mesh-only', 'fields-dropped']);
  const mesh = plainMesh(path);
  const zone = (kind: string, ...after: string[]) =>
    listIn(textOf(path, `constant/polyMesh/${kind}Zones`), ...after).flat();
  expect(Object.keys(mesh.patches)).toEqual(['defaultFaces']);
  expect(total(zone('cell', 'porous_block').map((cell) => mesh.cells[cell].volume))).toBeCloseTo(1, 12);
  const flips = zone('face', 'flipMap');
  expect(
    Math.abs(total(zone('face', 'zone7').map((face, i) => mesh.faces[face].vector[0] * (1 - 2 * flips[i])))),
  ).toBeCloseTo(2, 12);
  expect(
    zone('point', 'post')
      .map((point) => mesh.points[point].join())
      .toSorted(),
  ).toEqual(['0,0,0', '0,0,0.5', '0,0,1']);
});

test('cells that OpenFOAM cannot take are refused', async () => {
  const unbalanced = uniform(createMesh('brick:2x1x1')).refine((cell) => cell.tree === 0, { maxLevel: 2 });
  await expect(writeMesh(newCase(), unbalanced)).rejects.toThrow('needs face balance');
  const thirds = uniform(createMesh('brick:2x1x1', { schemes: ['hex-peano'] })).refine([1, 0]);
  await expect(writeMesh(newCase(), thirds)).rejects.toThrow('schemes that halve edges');
  const tilted = createMesh({
    vertices: [
      [0, 0, 0],
      [1, 0, 1],
      [0, 1, 0],
    ],
    cells: [{ shape: 'triangle', vertices: [0, 1, 2] }],
  });
  await expect(writeMesh(newCase(), uniform(tilted))).rejects.toThrow('in a plane across');
});
