import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createMesh, inspectMesh, readMeshData, uniform, writeMesh } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { condaPath, has } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { run } from '../../../../test/support/run.js';
import { groupsOf, read } from '../reading.js';
import { encode, scrambled } from './support.js';

const folder = newFolder();
const hybrid = scrambled(createMesh('cube:hybrid').data, 4);

const OVERLAPPING = {
  vertices: [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
  ],
  cells: [{ shape: 'quad', vertices: [0, 1, 2, 3] }],
  groups: [
    {
      name: 'all',
      faces: [
        [0, 1],
        [1, 3],
        [3, 2],
        [2, 0],
      ],
    },
    { name: 'inlet', faces: [[2, 0]] },
  ],
} as const;

function su2Of(cells) {
  const notes: string[] = [];
  const bytes = encode('su2', cells, { onNote: ({ kind, code }) => notes.push(`${kind} ${code}`) });
  return { text: bytes.toString(), notes };
}

const markerSizes = (text: string) =>
  Object.fromEntries(Object.entries(groupsOf(read('a.su2', text))).map(([name, faces]) => [name, faces.length]));

/** Runs a free stream, with all markers as far field. Returns SU2's log, and how far the density has strayed. */
function freeStream(text: string) {
  writeFileSync(join(folder, 'mesh.su2'), text);
  const markers = [...text.matchAll(/MARKER_TAG= (.*)/g)].map(([, name]) => name);
  const settings = `SOLVER= EULER, MACH_NUMBER= 0.5, AOA= 20, ITER= 5, CONV_NUM_METHOD_FLOW= ROE, MUSCL_FLOW= NO, MESH_FILENAME= mesh.su2, OUTPUT_FILES= RESTART_ASCII, RESTART_FILENAME= flow, REF_DIMENSIONALIZATION= FREESTREAM_PRESS_EQ_ONE`;
  writeFileSync(join(folder, 'a.cfg'), `${settings.replaceAll(', ', '\n')}\nMARKER_FAR= ( ${markers.join(', ')} )\n`);
  const { status, stdout, stderr } = run(condaPath('su2', 'bin/SU2_CFD'), ['a.cfg'], { cwd: folder });
  expect(status, stdout + stderr).toBe(0);
  const [head, ...rows] = readFileSync(join(folder, 'flow.csv'), 'utf8').trim().split('\n');
  const column = head.split(',').findIndex((name) => name.includes('Density'));
  return { log: stdout, error: Math.max(...rows.map((row) => Math.abs(Number(row.split(',')[column]) - 1))) };
}

test('a face of several groups is under the smallest as its one marker, with a note, on any number of ranks', () => {
  const { text, notes } = su2Of(uniform(createMesh(OVERLAPPING), 2));
  expect([markerSizes(text), notes]).toEqual([{ 'all/1': 12, 'inlet/1': 4 }, ['loss overlapping-markers']]);
  const parts = simulateRanks(2, (communicator) => su2Of(uniform(createMesh(OVERLAPPING), 2, { communicator })));
  expect(parts).toEqual([
    { text, notes },
    { text: '', notes },
  ]);
});

test('SU2 is told of faces in no group, of a plane that moves, and of periodic sides', () => {
  const square = createMesh('square:quad').data;
  const notesOf = (data, options?) => su2Of(uniform(createMesh(data, options))).notes;
  expect(notesOf(square)).toEqual([]);
  expect(notesOf({ ...square, groups: [] })).toEqual(['loss spare-marker']);
  expect(notesOf({ ...square, vertices: square.vertices.map((x, i) => (i % 3 === 2 ? 2 : x)) })).toEqual([
    'loss plane-moved',
  ]);
  expect(notesOf(square, { periodic: ['x'] })).toEqual(['loss periodic-dropped']);
});

test.skipIf(!has('su2'))('SU2 keeps a free stream under overlapping groups, and turns no cell round', () => {
  expect(freeStream(su2Of(uniform(createMesh(OVERLAPPING), 2)).text).error).toBeLessThan(1e-12);
  const { log, error } = freeStream(encode('su2', uniform(createMesh(hybrid), 1), { wedgeOrder: '9.7' }).toString());
  expect(log).toMatch(/All volume elements are correctly oriented/);
  expect(error).toBeLessThan(1e-12);
});

test.skipIf(!has('vtk97'))(
  'VTK 9.7 finds wedges positive in its own order, and both orders read back alike',
  async () => {
    const [mixed, prisms] = [hybrid, scrambled(createMesh('cube:prism').data, 1)].map((data) =>
      uniform(createMesh(data), 1),
    );
    const wedgeOrder = '9.7';
    const cases = [
      ['a.vtu', mixed, { wedgeOrder }],
      ['b.vtk', mixed, { wedgeOrder }],
      ['c.vtu', prisms, { wedgeOrder, order: 2 }],
      ['d.vtu', prisms, { wedgeOrder, order: 2, serendipity: true }],
      ['old.vtu', prisms, {}],
    ] as const;
    for (const [name, cells, options] of cases) await writeMesh(join(folder, name), cells, options);
    const script = join(import.meta.dirname, 'wedges.py');
    const { status, stdout, stderr } = run(condaPath('vtk', 'bin/python'), [script, ...cases.map(([name]) => name)], {
      cwd: folder,
    });
    expect(status, stderr).toBe(0);
    for (const [i, { least, volume }] of JSON.parse(stdout).entries()) {
      const sign = cases[i][0] === 'old.vtu' ? -1 : 1;
      expect([Math.sign(least), volume], cases[i][0]).toEqual([sign, expect.closeTo(sign, 10)]);
      const data = await readMeshData(join(folder, `${cases[i][0]}.copy.vtu`));
      expect(inspectMesh(data)).toMatchObject({ volume: expect.closeTo(1, 10), problems: [] });
    }
  },
);

test('Gmsh gets the matrix of a periodic rotation', () => {
  const [cos, sin] = [Math.cos(0.7), Math.sin(0.7)];
  const base = [
    [1, 0],
    [2, 0],
    [cos, sin],
    [2 * cos, 2 * sin],
  ];
  for (const heights of [[0], [0, 1]]) {
    const vertices = heights.flatMap((z) => base.map(([x, y]) => [x + 3, y, z]));
    const pairs = heights.flatMap((z) => [
      [4 * z, 4 * z + 2],
      [4 * z + 1, 4 * z + 3],
    ]);
    const cell = { shape: heights.length > 1 ? 'hex' : 'quad', vertices: [...vertices.keys()] } as const;
    const text = encode('msh2', uniform(createMesh({ vertices, cells: [cell], periodic: [pairs] }), 1)).toString();
    const expected = [cos, -sin, 0, 3 - 3 * cos, sin, cos, 0, -3 * sin, 0, 0, 1, 0, 0, 0, 0, 1];
    expect(/Affine (.*)/.exec(text)![1].split(' ').map(Number)).toEqual(expected.map((x) => expect.closeTo(x, 12)));
  }
});
