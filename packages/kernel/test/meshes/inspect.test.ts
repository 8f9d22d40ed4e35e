import { expect, test } from 'vitest';
import { createMesh, inspectMesh, SHAPES } from '@coppice/facade';
import type { MeshData, PlainMesh, ShapeName } from '@coppice/facade';
import { FLATS, moved, SOLIDS, subdivided, warp } from './support.js';

const plain = (vertices: string, ...cells: string[]): PlainMesh => ({
  vertices: vertices.split(', ').map((point) => point.split(' ').map(Number)),
  cells: cells.map((cell) => ({
    shape: cell.split(' ')[0] as ShapeName,
    vertices: cell.split(' ').slice(1).map(Number),
  })),
});
const found = (mesh: PlainMesh | MeshData) => inspectMesh(mesh).problems.map(({ kind, cells }) => `${kind} ${cells}`);

test.each(['line', ...FLATS, ...SOLIDS])('%s is sound at any size, warped, mirrored or thin', (name) => {
  const report = inspectMesh(name);
  expect(report.volume).toBeCloseTo(1, 14);
  for (const { measure } of report.groups) expect(measure).toBeCloseTo(name === 'line' ? 0 : 1, 14);
  const data = moved(subdivided(name, 2), warp);
  for (const scales of [
    [1e-6, 1e-6, 1e-6],
    [-1e6, 1e6, 1e6],
    [1e-6, 1, 1],
  ])
    expect(found(moved(data, (...point) => point.map((value, axis) => (value + 5) * scales[axis]!)))).toEqual([]);
});

test('a node pushed through the far side inverts just that cell, whatever the corner order', () => {
  const fan = (centre: string) =>
    plain(`0 0, 1 0, 1 1, 0 1, ${centre}`, 'triangle 0 1 4', 'triangle 2 1 4', 'triangle 2 3 4', 'triangle 0 3 4');
  expect(found(fan('0.5 0.1'))).toEqual([]);
  expect(found(fan('0.5 -0.1'))).toEqual([expect.stringMatching(/^inverted 0,[13]$/)]);
  expect(found(fan('0.5 0'))).toContain('flat 0');
  expect(found(plain('0 0 0, 1 0 0, 0 1 0, 0 0 1, .1 .1 .1', 'tet 0 1 2 3', 'tet 0 1 2 4'))).toEqual(['inverted 1,0']);
  expect(found(plain('0, 2, 1.5', 'line 0 1', 'line 1 2'))).toEqual(['inverted 1,0']);
});

test('an inner face that a group lists from both sides counts once', () => {
  const mesh = plain('0 0, 3 0, 0 4, 3 4', 'triangle 0 1 2', 'triangle 1 3 2');
  const faces = ['12', '21', '01'].map((face) => Array.from(face, Number));
  expect(inspectMesh({ ...mesh, groups: [{ name: 'cut', faces }] }).groups).toMatchObject([
    { count: 2, measure: 5 + 3 },
  ]);
});

test('flat and tangled cells are told apart', () => {
  expect(found(plain('0 0, 1 0, 1 1, 0 1', 'quad 0 1 2 3'))).toEqual(['tangled 0']);
  expect(found(plain('0 0, 1 0, 0 1, .2 .2', 'quad 0 1 2 3'))).toEqual(['tangled 0']);
  expect(found(plain('0 0, 1 0, 0 1, .5 .5', 'quad 0 1 2 3'))).toEqual(['flat 0']);
  expect(found(plain('0 0 1, 1 0 2, 0 1 3, 1 1 4', 'tet 0 1 2 3'))).toContain('flat 0');
  expect(found(plain('0 0, 1 0, 0 1', 'quad 0 1 2 2'))).toEqual(['flat 0']);
  const { data } = createMesh('cube:hex');
  expect(found({ ...data, groups: [], cellVertices: Int32Array.of(0, 1, 3, 2, 4, 5, 7, 6) })).toEqual(['tangled 0']);
});

test("duplicates are named by the file's own numbers", () => {
  const { data } = createMesh(plain('0 0, 1 0, 0 1, 1 0, 1 1, 0 0', 'triangle 0 1 2', 'triangle 3 4 2'));
  const { problems } = inspectMesh({
    ...data,
    shapes: Uint8Array.of(3, 3, 3),
    cellVertices: Int32Array.of(...data.cellVertices, 2, 0, 1),
    cellLabels: Float64Array.of(70, 80, 90),
    vertexLabels: Float64Array.of(10, 11, 12, 13, 14, 15),
  });
  expect(problems.map(({ message }) => message)).toEqual([
    'Cell 90 is a duplicate of cell 70.',
    'Node 13 is a duplicate of node 11, at (1, 0, 0).',
  ]);
});

test('faces that do not match are found: hanging, split, twisted and crowded', () => {
  const kinds = (mesh: PlainMesh) => [...new Set(inspectMesh(mesh).problems.map(({ kind }) => kind))];
  const hanging = plain('0 0, 1 0, 0 2, 1 2, 2 0, 1 1, 2 1, 2 2', 'quad 0 1 2 3', 'quad 1 4 5 6', 'quad 5 6 3 7');
  expect(kinds(hanging)).toEqual(['unmatched-face']);
  const points = '0 0 0, 1 0 0, 0 1 0, 1 1 .2, .5 .5 1, .5 .5 -1';
  const split = plain(points, 'pyramid 0 1 2 3 4', 'tet 0 1 3 5', 'tet 0 2 3 5');
  expect(
    inspectMesh(split)
      .problems.map(({ message }) => message)
      .join(),
  ).toMatch(/a quad meets triangles/);
  expect(kinds(plain(points, 'pyramid 0 1 2 3 4', 'pyramid 0 1 3 2 5'))).toContain('unmatched-face');
  const book = plain('0 0 0, 1 0 0, 0 1 0, 0 -1 0, 0 0 1', 'triangle 0 1 2', 'triangle 0 1 3', 'triangle 0 1 4');
  expect(createMesh(book).branched).toBe(true);
  expect(found(book)).toEqual([]);
  const shut = plain('0 0 0, 1 0 0, 0 1 0, 0 -1 0, 1 2 0', 'triangle 0 1 2', 'triangle 0 1 3', 'triangle 0 1 4');
  expect(() => createMesh(shut)).toThrow(/3 cells/);
  expect(found(shut)).toContain('unmatched-face 0,1,2');
});

test('the sharp creases of a closed surface are no folds', () => {
  const faces = SHAPES[5]!.faces.map((face) => `triangle ${face.join(' ')}`);
  expect(found(plain('0 0 0, 1 0 0, 0 1 0, .3 .3 .01', ...faces))).toEqual([]);
});

test('a group member that is no face is named', () => {
  const groups = [
    {
      name: 'cut',
      faces: [
        [0, 3],
        [1, 0],
      ],
    },
  ];
  const report = inspectMesh({ ...plain('0 0, 2 0, 0 1, 2 1', 'quad 0 1 2 3'), groups });
  expect(report.groups).toEqual([{ name: 'cut', tag: 1, dimension: 1, count: 2, measure: 2 }]);
  expect(report.problems).toMatchObject([{ kind: 'stray-group-member', nodes: [0, 3] }]);
});

test('broken arrays give a report, not an exception', () => {
  const { data } = createMesh('brick:2x1');
  const broken = [
    { ...data, shapes: new Uint8Array(0) },
    { ...data, cellVertices: data.cellVertices.subarray(1) },
    { ...data, cellVertices: data.cellVertices.with(0, 99) },
    { ...data, vertices: data.vertices.with(0, NaN) },
  ];
  for (const each of broken) expect(inspectMesh(each).problems[0]!.kind).toBe('invalid');
});

test('the report stays short, and still counts every problem', () => {
  const { problems } = inspectMesh(moved(createMesh('brick:20x20x5').data, () => [1, 1, 1]));
  expect(problems).toHaveLength(22);
  expect(problems.reduce((sum, { kind, count }) => sum + (kind === 'flat' ? count : 0), 0)).toBe(2000);
});
