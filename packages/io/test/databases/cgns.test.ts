import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inspectMesh, loadFormat, uniform, createMesh } from '@coppice/facade/browser';
import { has } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { integers } from '../../src/databases/shared-array.js';
import { countByShape, groupsOf, read, volumeOf } from '../reading.js';
import {
  array,
  at,
  cgns,
  conditions,
  joins,
  list,
  periodic,
  range,
  section,
  structured,
  unstructured,
} from './cgns-trees.js';
import { codesOf, fieldsOf } from './support.js';

await loadFormat('cgns');

/** A unit cube with a pyramid of height 3 on top. */
const HOUSE = [
  [0, 0, 0],
  [1, 0, 0],
  [1, 1, 0],
  [0, 1, 0],
  [0, 0, 1],
  [1, 0, 1],
  [1, 1, 1],
  [0, 1, 1],
  [0.5, 0.5, 4],
];
const [HEX, PYRAMID] = [
  [1, 2, 3, 4, 5, 6, 7, 8],
  [5, 6, 7, 8, 9],
];
const FACES = [
  [1, 4, 3, 2],
  [1, 2, 6, 5],
  [2, 3, 7, 6],
  [3, 4, 8, 7],
  [4, 1, 5, 8],
  [5, 6, 7, 8],
  [5, 6, 9],
  [6, 7, 9],
  [7, 8, 9],
  [8, 5, 9],
];
const SOLIDS = [
  [1, 2, 3, 4, 5, 6],
  [-6, 7, 8, 9, 10],
];

const mixed = (version: number) =>
  cgns(
    version,
    ['walls', 'Family', undefined, ['FamilyBC', 'FamilyBC', 'BCWall']],
    unstructured(
      'Zone',
      HOUSE,
      2,
      section('roof', 5, [5, 5], FACES[6]),
      section('fluid', 20, [1, 2], [17, ...HEX, 12, ...PYRAMID], version >= 4 ? [0, 9, 15] : undefined),
      section('quads', 7, [3, 4], [...FACES[0], ...FACES[1]]),
      conditions(
        ['floor', 'BC', 'FamilySpecified', at('FaceCenter'), range([3], [3]), ['FamilyName', 'FamilyName', 'walls']],
        [
          'front',
          'BC',
          'FamilySpecified',
          ...(version < 4 ? [at('FaceCenter'), list([4])] : [list([4], 'ElementList')]),
          ['FamilyName', 'FamilyName', 'walls'],
        ],
        ['tip', 'BC', 'UserDefined', list([9])],
      ),
      ['Early', 'FlowSolution', undefined, at('CellCenter'), array('Pressure', [0, 0])],
      [
        'Late',
        'FlowSolution',
        undefined,
        at('CellCenter'),
        array('Pressure', [1, 2]),
        array('VelocityX', [3, 4]),
        array('VelocityY', [5, 6]),
      ],
      [
        'Nodes',
        'FlowSolution',
        undefined,
        array(
          'Density',
          HOUSE.map(([, , z]) => z),
        ),
      ],
    ),
  );

function polyhedra(version: number, solids = SOLIDS) {
  const poly = (name: string, type: number, first: number, lists: number[][]) =>
    version < 4
      ? section(
          name,
          type,
          [first, first + lists.length - 1],
          lists.flatMap((each) => [each.length, ...each]),
        )
      : section(
          name,
          type,
          [first, first + lists.length - 1],
          lists.flat(),
          [...lists, []].map((_, i) => lists.slice(0, i).flat().length),
        );
  return cgns(
    version,
    unstructured(
      'Zone',
      HOUSE,
      2,
      poly('faces', 22, 1, FACES),
      poly('cells', 23, 11, solids),
      conditions(['roof', 'BC', 'UserDefined', at('FaceCenter'), range([7], [10])]),
    ),
  );
}

const oneToOne = (name: string, donor: string, own: number[][], other: number[][], transform: number[], ...more) =>
  [
    name,
    'GridConnectivity1to1',
    donor,
    range(own[0], own[1]),
    range(other[0], other[1], 'PointRangeDonor'),
    ['Transform', '"int[IndexDimension]"', integers(transform)],
    ...more,
  ] as never;

/** Two blocks side by side along x. The second has i along -y and j along x, and lies a little off. y is periodic in the first. */
const blocks = () =>
  cgns(
    3.3,
    structured(
      'A',
      [3, 3, 2],
      (i, j, k) => [i, j, k],
      joins(
        oneToOne(
          'AB',
          'B',
          [
            [3, 1, 1],
            [3, 3, 2],
          ],
          [
            [3, 1, 1],
            [1, 1, 2],
          ],
          [2, -1, 3],
        ),
        oneToOne(
          'up',
          'A',
          [
            [1, 1, 1],
            [3, 1, 2],
          ],
          [
            [1, 3, 1],
            [3, 3, 2],
          ],
          [1, 2, 3],
          periodic(0, 2, 0),
        ),
        oneToOne(
          'down',
          'A',
          [
            [1, 3, 1],
            [3, 3, 2],
          ],
          [
            [1, 1, 1],
            [3, 1, 2],
          ],
          [1, 2, 3],
          periodic(0, -2, 0),
        ),
      ),
      conditions(
        ['inlet', 'BC', 'UserDefined', range([1, 1, 1], [1, 3, 2])],
        ['lid', 'BC', 'UserDefined', at('KFaceCenter'), range([1, 1, 2], [2, 1, 2])],
      ),
      [
        'Flow',
        'FlowSolution',
        undefined,
        at('CellCenter'),
        ['Rind', 'Rind', integers([1, 0, 0, 0, 0, 0])],
        array('Density', [0, 1, 2, 0, 3, 4], [1, 2, 3]),
      ],
    ),
    structured(
      'B',
      [3, 2, 2],
      (i, j, k) => [2 + j + 1e-7, 2 - i, k],
      joins(
        oneToOne(
          'BA',
          'A',
          [
            [1, 1, 1],
            [3, 1, 2],
          ],
          [
            [3, 3, 1],
            [3, 1, 2],
          ],
          [-2, 1, 3],
        ),
      ),
      conditions(['lid', 'BC', 'UserDefined', at('FaceCenter'), range([1, 1, 2], [2, 1, 2])]),
    ),
  );

const tet = (name: string, z: number, ...more) =>
  unstructured(
    name,
    [[0, 0, 0], z > 0 ? [1, 0, 0] : [0, 1, 0], z > 0 ? [0, 1, 0] : [1, 0, 0], [0, 0, z]],
    1,
    section('tets', 10, [1, 1], [1, 2, 3, 4]),
    ...more,
  );

test.each([3.3, 4.2])('mixed sections, conditions, families and solutions are read from CGNS %f', (version) => {
  const data = read('a.cgns', mixed(version));
  expect([countByShape(data), volumeOf(data)]).toEqual([{ hex: 1, pyramid: 1 }, expect.closeTo(2, 12)]);
  expect(groupsOf(data)).toEqual({
    'walls/2': ['1 2 3 4', '1 2 5 6'],
    'floor/2': ['1 2 3 4'],
    'front/2': ['1 2 5 6'],
    'roof/2': ['5 6 9'],
    'tip/0': ['9'],
    'fluid/3': [0, 1],
  });
  expect(fieldsOf(data)).toEqual({ Pressure: [1, 2], Velocity: [3, 5, 4, 6], Density: HOUSE.map(([, , z]) => z) });
  expect(codesOf(data)).toEqual(['time-steps', 'boundary-types']);
});

test.each([3.3, 4.2])('polyhedra of CGNS %f are read if they are standard shapes', (version) => {
  const data = read('a.cgns', polyhedra(version));
  expect([countByShape(data), volumeOf(data), inspectMesh(data).problems]).toEqual([
    { hex: 1, pyramid: 1 },
    expect.closeTo(2, 12),
    [],
  ]);
  expect(groupsOf(data)['roof/2'].toSorted()).toEqual(['5 6 9', '5 8 9', '6 7 9', '7 8 9']);
  expect(() => read('a.cgns', polyhedra(version, [[1, 2, 3, 4, 5, 7, 8, 9, 10]]))).toThrow(
    'a.cgns: in /Base/Zone/cells, element 11 is a polyhedron of 9 faces',
  );
});

test('structured zones are joined as their connections say, also periodically', () => {
  const data = read('a.cgns', blocks());
  const areas = { inlet: 0, lid: 0, '': 0 };
  uniform(createMesh(data)).forEachBoundaryFace((face) => void (areas[face.groups[0]?.name ?? ''] += face.area));
  expect([countByShape(data), data.vertices.length / 3, codesOf(data)]).toEqual([{ hex: 6 }, 24, []]);
  // The box of 3 by 2 by 1 has the area 22.
  expect(areas).toEqual({ inlet: 2, lid: expect.closeTo(4, 5), '': expect.closeTo(16, 5) });
  const shifts = Array.from(data.periodic![0], (vertex, at) => data.vertices[3 * vertex + 1] - 2 * (at % 2));
  expect([data.periodic!.length, shifts]).toEqual([1, Array(12).fill(0)]);
  expect(groupsOf(data)).toMatchObject({ 'A/3': [0, 1, 2, 3], 'B/3': [4, 5] });
  expect(fieldsOf(data)).toEqual({ Density: [1, 2, 3, 4, NaN, NaN] });
});

test('zones without connections are joined where their points are equal, and a link may lead to another file', () => {
  const bytes = cgns(3.3, tet('upper', 1, ['FamilyName', 'FamilyName', 'air']), ['lower', 'link', '/Base/below']);
  const data = read('a.cgns', bytes, { 'grid.cgns': cgns(3.3, tet('below', -1)) });
  expect([data.vertices.length / 3, groupsOf(data)]).toEqual([5, { 'air/3': [0], 'upper/3': [0], 'lower/3': [1] }]);
  expect(() => read('a.cgns', bytes)).toThrow('"lower" links to the file "grid.cgns", which is missing');
});

test.runIf(has('cgnscheck'))('cgnscheck agrees that the files of these tests are CGNS', () => {
  const path = join(newFolder(), 'a.cgns');
  for (const bytes of [mixed(3.3), polyhedra(3.3), blocks()]) {
    writeFileSync(path, bytes);
    const { stdout, stderr } = spawnSync('cgnscheck', [path], { encoding: 'utf8' });
    expect.soft((stdout + stderr).match(/.*\n.*error.*|checking complete/gi)).toEqual(['checking complete']);
  }
});
