import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { adaptModel, openModel, readMarks, writeModel, type AdaptModelOptions, type Model } from '@coppice/adapt';
import {
  cellField,
  createMesh,
  cylinder,
  nodeField,
  readMeshData,
  uniform,
  writeMesh,
  type CellMesh,
} from '@coppice/facade';
import { expect, test } from 'vitest';
import { newFiles, openWithNotes } from './support.js';

const file = newFiles();

async function step(from: string, to: string, options: AdaptModelOptions = {}): Promise<Model> {
  const model = adaptModel(await openModel(from), { ...options, outputs: [to] });
  await writeModel(to, model);
  return model;
}

function worstQuality(cells: CellMesh): number {
  let worst = Infinity;
  cells.forEachCell((cell) => void (worst = Math.min(worst, cell.scaledJacobian)));
  return worst;
}

const levelAt = ({ cells }: Model, x: number, y: number) => cells.cell(cells.locate([x, y, 0]).cells[0]!).level;

test.each([
  ['square:triangle', 'su2', 3],
  ['brick:2x2', 'vtu', 3],
  ['cube:tet', 'msh', process.env.COPPICE_SLOW ? 4 : 2],
])('ten cycles of a moving feature through files leave %s as one cycle does', async (mesh, extension, maxLevel) => {
  const feature = (cycle: number) => ({
    where: [`hypot(x - ${0.09 * cycle}, y - 0.4, z) < 0.7 * h`],
    coarsenWhere: ['1'],
    maxLevel,
  });
  let path = mesh;
  for (let cycle = 1; cycle <= 10; cycle++) await step(path, (path = file(`${cycle}.${extension}`)), feature(cycle));
  const once = await step(mesh, file(`once.${extension}`), feature(10));
  const written = uniform(createMesh(await readMeshData(path)));
  expect(written.cellCount).toBe(once.cells.cellCount);
  expect(worstQuality(written)).toBeCloseTo(worstQuality(once.cells), 9);
  if (mesh !== 'brick:2x2') expect(new Set(written.shapeIds()).size).toBe(1);
});

test.each(['msh', 'vtu', 'vtk', 'su2', 'json'])(
  'with no option a .%s file comes out as it went in',
  async (extension) => {
    const [first, second] = [file(`first.${extension}`), file(`second.${extension}`)];
    await step('cube:hybrid', first, { where: ['x < 0.4'] });
    expect((await step(first, second)).isResumed).toBe(true);
    expect(readFileSync(second).equals(readFileSync(first))).toBe(true);
  },
);

test("later steps follow the first mesh's curved boundary, and keep the order that a step gave", async () => {
  const vertices = [0, 1].flatMap((i) => [1, 2].map((r) => [r * Math.cos(i), r * Math.sin(i)]));
  const arc = {
    vertices,
    cells: [{ shape: 'quad', vertices: [0, 1, 2, 3] }],
    groups: [{ name: 'in', faces: [[0, 2]] }],
  };
  const first = await openModel(file('arc.json', JSON.stringify(arc)), { geometry: cylinder({ group: 'in' }) });
  await writeModel(file('arc1.msh'), adaptModel(first, { level: 1 }), { order: 2, serendipity: true });
  await step(file('arc1.msh'), file('arc2.msh'), { level: 2 });
  const { vertices: nodes } = await readMeshData(file('arc2.msh'));
  const radii = Array.from({ length: nodes.length / 3 }, (_, i) => Math.hypot(nodes[3 * i]!, nodes[3 * i + 1]!));
  // 4 by 4 quads of 8 nodes.
  expect([radii.length, radii.filter((radius) => Math.abs(radius - 1) < 1e-12).length]).toEqual([65, 9]);
});

test.each([
  [
    'a moved node',
    (text: string) => text.replace(/^0.25 0.25 /m, '0.25 0.2501 '),
    /some of its nodes or cells lie elsewhere/,
  ],
  [
    'a renamed marker',
    (text: string) => text.replace(/MARKER_TAG= \w+/, 'MARKER_TAG= inlet'),
    /its group "inlet" is new/,
  ],
  ['a comment', (text: string) => `% checked\n${text}`.replaceAll('\n', '\r\n'), undefined],
])('a mesh with %s starts a new forest only if it is another', async (_, edit, cause) => {
  await step('square:quad', file('edited.su2'), { level: 2 });
  const { model, notes } = await openWithNotes(file('edited.su2', edit(readFileSync(file('edited.su2'), 'utf8'))));
  expect(notes).toMatchObject(cause ? [{ code: 'stale-checkpoint', message: expect.stringMatching(cause) }] : []);
  expect([model.isResumed, model.cells.mesh.treeCount]).toEqual(cause ? [false, 16] : [true, 1]);
});

test('a mesh whose cells are listed in another order keeps its forest, and marks go by that order', async () => {
  await step('square:quad', file('sorted.su2'), { level: 1 });
  const lines = readFileSync(file('sorted.su2'), 'utf8').split('\n');
  const path = file('reversed.su2', lines.toSpliced(2, 4, ...lines.slice(2, 6).toReversed()).join('\n'));
  copyFileSync(file('sorted.su2.coppice'), `${path}.coppice`);
  const model = await openModel(path);
  for (const text of ['1 0 0 0', '[1, 0, 0, -1]', '# cell mark\r\n0 1\r\n\r\n2 0\r\n', '0'])
    expect(levelAt(adaptModel(model, { marks: await readMarks(file('marks', text), model) }), 0.9, 0.9), text).toBe(2);
  const coarser = adaptModel(model, { marks: await readMarks(file('marks', '-1\n-1\n-1\n-1\n'), model) });
  expect(coarser.cells.cellCount).toBe(1);
  await expect(readMarks(file('marks', '1\n0\n0\n'), model)).rejects.toThrow(/3 marks, but .* has 4 cells/);
  await expect(readMarks(file('marks', '2\n9\n'), model)).rejects.toThrow(/marks:2: .* has no cell 9/);
});

test("a user's indicator is taken as it is", async () => {
  const cells = uniform(createMesh('square:quad'), 2);
  // The squares of 1 to 16 sum to 1496. Those of the four largest, in the last quadrant, sum to 846, and of three to 677.
  await writeMesh(file('eta.vtu'), cells, { fields: [cellField(cells, 'eta', ({ index }) => index + 1)] });
  const model = await openModel(file('eta.vtu'));
  const refined = (options: AdaptModelOptions) =>
    (adaptModel(model, { indicator: 'eta', hanging: 'keep', ...options }).cells.cellCount - 16) / 3;
  expect([{}, { doerfler: 0.45 }, { fraction: 0.5 }, { targetCells: 33 }].map(refined)).toEqual([4, 3, 8, 5]);
});

test('a target count moves the cells from where a field was steep to where it is now', async () => {
  let path = file('front0.msh');
  await writeMesh(path, uniform(createMesh('square:triangle'), 3));
  const levels: number[][] = [];
  for (const front of [0.25, 0.75]) {
    const { cells } = await openModel(path);
    const u = nodeField(cells.points(), 'u', (x) => Math.tanh(15 * (x - front)));
    await writeMesh(file('u.vtu'), cells, { fields: [u] });
    const model = adaptModel(await openModel(path, { data: [file('u.vtu')] }), { field: 'u', targetCells: 600 });
    await writeModel((path = file(`front${front}.msh`)), model);
    expect(model.cells.cellCount).toSatisfy((count: number) => count > 570 && count <= 600);
    levels.push([0.17, 0.67].map((x) => Math.min(1, levelAt(model, x, 0.45))));
  }
  expect(levels).toEqual([
    [1, 0],
    [0, 1],
  ]);
});

test('shells that branch are refined where their field varies', async () => {
  const vertices = [
    [0, 0],
    [1, 0],
    [-1, 0],
    [0, 1],
  ].flatMap(([x, z]) => [0, 1].map((y) => [x!, y, z!]));
  const quads = [2, 4, 6].map((far) => ({ shape: 'quad' as const, vertices: [0, 1, far, far + 1] }));
  const cells = uniform(createMesh({ vertices, cells: quads }), 2);
  await writeMesh(file('tee.vtu'), cells, { fields: [nodeField(cells.points(), 'u', (_x, _y, z) => z ** 4)] });
  const adapted = adaptModel(await openModel(file('tee.vtu')), { field: 'u', targetCells: 200 }).cells;
  expect(adapted.cellCount).toSatisfy((count: number) => count > 180 && count <= 200);
  adapted.forEachCell(({ level, z }) => expect(level === 0 || z > 0.25).toBe(true));
});

test('a step that fails writes none of its files', async () => {
  const model = adaptModel(await openModel('brick:2x1'), { where: ['x < 1'], hanging: 'keep' });
  await expect(writeModel([file('none.vtu'), file('none.su2')], model)).rejects.toThrow(/hanging/);
  expect(['none.vtu', 'none.vtu.coppice'].some((name) => existsSync(file(name)))).toBe(false);
});

test('an option of the roots gets a note in a later step only if it has changed', async () => {
  await step('cube:tet', file('roots.msh'));
  const notesFor = async (tetOrder: 'best' | 'given') => (await openWithNotes(file('roots.msh'), { tetOrder })).notes;
  expect([await notesFor('best'), await notesFor('given')]).toMatchObject([[], [{ code: 'no-effect' }]]);
});

test('a step that an earlier release wrote goes on with its forest and its choices', async () => {
  const { model, notes } = await openWithNotes(fileURLToPath(new URL('sample-1.vtu', import.meta.url)));
  expect([notes, model.isResumed, model.cells.cellCount]).toEqual([[], true, 7]);
  // Hanging nodes stay, so 10 quads have 19 corners, and by Euler's formula 28 edges with a node each.
  await writeModel(file('sample.vtu'), adaptModel(model, { where: ['x < 0.2 && y < 0.2'] }));
  const { shapes, vertices } = await readMeshData(file('sample.vtu'));
  expect([shapes.length, vertices.length / 3]).toEqual([10, 47]);
});

test('a Gmsh file of version 2 stays one', async () => {
  await writeMesh(file('old.msh'), uniform(createMesh('square:quad')), { format: 'msh2' });
  await step(file('old.msh'), file('old1.msh'), { level: 1 });
  expect((await step(file('old1.msh'), file('old2.msh'))).isResumed).toBe(true);
  expect(readFileSync(file('old2.msh'), 'utf8')).toMatch(/^\$MeshFormat\n2.2/);
});

test("a viewer's file shows the cells that the input's solver would get", async () => {
  const deck = file(
    'view.inp',
    '*NODE\n1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,2,1\n*ELEMENT,TYPE=CPS4\n1,1,2,5,4\n2,2,3,6,5\n',
  );
  const model = await openModel(deck);
  const isForest = (output: string) => {
    const { cells } = adaptModel(model, { where: ['x < 1'], outputs: [file(output)] });
    return cells === cells.forest;
  };
  expect(['next.inp', 'next.vtu', 'next.su2'].map(isForest)).toEqual([true, true, false]);
});
