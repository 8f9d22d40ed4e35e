import { InputError, SHAPES } from '@coppice/scheme';
import { Container } from 'inversify';
import { describe, expect, test } from 'vitest';
import { mutations } from '../../test/mutations.js';
import { cellsOf, fileOf, groupsOf, read, volumeOf, type Content } from '../../test/reading.js';
import { SAMPLES } from '../../test/samples.js';
import { MESH_READER, MeshFormatError, meshDataFromJson, meshReadersModule, parseMesh } from '../index.js';

type Name = keyof typeof SAMPLES;
const changed = (name: Name, from: string | RegExp, to: string) => () =>
  read(name, SAMPLES[name].replace(from, to), SAMPLES);

describe.each(Object.entries(SAMPLES))('%s', (name, text) => {
  const parse = (content: Content) => read(name, content, SAMPLES);

  test('is two triangles that cover the unit square', () => {
    expect(cellsOf(parse(text)).map((cell) => cell.points.join(' '))).toEqual([
      '0,0,0 1,0,0 1,1,0',
      '0,0,0 1,1,0 0,1,0',
    ]);
  });

  test('reads the same however an editor saved it', () => {
    const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
    const forms = [
      `\ufeff${text.replaceAll('\n', '\r\n')}`,
      text.replaceAll('\n', '\r'),
      text.replaceAll('\n', ' \t\n\n'),
      text.replaceAll(' ', '\t'),
      text.trimEnd(),
      `\n${text}\x1a`,
      utf16,
      Buffer.from(utf16).swap16(),
    ];
    for (const form of forms) expect(parse(form)).toEqual(parse(text));
  });

  test.skipIf(/json|ele/.test(name))('takes Fortran exponents, and refuses coordinates that are not finite', () => {
    const withX = (x: string) => parse(text.replace(/(?<!")1\.0/, x));
    for (const x of ['0.1D+01', '+10.d-1', '.1+001', '1E0']) expect(withX(x)).toEqual(parse(text));
    for (const x of ['nan', '-inf', '1e999']) expect(() => withX(x)).toThrow(/finite/);
  });

  test('when cut off, is refused by name or still whole', () => {
    let refused = 0;
    for (let length = 0; length < text.length; length++) {
      try {
        expect(volumeOf(parse(text.slice(0, length)))).toBe(1);
      } catch (error) {
        expect(error, text.slice(0, length)).toBeInstanceOf(MeshFormatError);
        expect((error as Error).message).toMatch(/^square[^\n]*\.$/);
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(text.length / 2);
  });

  test('when damaged, gives an input error or a mesh whose indices are in range', () => {
    for (const bytes of mutations(Buffer.from(text), 400)) {
      let mesh;
      try {
        mesh = parse(bytes);
      } catch (error) {
        if (error instanceof InputError) continue;
        throw new Error(Buffer.from(bytes).toString(), { cause: error });
      }
      const vertexCount = mesh.vertices.length / 3;
      const { dimension } = SHAPES[mesh.shapes[0]!]!;
      const lists = [{ members: mesh.cellVertices, dimension: 0 }, ...mesh.groups!];
      const inRange = lists.every((list) =>
        list.members.every((i) => i >= 0 && i < (list.dimension === dimension ? mesh.shapes.length : vertexCount)),
      );
      expect(inRange && mesh.vertices.every(Number.isFinite)).toBe(true);
    }
  });
});

test.each<[Name, object]>([
  ['square2.msh', { 'floor/1': ['1 2'], 'plate/2': [0, 1] }],
  ['square4.msh', { 'floor/1': ['1 2'], '5/2': [0, 1] }],
  ['square.inp', { 'floor/1': ['1 2'], 'plate/2': [0, 1] }],
  ['square.vtk', { '7/1': ['0 1'], '2/2': [1] }],
  ['square.mesh', { '3/0': ['4'], '7/1': ['1 2'], '2/2': [1] }],
  ['square.su2', { 'floor/1': ['0 1'] }],
  ['square.node', { '3/0': ['4'], '2/2': [1] }],
  ['square.json', { 'floor/1': ['0 1'], '2/2': [1] }],
])('the groups of %s go by their names, or else their numbers', (name, groups) => {
  expect(groupsOf(read(name, SAMPLES[name], SAMPLES))).toEqual(groups);
});

test.each<[Name, string, string]>([
  ['square2.msh', '"floor"', '"<a&"b">"'],
  ['square.inp', 'name=floor', 'name=<a&"b">'],
  ['square.su2', 'floor', '<a&"b">'],
  ['square.json', '"floor"', '"<a&\\"b\\">"'],
])('a name full of markup stays as it is in %s', (name, from, to) => {
  expect(changed(name, from, to)().groups!.map((group) => group.name)).toContain('<a&"b">');
});

test.each<[Name, string, string, string]>([
  ['square2.msh', '1 3 4\n', '1 3 9\n', 'square2.msh:20: element 3 uses node 9'],
  ['square4.msh', '3 1 3 4', '3 1 3 9', 'square4.msh:31: element 3 uses node 9'],
  ['square.inp', '1, 3, 4', '1, 3, 9', 'square.inp:11: element 2 uses node 9'],
  ['square.vtk', '0 2 3', '0 2 9', 'square.vtk: element 2 uses node 9'],
  ['square.vtu', '0 2 3', '0 2 9', 'square.vtu: element 1 uses node 9'],
  ['square.mesh', '1 3 4', '1 3 9', 'square.mesh:15: element 2 uses node 9'],
  ['square.su2', '0 2 3', '0 2 9', 'square.su2:4: element 1 uses node 9'],
  ['square.ele', '1 3 4', '1 3 9', 'square.ele:3: element 2 uses node 9'],
  ['square.json', '2, 3]', '2, 9]', 'square.json: cells[1].vertices[2] is 9'],
])('an unknown node in %s is named with its place', (name, from, to, message) => {
  expect(changed(name, from, to)).toThrow(message);
});

test.each<[Name, string | RegExp, string]>([
  ['square2.msh', '$Nodes\n4', '$Nodes\n1000000000'],
  ['square2.msh', '$Elements\n3', '$Elements\n1000000000'],
  ['square4.msh', '1 4 1 4', '1 1000000000 1 4'],
  ['square4.msh', '2 1 0 4', '2 1 0 1000000000'],
  ['square4.msh', '2 1 2 2', '2 1 2 1000000000'],
  ['square.vtk', 'POINTS 4', 'POINTS 1000000000'],
  ['square.vtk', 'CELLS 3', 'CELLS 1000000000'],
  ['square.vtu', 'Points="4"', 'Points="1000000000"'],
  ['square.vtu', 'Points="4"', 'Points="80000000"'],
  ['square.mesh', 'Vertices\n4', 'Vertices\n1000000000'],
  ['square.su2', 'NPOIN= 4', 'NPOIN= 1000000000'],
  ['square.node', /^4/, '1000000000'],
])('%s is refused without allocating if %j claims too much', (name, from, to) => {
  const before = process.memoryUsage().arrayBuffers;
  expect(changed(name, from, to)).toThrow(/0000000/);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1e6);
});

test('the content decides the format, whatever the extension', () => {
  for (const [name, text] of Object.entries(SAMPLES)) {
    if (!/node|ele/.test(name)) expect(volumeOf(read('SQUARE.MSH', text))).toBe(1);
  }
});

test('a file in no known format is told what it is, or what would do', () => {
  expect(() => read('a.msh', '(0 "Fluent")')).toThrow('a.msh: this is a Fluent mesh');
  expect(() => read('a.inp', '# grid\n2 1 0 0 0\n1 0 0 0\n')).toThrow('a.inp: this is an AVS UCD file');
  expect(() => read('a.msh', '9 8 8\n0 0 4\n0.5 0 1\n')).toThrow('a.msh: this is a FreeFEM mesh');
  expect(() => read('a.txt', 'hello')).toThrow(/not known.*Gmsh \(\.msh\)/);
  expect(() => read('a.msh', '')).toThrow('a.msh: the file is empty');
});

test('a reader bound later takes over its extension', () => {
  const container = new Container();
  container.load(meshReadersModule);
  const mesh = read('square.json', SAMPLES['square.json']);
  container
    .bind(MESH_READER)
    .toConstantValue({ name: 'Own', extensions: ['.msh'], recognizes: () => true, read: () => mesh });
  expect(parseMesh(fileOf('a.msh', SAMPLES['square2.msh']), container)).toBe(mesh);
});

test('a JSON mesh keeps its corner order, and its faults are named by their path', () => {
  const vertices = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const tet = { shape: 'tet', vertices: [3, 1, 0, 2] };
  const mesh = meshDataFromJson({
    vertices,
    cells: [tet],
    groups: [{ name: 'base', faces: [[2, 1, 0]] }],
    periodic: [[[0, 1]]],
  });
  expect([...mesh.cellVertices]).toEqual([3, 1, 0, 2]);
  expect(groupsOf(mesh)).toEqual({ 'base/2': ['0 1 2'] });
  expect(mesh.periodic).toEqual([Int32Array.of(0, 1)]);
  expect(() => meshDataFromJson({ vertices, cells: [{ ...tet, shape: 'cube' }] }, 'm')).toThrow(
    'm: cells[0].shape is "cube"',
  );
  expect(() =>
    meshDataFromJson({ vertices, cells: [tet], groups: [{ name: 'a', vertices: [0], span: 'some' }] }),
  ).toThrow('groups[0].span is "some"');
  expect(() => meshDataFromJson({ vertices: [[0, NaN]], cells: [] })).toThrow('vertices[0][1] is NaN');
  expect(() => read('deep.json', '['.repeat(1e5) + ']'.repeat(1e5))).toThrow(MeshFormatError);
});
