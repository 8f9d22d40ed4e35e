import { expect, test } from 'vitest';
import { loadFormat } from '@coppice/facade/browser';
import { SERIAL } from '@coppice/kernel';
import { encodeHdf5 } from '../../src/databases/hdf5/encode-hdf5.js';
import { integers } from '../../src/databases/shared-array.js';
import { countByShape, groupsOf, read, volumeOf } from '../reading.js';
import { codesOf, doubles, fieldsOf, wholeFile } from './support.js';

await loadFormat('xdmf');

const item = (sizes: string, text: string, more = '') => `<DataItem Dimensions="${sizes}" ${more}>${text}</DataItem>`;
const heavy = (sizes: string, path: string) => item(sizes, `a.h5:/${path}`, 'Format="HDF"');
const topology = (type: string, data: string) => `<Topology TopologyType="${type}">${data}</Topology>`;
const attribute = (name: string, centre: string, data: string) =>
  `<Attribute Name="${name}" Center="${centre}">${data}</Attribute>`;
const grid = (name: string, ...parts: string[]) => `<Grid Name="${name}" GridType="Uniform">${parts.join('\n')}</Grid>`;
const series = (name: string, ...steps: string[]) =>
  `<Grid Name="${name}" GridType="Collection" CollectionType="Temporal">${steps.map((step, time) => grid(name, `<Time Value="${time}"/>`, step)).join('')}</Grid>`;
const include = (path: string) => `<xi:include xpointer="xpointer(${path})" />`;

const arrays = {
  points: doubles([0, 0, 1, 0, 1, 1, 0, 1], [4, 2]),
  cells: integers([0, 1, 2, 0, 2, 3], [2, 3]),
  tags: integers([0, 4], [2, 1]),
  steps: doubles([0, 0, 0, 0, 1, 2, 3, 4], [2, 4]),
};
const H5 = wholeFile([
  encodeHdf5(
    SERIAL,
    Object.entries(arrays).map(([path, array]) => ({ path, array })),
  ),
]);
const GEOMETRY = `<Geometry GeometryType="XY">${heavy('4 2', 'points')}</Geometry>`;
const SQUARE = topology('Triangle', heavy('2 3', 'cells')) + GEOMETRY;

const xdmf = (domain: string, others = {}, doctype = '[]') =>
  read(
    'a.xdmf',
    `<?xml version="1.0"?>\n<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" ${doctype}>\n<Xdmf Version="3.0"><Domain>\n${domain}</Domain></Xdmf>`,
    { 'a.h5': H5, ...others },
  );

test("DOLFINx's tags of facets and cells are groups, and its functions are fields at their last time", () => {
  const points = include('/Xdmf/Domain/Grid/Geometry');
  const mesh = include("/Xdmf/Domain/Grid[@GridType='Uniform'][1]/*[self::Topology or self::Geometry]");
  const data = xdmf(
    grid('mesh', SQUARE) +
      grid(
        'walls',
        points,
        topology('PolyLine', item('2 2', '0 1 2 3')),
        attribute('walls', 'Cell', heavy('2 1', 'tags')),
      ) +
      grid(
        'parts',
        points,
        topology('Triangle', item('2 3', '3 0 2 2 1 0')),
        attribute('parts', 'Cell', heavy('2 1', 'tags')),
      ) +
      series('u', ...['0 0 0 0', '1 2 3 4'].map((values) => mesh + attribute('u', 'Node', item('4 1', values)))) +
      series(
        'k',
        ...['0 0', '5 6'].map((values) => mesh + attribute('k', 'Cell', item('2 1', values, 'NumberType="Int"'))),
      ),
  );
  expect(groupsOf(data)).toEqual({ '0/1': ['0 1'], '4/1': ['2 3'], '0/2': [1], '4/2': [0] });
  expect([countByShape(data), fieldsOf(data), codesOf(data)]).toEqual([
    { triangle: 2 },
    { u: [1, 2, 3, 4], k: [5, 6] },
    ['time-steps'],
  ]);
});

test("the old FEniCS's functions each repeat the mesh, and its checkpoints are named as left out", () => {
  const checkpoint = `<Attribute ItemType="FiniteElementFunction" Name="w" Center="Other">${item('1', '0')}${item('1', '0')}</Attribute>`;
  const data = xdmf(
    series('u', SQUARE + attribute('u', 'Node', item('4', '1 2 3 4'))) +
      series('k', SQUARE + attribute('k', 'Cell', item('2', '5 6')) + checkpoint),
  );
  expect([data.shapes.length, data.groups, fieldsOf(data), codesOf(data)]).toEqual([
    2,
    [],
    { u: [1, 2, 3, 4], k: [5, 6] },
    ['field-dropped'],
  ]);
});

test("PETSc's entity, references and slabs are followed, and so is JOIN", () => {
  const slab = (step: number) =>
    `<DataItem ItemType="HyperSlab" Dimensions="1 4">${item('3 2', `${step} 0 1 1 1 4`)}${item('2 4', '&Heavy;:/steps', 'Format="HDF"')}</DataItem>`;
  const data = xdmf(
    item('2 3', '\n &Heavy;:/cells\n', 'Name="cells" Format="HDF"') +
      grid(
        'mesh',
        topology('Triangle', '<DataItem Reference="XML"> /Xdmf/Domain/DataItem[@Name="cells"] </DataItem>'),
        GEOMETRY,
        attribute(
          'v',
          'Node',
          `<DataItem ItemType="Function" Function="JOIN($1, $0, 0*$0)">${slab(0)}${slab(1)}</DataItem>`,
        ),
      ),
    {},
    '[\n<!ENTITY Heavy "/elsewhere/a.h5">\n]',
  );
  expect([volumeOf(data), fieldsOf(data)]).toEqual([1, { v: [1, 0, 0, 2, 0, 0, 3, 0, 0, 4, 0, 0] }]);
});

test('the parts of a spatial collection are joined, named, and may be in other files', () => {
  const part = (name: string, x: number) =>
    grid(
      name,
      topology('Mixed', item('6', '3 4 0 1 2 3')),
      `<Geometry Type="X_Y">${item('4', `${x} ${x + 1} ${x + 1} ${x}`)}${item('4', '0 0 1 1')}</Geometry>`,
      x === 0 ? attribute('p', 'Cell', item('1', '7')) : `<Set Name="tip" SetType="Node">${item('1', '2')}</Set>`,
    );
  const data = xdmf(
    `<Grid GridType="Collection">${part('left', 0)}<xi:include href="b.xmf" xpointer="element(/1/1/1)"/></Grid>`,
    {
      'b.xmf': `<Xdmf><Domain>${part('right', 1)}</Domain></Xdmf>`,
    },
  );
  expect([data.vertices.length / 3, groupsOf(data), fieldsOf(data)]).toEqual([
    6,
    { 'left/2': [0], 'right/2': [1], 'tip/0': ['5'] },
    { p: [7, NaN] },
  ]);
});

test('a structured grid lists its sizes, origin and spacing from z to x', () => {
  const geometry = `<Geometry GeometryType="ORIGIN_DXDYDZ">${item('3', '30 20 10')}${item('3', '3 2 1')}</Geometry>`;
  const data = xdmf(grid('box', '<Topology TopologyType="3DCoRectMesh" Dimensions="2 3 4"/>', geometry));
  expect([countByShape(data), ...data.vertices.subarray(-3)]).toEqual([{ hex: 6 }, 13, 24, 33]);
  expect(volumeOf(data)).toBeCloseTo(36, 10);
});

test('binary data is read as it is, even if it starts like a byte-order mark', () => {
  const points = Float64Array.of(1 - 2 ** -52, 0, 0, 1, 0, 0);
  const geometry = `<Geometry Type="XY">${item('3 2', 'x.bin', 'Format="Binary" Precision="8"')}</Geometry>`;
  const cells = item('1 3', 'c.bin', 'Format="Binary" DataType="Int" Precision="2" Endian="Big" Seek="1"');
  const data = xdmf(grid('one', topology('Triangle', cells), geometry), {
    'x.bin': new Uint8Array(points.buffer),
    'c.bin': Uint8Array.of(9, 0, 2, 0, 0, 0, 1),
  });
  expect([data.vertices[0], ...data.cellVertices]).toEqual([points[0], 2, 0, 1]);
});

test('old names, entities in attributes, and numbers in an included text are read', () => {
  const cells = '<DataStructure Dimensions="&cells; 3"><xi:include href="cells.txt" parse="text"/></DataStructure>';
  const parts = `<Topology Type="Triangle" BaseOffset="1">${cells}</Topology>${GEOMETRY}`;
  expect(volumeOf(xdmf(grid('mesh', parts), { 'cells.txt': '1 2 3\r\n1 3 4' }, '[<!ENTITY cells "2">]'))).toBe(1);
});

test.each([
  [SQUARE.replace('a.h5:/cells', 'b.h5:/cells'), 'a.xdmf:4: the file "b.h5" is missing'],
  [SQUARE.replace('/cells', '/none'), 'a.h5: HDF5 cannot read "/none"'],
  [topology('Mixed', item('7', '3 5 0 1 2 3 0')) + GEOMETRY, 'cell 0 is of type 3 with 5 nodes'],
  [topology('Polyhedron', item('1', '0')) + GEOMETRY, 'the topology "polyhedron" is not supported'],
  [topology('Triangle', item('2 3', '0 1 2')) + GEOMETRY, 'announces 6 values, but has 3'],
  [topology('Triangle', item('1 3', '0 1 4')) + GEOMETRY, 'element 0 uses node 4'],
  [include('/Xdmf/Domain/Grid/*'), 'lead in a circle'],
  [
    '<Topology Type="3DCoRectMesh" Dimensions="9999 9999 9999"/>' +
      `<Geometry Type="ORIGIN_DXDYDZ">${item('3', '0 0 0')}${item('3', '1 1 1')}</Geometry>`,
    'expand to over',
  ],
])('a fault is named: %#', (parts, message) => {
  expect(() => xdmf(grid('mesh', parts))).toThrow(message);
});
