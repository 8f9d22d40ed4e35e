import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { distributeMesh, readMeshData } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { coppice, file, report } from './support.js';

const PLATE = {
  vertices: [
    [0, 0],
    [1, 0],
    [0, 1],
    [5, 5],
  ],
  cells: [{ shape: 'triangle', vertices: [0, 1, 2] }],
  groups: [{ name: 'probe', vertices: [0, 3] }],
  loads: [],
};

test("info shows the reader's notes", async () => {
  const path = file('plate.json', PLATE);
  expect((await coppice('info', path)).stdout).toMatch(/notes +\S*plate.json: the key "loads" is left out/);
  expect((await report('info', path)).notes).toMatchObject([{ kind: 'loss', code: 'skipped-section' }]);
});

test('a partitioned mesh has the notes on its file, on all ranks', async () => {
  const data = await readMeshData(file('plate.json', PLATE));
  const codes = simulateRanks(2, (communicator) =>
    distributeMesh(communicator.rank === 0 ? data : undefined, communicator).data.notes!.map(({ code }) => code),
  );
  expect(codes).toEqual([0, 1].map(() => ['skipped-section', 'stray-nodes']));
});

test('with --order input, the point data of linear cells lose nothing', async () => {
  const grid = 'POINTS 3 double 0 0 0 1 0 0 0 1 0\nCELLS 1 4 3 0 1 2\nCELL_TYPES 1 5';
  const data = 'POINT_DATA 3\nSCALARS u double\nLOOKUP_TABLE default\n1 2 3';
  const input = file('u.vtk', `# vtk DataFile Version 2.0\nu\nASCII\nDATASET UNSTRUCTURED_GRID\n${grid}\n${data}\n`);
  await report('refine --order input --level 1 --strict', input, '-o', file('u.vtu'));
  expect([...(await readMeshData(file('u.vtu'))).pointData![0]!.values].toSorted()).toEqual([1, 1.5, 2, 2, 2.5, 3]);
});

test('--order and --serendipity choose the cells, and without them the loss of middle nodes is told', async () => {
  const pointsOf = async (words: string, input: string, output: string) => {
    await report(`refine ${words}`, input, '-o', file(output));
    return (await readMeshData(file(output))).vertices.length / 3;
  };
  expect(await pointsOf('--order 2', 'cube:hex', 'full.msh')).toBe(27);
  expect(await pointsOf('--order 2 --serendipity', 'cube:hex', 'edges.vtu')).toBe(20);
  expect(await pointsOf('--order input --level 1 --strict', file('edges.vtu'), 'a.msh')).toBe(81);
  expect(await pointsOf('--order input --no-serendipity', file('edges.vtu'), 'a.msh')).toBe(27);
  expect(await pointsOf('--order 1 --strict', file('full.msh'), 'a.msh')).toBe(8);
  const { status, stderr } = await coppice('refine', file('full.msh'), '-o', file('a.msh'));
  expect([status, stderr]).toEqual([0, expect.stringContaining('have order 2, but are written with order 1')]);
  expect((await coppice('refine cube:hex --serendipity')).stderr).toContain('needs --order 2');
});

test('--wedge-order mirrors the prisms of a VTK file', async () => {
  const firstCorners = async (version: string) => {
    await report(`refine cube:prism --wedge-order ${version}`, '-o', file('wedges.vtk'));
    return [...(await readMeshData(file('wedges.vtk'))).cellVertices.subarray(0, 6)];
  };
  const [a, b, c, d, e, f] = await firstCorners('9.6');
  expect(await firstCorners('9.7')).toEqual([a, c, b, d, f, e]);
});

test('a checkpoint that is packed with gzip keeps its forest, whatever its name', async () => {
  await report('refine cube:tet --level 1', '-o', file('a.coppice'));
  const packed = gzipSync(readFileSync(file('a.coppice')));
  for (const name of ['a.coppice.gz', 'a.bin'])
    expect((await report('info', file(name, packed))).forest.leaves).toBe(48);
});
