import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  cellField,
  createMesh,
  decodeCheckpoint,
  encodeMesh,
  loadCheckpoint,
  nodeField,
  readMeshData,
  uniform,
  writeMesh,
} from '@coppice/facade';
import { continuousSpace, discontinuousSpace, femField, restoreFemField } from '@coppice/fem';
import { simulateRanks } from '@coppice/kernel';
import { condaPath, has, PYTHON } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { run } from '../../../../test/support/run.js';
import { thorough, THOROUGH } from '../../../../test/support/thorough.js';
import { chance, KINDS, largest, polynomial, ring, roughForest, turnedMesh } from './meshes.js';

const folder = newFolder();
const rough = (x, y, z) => Math.sin(2 * x + y * y - 3 * z);
const bytesOf = (format: string, cells, options) =>
  Buffer.concat([...encodeMesh(format, cells, options)].map((chunk) => chunk.slice()));

for (const [tool, python] of [
  ['vtk', PYTHON],
  ['vtk97', condaPath('vtk', 'bin/python')],
] as const) {
  test.skipIf((tool === 'vtk97' && !THOROUGH) || !has(tool))(
    `${tool} finds in Lagrange cells the values that a field has there`,
    async () => {
      const anyOrder = (least: number) => (cell) => least + ((cell.index * 3 + 7) % (9 - least));
      const plane = roughForest(turnedMesh('plane', 1), 1);
      const fields = [
        femField(discontinuousSpace(uniform(turnedMesh('space', 1)), anyOrder(0)), 'u', rough),
        femField(
          discontinuousSpace(uniform(turnedMesh('space', 2)), (cell) => 1 + (cell.index % 3)),
          'u',
          rough,
        ),
        femField(discontinuousSpace(uniform(createMesh('cube:hex')), 8), 'u', rough),
        femField(discontinuousSpace(uniform(turnedMesh('line', 1), 2), anyOrder(0)), 'u', rough),
        femField(discontinuousSpace(KINDS.conforming(plane), anyOrder(0)), 'u', rough),
        femField(
          continuousSpace(plane, (cell) => 2 + (cell.index % 3)),
          'u',
          rough,
        ),
        femField(discontinuousSpace(uniform(ring('square:triangle'), 2), 7), 'u', rough),
      ];
      const paths = fields.map((_, i) => join(folder, `${tool}-${i}.${i === 1 ? 'pvtu' : 'vtu'}`));
      for (const [i, u] of fields.entries()) await writeMesh(paths[i], u.space.cells, { fields: [u], onNote() {} });
      const { status, stdout, stderr } = run(python, [join(import.meta.dirname, 'evaluate-vtk.py'), ...paths]);
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      JSON.parse(stdout).forEach(({ types, volumes, samples }, i: number) => {
        const { cells } = fields[i].space;
        expect(types.filter((type) => type >= 68 && type <= 73)).toHaveLength(cells.cellCount);
        const own = fields[i].at(samples.flatMap((sample) => sample.slice(0, 3)));
        expect
          .soft(largest(own.map((value, k) => value - samples[k][3])), paths[i])
          .toBeLessThan(cells.mesh.geometry ? 1e-8 : 1e-11);
        if (cells.mesh.dimension === 3)
          expect.soft(volumes, paths[i]).toEqual(Array.from(cells.volumes(), (volume) => expect.closeTo(volume, 9)));
      });
    },
  );
}

describe('a file of Lagrange cells', () => {
  const mesh = createMesh('cube:hybrid');
  const write = (communicator?) => {
    const cells = uniform(mesh, 0, { communicator });
    const u = femField(discontinuousSpace(cells, 3), 'u', (x, y, z) => [polynomial(3)(x, y, z), x], 2);
    const others = [cellField(cells, 'x', (cell) => cell.x), nodeField(cells.nodes(2), 'square', (x) => x * x)];
    return bytesOf('vtu', cells, { fields: [u, ...others], onNote: ({ message }) => expect.fail(message) });
  };

  test.each(THOROUGH ? [1, 3] : [1])(
    'has the other fields and the groups too, when %i ranks write it',
    async (ranks) => {
      const path = join(folder, `ranks-${ranks}.vtu`);
      writeFileSync(path, simulateRanks(ranks, write)[0]);
      const { vertices, pointData, cellData, groups } = await readMeshData(path);
      const [u, square] = pointData!.map(({ values }) => values);
      const misses = square.map((value, i) => {
        const [x, y, z] = vertices.subarray(3 * i);
        return largest([value - x * x, u[2 * i] - polynomial(3)(x, y, z), u[2 * i + 1] - x]);
      });
      expect(largest(misses)).toBeLessThan(1e-12);
      expect(cellData!.map(({ name }) => name)).toContain('x');
      const xmax = groups!.find(({ name }) => name === 'xmax')!;
      expect(new Set(Array.from(xmax.members, (vertex) => vertices[3 * vertex]))).toEqual(new Set([1]));
    },
  );
});

test('other formats get the points or the means, and a note says so', async () => {
  const cells = uniform(createMesh('square:triangle'), 1);
  const fields = [
    femField(continuousSpace(cells, 3), 'u', (x, y) => x * y * y),
    femField(discontinuousSpace(cells, 1), 'v', (x) => x),
  ];
  const notes: string[] = [];
  await writeMesh(join(folder, 'plain.msh'), cells, { fields, onNote: ({ message }) => notes.push(message) });
  expect(notes).toEqual([expect.stringMatching(/only the cells' means or the points' values of the fields "u", "v"/)]);
  const { vertices, pointData, cellData } = await readMeshData(join(folder, 'plain.msh'));
  expect(
    largest(pointData![0].values.map((value, i) => value - vertices[3 * i] * vertices[3 * i + 1] ** 2)),
  ).toBeLessThan(1e-13);
  expect(cellData!.at(-1)!.values.reduce((sum, value) => sum + value)).toBeCloseTo(4, 12);
  expect(() => bytesOf('vtu', uniform(cells.mesh, 1), { fields })).toThrow('"u" lies on other cells');
});

describe('a checkpoint', () => {
  const mesh = turnedMesh('plane', 2);
  const makeFields = (kind: keyof typeof KINDS, communicator?) => {
    const cells = KINDS[kind](roughForest(mesh, 2, communicator));
    const space = continuousSpace(cells, kind === 'directional' ? 2 : (cell) => 1 + Math.floor(4 * chance(cell, 1)));
    return [
      femField(
        discontinuousSpace(cells, (cell) => Math.floor(5 * chance(cell, 2))),
        'u',
        (x, y, z) => [rough(x, y, z), x],
        2,
      ),
      femField(space, 'v', space.interpolate(rough)),
    ];
  };

  for (const [kind, writers, readers, check] of [
    ['forest', 3, 2, thorough],
    ['conforming', 1, 1, test],
    ['directional', 2, 3, thorough],
  ] as const) {
    check(`gives fields of any order back: ${kind}, saved on ${writers} ranks and loaded on ${readers}`, () => {
      const [bytes] = simulateRanks(writers, (communicator) => {
        const [u, v] = makeFields(kind, communicator);
        return bytesOf('coppice', u.space.cells, { fields: [u, cellField(u.space.cells, 'plain', 7), v] });
      });
      const loaded = simulateRanks(readers, (communicator) => {
        const checkpoint = decodeCheckpoint({ name: 'run.coppice', bytes }, { communicator });
        expect(checkpoint.fields.map(({ name }) => name)).toEqual(['u', 'plain', 'v']);
        const [u, v] = [
          restoreFemField(checkpoint, 'u', 'discontinuous'),
          restoreFemField(checkpoint, 'v', 'continuous'),
        ];
        expect(checkpoint.fields[0].values).toEqual(u.means().values);
        expect(largest(v.space.interpolate(rough).map((value, i) => value - v.values[i]))).toBeLessThan(1e-14);
        return [...u.values.subarray(0, 2 * u.space.ownedCount)];
      });
      expect(loaded.flat()).toEqual([...makeFields(kind)[0].values]);
    });
  }

  test('the sample of format version 3', async () => {
    const checkpoint = await loadCheckpoint(join(import.meta.dirname, 'sample-3.coppice'));
    // A hex, prisms, pyramids and tets, with orders 3 and 4 in turn.
    for (const name of ['continuous', 'discontinuous'] as const) {
      const field = restoreFemField(checkpoint, name, name);
      expect(field.space.orders.slice(0, 3)).toEqual(Uint8Array.of(3, 4, 3));
      expect(field.l2Error(polynomial(3))).toBeLessThan(1e-13);
    }
    expect(() => restoreFemField(checkpoint, 'u')).toThrow('It has "continuous", "discontinuous"');
    expect(() => restoreFemField(checkpoint, 'continuous', 'discontinuous')).toThrow(
      'is continuous, not discontinuous',
    );
  });

  test('without such fields keeps version 2, which earlier releases read', () => {
    expect(bytesOf('coppice', uniform(mesh), {}).readUInt32LE(8)).toBe(2);
    expect(readFileSync(join(import.meta.dirname, 'sample-3.coppice')).readUInt32LE(8)).toBe(3);
  });
});
