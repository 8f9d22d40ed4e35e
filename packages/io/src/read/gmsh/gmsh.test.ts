import { expect, test } from 'vitest';
import { groupsOf, read, volumeOf } from '../../../test/reading.js';
import { SAMPLES } from '../../../test/samples.js';

const section = (name: string, rows: string[]) => `$${name}\n${rows.length}\n${rows.join('\n')}\n$End${name}\n`;
const NODES = ['1 0 0 0', '2 1 0 0', '3 1 1 0', '4 0 1 0'];
const msh = (elements: string[], nodes = NODES, rest = '') =>
  read(
    'a.msh',
    `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${section('Nodes', nodes)}${section('Elements', elements)}${rest}`,
  );

test('node tags may be sparse, unordered, huge or unused', () => {
  const mesh = msh(['8 3 0 5000000000 0 70 12'], ['70 2 3 0', '5000000000 0 0 0', '6 9 9 9', '12 0 3 0', '0 2 0 0']);
  expect(volumeOf(mesh)).toBe(6);
  expect([...mesh.cellLabels!]).toEqual([8]);
  expect(Array.from(mesh.cellVertices, (vertex) => mesh.vertexLabels![vertex])).toEqual([5000000000, 0, 12, 70]);
});

test('a node may come twice only at one place', () => {
  expect(msh(['1 2 0 1 2 3'], [...NODES, '2 1 0 0']).vertices).toHaveLength(12);
  expect(() => msh(['1 2 0 1 2 3'], [...NODES, '2 5 0 0'])).toThrow('a.msh:10: node 2 is listed twice');
});

test('parametric coordinates and unknown sections are passed over', () => {
  const text = SAMPLES['square4.msh'];
  const parametric = text.replace('2 1 0 4', '2 1 1 4').replace(/^(\S+ \d 0)$/gm, '$1 0.25 0.75');
  const comments = '$Comments\n$Nodes are below\n$EndComments\n';
  expect(read('a.msh', comments + parametric + comments)).toEqual(read('a.msh', text));
});

test('a cell listed once for each group is one cell, but one listed twice in a group stays double', () => {
  const mesh = msh(['1 2 2 5 1 1 2 3', '2 2 2 5 1 1 3 4', '3 2 2 6 1 1 3 4', '4 2 2 7 1 1 2 3', '5 2 2 7 1 1 3 4']);
  expect(volumeOf(mesh)).toBe(1);
  expect(groupsOf(mesh)).toEqual({ '5/2': [0, 1], '6/2': [1], '7/2': [0, 1] });
  expect(mesh.groups!.map((group) => group.tag)).toEqual([5, 6, 7]);
  expect(msh(['1 2 2 5 1 1 2 3', '2 2 2 6 1 1 3 4', '3 2 2 5 1 1 2 3']).shapes).toHaveLength(3);
});

test('first-order cells among second-order ones have no middle vertices', () => {
  const mesh = msh(['1 2 0 1 3 4', '2 9 0 1 2 3 5 6 7'], [...NODES, '5 .5 0 0', '6 1 .5 0', '7 .5 .5 0']);
  expect([...mesh.midVertices!]).toEqual([-1, -1, -1, -1, 5, 6, 4, -1]);
});

test('periodic links with one translation make one map, from original to image', () => {
  const links = section('Periodic', ['0 2 1\n1\n2 1', '1 2 4\n1\n3 4', '0 3 1\n1\n3 1']);
  expect(msh(['1 3 0 1 2 3 4'], NODES, links).periodic).toEqual([Int32Array.of(0, 1, 3, 2)]);
});

test('element data follows its cells, the last time step wins, and gaps are NaN', () => {
  const view = (rows: string[]) =>
    `$ElementData\n1\n"the heat"\n1\n0.0\n3\n0\n1\n${rows.length}\n${rows.join('\n')}\n$EndElementData\n`;
  const mesh = msh(['4 1 0 1 2', '9 2 0 1 2 3', '5 2 0 1 3 4'], NODES, view(['5 1', '4 8']) + view(['5 2.5']));
  expect(mesh.cellData).toEqual([{ name: 'the heat', components: 1, values: Float64Array.of(NaN, 2.5) }]);
});

test('a big-endian binary file reads like its text, and its faults are placed by byte', () => {
  const ints = (...values: number[]) => Buffer.from(Int32Array.from(values).buffer).swap32();
  const reals = (...values: number[]) => Buffer.from(Float64Array.from(values).buffer).swap64();
  const nodes = NODES.map((row) => row.split(' ').map(Number)).flatMap(([tag, ...point]) => [
    ints(tag!),
    reals(...point),
  ]);
  const parts = [
    '$MeshFormat\n2.2 1 8\n',
    ints(1),
    '\n$EndMeshFormat\n$Nodes\n4\n',
    ...nodes,
    '\n$EndNodes\n$Elements\n1\n',
    ints(3, 1, 0, 1, 1, 2, 3, 4),
    '\n$EndElements\n',
  ];
  const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
  expect(read('a.msh', bytes)).toEqual(msh(['1 3 0 1 2 3 4']));
  expect(() => read('a.msh', bytes.subarray(0, -16))).toThrow(`a.msh, byte ${bytes.length - 18}: the file ends`);
});

/** The bytes of binary 4.1 with one block of nodes and one of quads. */
function binary41(tags: number[], coordinates: number[], quads: number[][], order: 'LE' | 'BE') {
  const pack = (array: Int32Array | Float64Array | BigInt64Array) => {
    const bytes = Buffer.from(array.buffer);
    return order === 'LE' ? bytes : array.BYTES_PER_ELEMENT === 4 ? bytes.swap32() : bytes.swap64();
  };
  const ints = (...values: number[]) => pack(Int32Array.from(values));
  const sizes = (values: number[]) => pack(BigInt64Array.from(values, BigInt));
  const head = (count: number, kind: number) => [sizes([1, count, 1, count]), ints(2, 1, kind), sizes([count])];
  const nodes = [...head(tags.length, 0), sizes(tags), pack(Float64Array.from(coordinates))];
  const elements = [...head(quads.length, 3), sizes(quads.flatMap((quad, i) => [i + 1, ...quad]))];
  const parts = [
    '$MeshFormat\n4.1 1 8\n',
    ints(1),
    '\n$EndMeshFormat\n$Nodes\n',
    ...nodes,
    '\n$EndNodes\n$Elements\n',
    ...elements,
    '\n$EndElements\n',
  ];
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

test('the shortcut for little-endian files gives the mesh or the message that the general reader gives', () => {
  const outcome = (bytes: Uint8Array) => {
    try {
      return read('a.msh', bytes);
    } catch (error) {
      return String(error);
    }
  };
  const coordinates = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0];
  for (const first of [0, 1, 7, 2 ** 31 - 2, 2 ** 32]) {
    const tags = [first, first + 1, first + 2, first + 3];
    const odd = [first + 1, first + 4, first - 1, first + 2 + 2 ** 32].map((tag) => tags.with(2, tag));
    const cases: [number[], number[], number[][]][] = [
      [tags.toReversed(), coordinates, [tags]],
      [tags, coordinates.with(4, NaN), [tags]],
      ...odd.map((quad): (typeof cases)[0] => [tags, coordinates, [...Array(2000).fill(tags), quad, tags]]),
    ];
    for (const mesh of cases) expect(outcome(binary41(...mesh, 'LE'))).toEqual(outcome(binary41(...mesh, 'BE')));
    expect(volumeOf(read('a.msh', binary41(tags, coordinates, [tags, odd[0]!], 'LE')))).toBeCloseTo(1.5, 14);
  }
});
