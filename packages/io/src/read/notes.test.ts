import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { has, PYTHON, ROOT } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { run } from '../../../../test/support/run.js';
import { cellsOf, fileOf, groupsOf, read } from '../../test/reading.js';
import { SAMPLES } from '../../test/samples.js';
import { readStl } from './stl.js';
import { thorough } from '../../../../test/support/thorough.js';

const [MSH2, MSH4] = [SAMPLES['square2.msh'], SAMPLES['square4.msh']];
const codesOf = ({ notes = [] }) => notes.map(({ kind, code }) => `${kind} ${code}`);
const view = (kind: string, name: string, rows: string[], step = 0) =>
  `$${kind}\n1\n"${name}"\n1\n${step}\n3\n${step}\n1\n${rows.length}\n${rows.join('\n')}\n$End${kind}\n`;

/** Three lines in a row. */
const vtk = (data: string) =>
  `# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 float\n0 0 0 1 0 0 2 0 0 3 0 0\n` +
  `CELLS 3 9\n2 0 1 2 1 2 2 2 3\nCELL_TYPES 3\n3 3 3\n${data}\n`;
const array = (name: string, values: string) => `SCALARS ${name} int\nLOOKUP_TABLE default\n${values}`;

const piece = (x: number, data: string) => `<Piece NumberOfPoints="2" NumberOfLines="1">
<Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">${x} 0 0 ${x + 1} 0 0</DataArray></Points>
<Lines><DataArray type="Int32" Name="connectivity" format="ascii">0 1</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">2</DataArray></Lines><CellData>${data}</CellData></Piece>`;
const vtp = (inner: string) => `<VTKFile type="PolyData"><PolyData>${inner}</PolyData></VTKFile>`;
const xmlArray = (name: string, type = 'Int32', tag = 'DataArray') =>
  `<${tag} type="${type}" Name="${name}" format="ascii">0</${tag}>`;

const SU2 = 'NDIME= 2\nNELEM= 1\n5 0 1 2\nNPOIN= 3\n0 0\n1 0\n0 1\nNMARK= 0\n';
const MEDIT = 'MeshVersionFormatted 2\nDimension 2\nVertices 3\n0 0 0\n1 0 0\n0 1 0\nTriangles 1\n1 2 3 0\n';

describe('a reader names what it leaves out', () => {
  test.each([
    ['a.msh', `${MSH2}$Wires\n1\n$EndWires\n`, 'skipped-section', '"$Wires"'],
    ['a.msh', MSH2 + view('NodeData', 'u', ['1 1']) + view('NodeData', 'u', ['1 2'], 1), 'time-steps', '"u"'],
    ['a.msh', MSH2 + view('ElementData', 'flux', ['1 5']), 'field-dropped', '"flux"'],
    ['a.msh', MSH2 + view('ElementData', 'flux', ['1 5', '2 1', '3 1']), 'face-values', '"flux"'],
    ['a.msh', MSH2 + view('ElementNodeData', 'dg', ['2 3 1 2 3', '3 3 4 5 6']), 'field-averaged', '"dg"'],
    ['a.msh', `${MSH2}$Periodic\n1\n0 2 1\n1\n2 1\n$EndPeriodic\n`, 'periodic-dropped', 'periodic'],
    ['a.vtk', vtk('CELL_DATA 3\nFIELD f 1\npart 1 3 string\na\nb\nc'), 'field-dropped', '"part"'],
    ['a.vtk', vtk('FIELD f 1\nmass 1 1 float\n7'), 'field-dropped', '"mass"'],
    ['a.vtk', vtk('FIELD f 2\nend 2 1 int\n1 0\ncoppice:members 6 1 int\n0 1 9 9 -1 -1'), 'group-dropped', '"end"'],
    ['a.vtp', vtp(piece(0, xmlArray('part', 'String', 'Array'))), 'field-dropped', '"part"'],
    ['a.vtp', vtp(piece(0, '') + piece(1, xmlArray('u'))), 'field-dropped', '"u"'],
    ['a.vtp', vtp(`<FieldData>${xmlArray('mass')}</FieldData>${piece(0, '')}`), 'field-dropped', '"mass"'],
    ['a.su2', `${SU2}FFD_NBOX= 1\nFFD_NLEVEL= 1\nFFD_TAG= wing\n`, 'skipped-section', '"FFD_NBOX"'],
    ['a.json', SAMPLES['square.json'].replace('{', '{ "loads": [],'), 'skipped-section', '"loads"'],
    ['a.su2', `AOA_OFFSET= 1.5\n${SU2}`, 'skipped-section', '"AOA_OFFSET"'],
    ['a.mesh', `${MEDIT}Corners 1\n1\nEnd\n`, 'skipped-section', '"Corners"'],
  ])('%s, case %#', (name, text, code, what) => {
    expect(read(name, text).notes).toEqual([{ kind: 'loss', code, message: expect.stringContaining(what) }]);
  });

  test.each([
    ...Object.entries(SAMPLES).filter(([name]) => !/\.(inp|node|ele|edge|mesh)$/.test(name)),
    [
      'a.msh',
      `${MSH2}$Comments\nMine\n$EndComments\n${view('NodeData', 'u', ['1 1']) + view('NodeData', 'u', ['1 1', '2 2'])}`,
    ],
    ['a.vtk', vtk('FIELD f 1\nTimeValue 1 1 float\n7')],
    [
      'a.su2',
      `AOA_OFFSET= 0\n${SU2}NPERIODIC= 1\nPERIODIC_INDEX= 0\n0 0 0\n0 0 0\n0 0 0\nFFD_NBOX= 0\nFFD_NLEVEL= 0\n`,
    ],
    ['a.mesh', `${MEDIT}Corners 0\nEnd\n`],
  ])('and says nothing when nothing is lost: %s, case %#', (name, text) => {
    expect(read(name, text).notes).toBeUndefined();
  });
});

test.each([
  [`CELL_DATA 3\n${array('vtkGhostType', '16 32 8')}`, [0], 'remark hidden-cells'],
  [`POINT_DATA 4\n${array('vtkGhostType', '2 0 1 0')}`, [1, 2], 'remark hidden-cells'],
  [`CELL_DATA 3\n${array('vtkGhostType', '1 0 4')}`, [1, 2], 'remark ghost-cells'],
  [`CELL_DATA 3\n${array('vtkGhostLevels', '0 1 2')}`, [0], 'remark ghost-cells'],
])('hidden, refined and ghost cells of VTK are no cells, case %#', (data, labels, code) => {
  const mesh = read('a.vtk', vtk(data));
  expect([[...mesh.cellLabels!], codesOf(mesh), mesh.cellData ?? mesh.pointData]).toEqual([labels, [code], undefined]);
});

test.each([
  ['2.0', '   1"plate"'],
  ['2.2', '2 1"plate"'],
  ['2.2', '2 1 "plate" lower_dimensional_block'],
  ['2.2', '2 1 plate'],
])('a physical name of version %s may be written as %s', (version, line) => {
  expect(groupsOf(read('a.msh', MSH2.replace('2.2', version).replace('2 1 "plate"', line)))['plate/2']).toEqual([0, 1]);
});

test('a group with a negative physical tag takes its elements reversed', () => {
  const { groups } = read('a.msh', MSH4.replace(' 1 -7 0', ' 2 -7 8 0'));
  const ends = (tag: number) => [...groups!.find((group) => group.tag === tag)!.members];
  expect([ends(8), ends(7)]).toEqual([
    [0, 1],
    [1, 0],
  ]);
});

test('the solids of an STL file are groups, if it has several', () => {
  const solid = (name: string, z: number) =>
    `solid ${name}\nfacet normal 0 0 1\nouter loop\nvertex 0 0 ${z}\nvertex 1 0 ${z}\nvertex 0 1 ${z}\nendloop\nendfacet\nendsolid\n`;
  expect(groupsOf(read('a.stl', solid('floor', 0) + solid('top lid', 1)))).toEqual({
    'floor/2': [0],
    'top lid/2': [1],
  });
  expect(read('a.stl', solid('floor', 0)).groups).toEqual([]);
});

describe('gzip', () => {
  const packed = Object.fromEntries(Object.entries(SAMPLES).map(([name, text]) => [`${name}.gz`, gzipSync(text)]));

  test.each(Object.keys(SAMPLES))('%s reads the same, and so do the files beside it', (name) => {
    const [plain, unpacked] = [read(name, SAMPLES[name], SAMPLES), read(`${name}.gz`, packed[`${name}.gz`], packed)];
    expect(cellsOf(unpacked)).toEqual(cellsOf(plain));
    expect(groupsOf(unpacked)).toEqual(groupsOf(plain));
  });

  test('a file may have several members, and may hold binary data', () => {
    expect(read('a.gz', Buffer.concat([gzipSync(MSH2.slice(0, 50)), gzipSync(MSH2.slice(50))])).shapes).toHaveLength(2);
    const stl = Buffer.concat([
      Buffer.alloc(80),
      Buffer.from(Int32Array.of(1).buffer),
      Buffer.from(new Float32Array(12).fill(2).buffer),
      Buffer.alloc(2),
    ]);
    expect([...readStl(fileOf('a.stl.gz', gzipSync(stl)))]).toEqual(Array(9).fill(2));
  });

  thorough('a file that is cut off or damaged, or that swells beyond any mesh, is refused', () => {
    const bytes = gzipSync(MSH2, { level: 0 });
    for (const bad of [
      bytes.subarray(0, 5),
      bytes.subarray(0, 60),
      bytes.subarray(0, -3),
      bytes.map((byte, at) => byte ^ +(at === 90)),
    ])
      expect(() => read('a.msh.gz', bad)).toThrow('a.msh.gz: the compressed data are damaged');
    const zeros = gzipSync(Buffer.alloc(2 ** 22));
    expect(() => read('a.msh.gz', Buffer.concat(Array(20).fill(zeros)))).toThrow('unpacks to more than 64 MiB');
  });
});

test.skipIf(!has('gmsh'))('files in which Gmsh repeats cells, for views and as ghosts, give each cell once', () => {
  const folder = newFolder();
  const { status, stdout, stderr } = run(PYTHON, [join(ROOT, 'packages/io/test/write-views.py'), folder]);
  expect(status, stderr).toBe(0);
  const { tets, left, parts } = JSON.parse(stdout);
  const open = (name: string) => read(name, readFileSync(join(folder, name)));
  for (const form of ['2.2-0', '2.2-1', '4.1-0', '4.1-1']) {
    const [mesh, whole] = [open(`views-${form}.msh`), open(`ghosts-${form}.msh`)];
    for (const each of [mesh, whole])
      expect([each.shapes.length, groupsOf(each)['solid/3'].length, groupsOf(each)['left/2'].length], form).toEqual([
        tets,
        tets,
        left,
      ]);
    expect([codesOf(mesh), codesOf(whole)], form).toEqual([['loss field-averaged'], []]);
    expect(
      [1, 2].map((part) => open(`ghosts-${form}_${part}.msh`).shapes.length),
      form,
    ).toEqual(parts);
    const xs = [...mesh.vertices.filter((_, i) => i % 3 === 0)].map((x) => expect.closeTo(x, 12));
    const means = cellsOf(mesh).map(({ points }) =>
      expect.closeTo(
        points.reduce((sum, [x]) => sum + x / 4, 0),
        12,
      ),
    );
    const byName = (arrays) => Object.fromEntries(arrays.map(({ name, values }) => [name, [...values]]));
    expect(byName(mesh.pointData), form).toEqual({ x: xs, smooth: xs });
    expect(byName(mesh.cellData), form).toEqual({ mean: means, broken: means });
  }
});
