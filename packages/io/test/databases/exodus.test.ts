import { expect, test } from 'vitest';
import { createMesh, loadFormat, uniform } from '@coppice/facade/browser';
import { ClassicEncoder } from '../../src/databases/netcdf/encode-classic.js';
import { integers, type SharedArray } from '../../src/databases/shared-array.js';
import { bytesOf } from '../../src/write/chunks.js';
import { encode } from '../output/support.js';
import { countByShape, groupsOf, read } from '../reading.js';
import { doubles, wholeFile } from './support.js';

await loadFormat('exo');

const names = (...list: string[]): SharedArray => ({
  type: 'char',
  shape: [list.length, 33],
  parts: [bytesOf(Buffer.from(list.map((name) => name.padEnd(33, '\0')).join('')))],
});

type Variables = Record<string, SharedArray | [SharedArray, Record<string, string>] | undefined>;

/** Each variable has dimensions of its own, which the reader does not mind. */
function exodus(variables: Variables, version: 2 | 5 = 2) {
  const file = new ClassicEncoder('time_step', {});
  for (const [name, given] of Object.entries(variables).filter(([, each]) => each)) {
    const [array, attributes] = Array.isArray(given) ? given : [given!];
    file.add(
      name,
      array.shape.map((_, axis) => `${name}_${axis}`),
      array,
      attributes,
    );
  }
  return read('a.exo', wholeFile(file.encode(0, version)));
}

/** The unit square as two triangles, in three dimensions. */
const SQUARE: Variables = {
  coord: doubles([0, 1, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0], [3, 4]),
  eb_prop1: integers([7]),
  connect1: [integers([1, 2, 3, 1, 3, 4], [2, 3]), { elem_type: 'tri3' }],
  ss_prop1: integers([5]),
  elem_ss1: integers([1]),
  side_ss1: integers([2]),
};

test.each([2, 5] as const)('ids, names and maps are kept from NetCDF of version %i', (version) => {
  const data = exodus(
    {
      ...SQUARE,
      ss_names: names('right  '),
      node_num_map: integers([10, 20, 30, 40]),
      ns_prop1: integers([3, 4]),
      node_ns1: integers([4]),
    },
    version,
  );
  expect(groupsOf(data)).toEqual({ '7/2': [0, 1], 'right/1': ['20 30'], '3/0': ['40'] });
  expect(data.groups!.map(({ tag }) => tag)).toEqual([7, 5, 3]);
  expect(data.notes).toEqual([{ kind: 'remark', code: 'empty-group', message: 'a.exo: nothing is in the group "4".' }]);
});

test('sides of triangles count from the top of a shell if the file shows that, and else from the first edge', () => {
  const sideOf = (variables: Variables) => exodus({ ...SQUARE, ...variables }).groups!.find(({ name }) => name === '5');
  expect(sideOf({})).toMatchObject({ dimension: 1, members: Int32Array.of(1, 2) });
  expect(sideOf({ side_ss1: integers([4]) })).toMatchObject({ dimension: 1, members: Int32Array.of(1, 2) });
  const lifted = doubles([0, 1, 1, 0, 0, 0, 1, 1, 0, 0, 1, 1], [3, 4]);
  expect(sideOf({ coord: lifted })).toMatchObject({ dimension: 2, side: 'negative', members: Int32Array.of(0) });
});

test('a side of a collapsed hex is the face that remains of it', () => {
  const data = exodus({
    coord: doubles([0, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 1, 1, 1], [3, 6]),
    eb_prop1: integers([1]),
    connect1: [integers([1, 2, 3, 3, 4, 5, 6, 6], [1, 8]), { elem_type: 'HEX' }],
    ss_prop1: integers([2]),
    elem_ss1: integers([1, 1, 1]),
    side_ss1: integers([2, 3, 6]),
  });
  expect([countByShape(data), groupsOf(data)['2/2']]).toEqual([{ prism: 1 }, ['2 3 5 6', '4 5 6']]);
});

test('the last time step is read, components are joined, and what is left out is named', () => {
  const data = exodus({
    ...SQUARE,
    name_nod_var: names('DISPLX', 'DISPLY', 'flux'),
    vals_nod_var: doubles([...Array(12).fill(9), 1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, 1], [2, 3, 4]),
    name_elem_var: names('p', 'unused'),
    vals_elem_var1eb1: doubles([9, 9, 1, 2], [2, 2]),
    name_glo_var: names('energy'),
    attrib1: doubles([0.1, 0.1], [2, 1]),
    attrib_name1: names('thickness'),
    dist_fact_ss1: doubles([1, 0.5]),
  });
  expect([...data.pointData!, ...data.cellData!].map(({ name, values }) => [name, ...values])).toEqual([
    ['DISPL', 1, 5, 2, 6, 3, 7, 4, 8],
    ['flux', 0, 0, 0, 1],
    ['p', 1, 2],
  ]);
  expect(data.notes!.map(({ message }) => message).join()).toMatch(
    /2 time steps.*"thickness".*factor list "5".*"energy"/,
  );
});

test.each<[Variables, string]>([
  [{ side_ss1: integers([9]) }, 'has side 9 of element 1'],
  [{ elem_ss1: integers([3]) }, 'has element 3, which the file does not list'],
  [{ connect1: [integers([1, 2, 9], [1, 3]), { elem_type: 'TRI' }] }, 'element 1 uses node 9'],
  [{ connect1: [integers([1, 2, 3], [1, 3]), { elem_type: 'SUPER' }] }, 'elements "SUPER" of 3 nodes'],
  [{ ebepecnt1: integers([3]) }, 'polygons or polyhedra'],
  [{ coord: undefined }, 'no coordinates of Exodus II'],
])('a fault is named: %#', (variables, message) => {
  expect(() => exodus({ ...SQUARE, ...variables })).toThrow(message);
});

test('a region of several shapes is an element set with its id, and the blocks for its parts are no groups', () => {
  const { data } = createMesh('cube:hybrid');
  const groups = [{ name: 'steel', tag: 40, dimension: 3, members: Int32Array.from(data.shapes.keys()) }];
  const codes: string[] = [];
  const bytes = encode('exo', uniform(createMesh({ ...data, groups })), { onNote: ({ code }) => codes.push(code) });
  expect([read('a.exo', bytes).groups, codes]).toEqual([groups, ['region-as-set']]);
  expect(bytes.includes('steel_prism')).toBe(true);
});
