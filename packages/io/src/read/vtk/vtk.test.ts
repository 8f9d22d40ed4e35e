import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { cellsOf, countByShape, read, volumeOf, worstMiddle } from '../../../test/reading.js';
import { SAMPLES } from '../../../test/samples.js';

const VTU = SAMPLES['square.vtu'];
const legacy = (kind: string, points: number[][], rest: string) =>
  read(
    'a.vtk',
    `# vtk DataFile Version 2.0\n\nASCII\nDATASET ${kind}\nPOINTS ${points.length} float\n${points.flat().join(' ')}\n${rest}\n`,
  );
const oneCell = (type: number, points: number[][]) =>
  legacy(
    'UNSTRUCTURED_GRID',
    points,
    `CELLS 1 ${points.length + 1}\n${points.length} ${[...points.keys()].join(' ')}\nCELL_TYPES 1\n${type}`,
  );
const lattice = (text: string) => text.split(' ').map((point) => Array.from(point, Number));

/** The sample, with its cell types in one compressed block that claims `stated` bytes. */
function withBlock(block: Uint8Array, stated: number) {
  const header = Buffer.from(Uint32Array.of(1, stated, stated, block.length).buffer);
  const data = header.toString('base64') + Buffer.from(block).toString('base64');
  return read(
    'a.vtu',
    VTU.replace('AgAAAAUF', data).replace('byte_order', 'compressor="vtkZLibDataCompressor" byte_order'),
  );
}

test('a compressed block must expand to just its stated size', () => {
  const block = deflateSync(Uint8Array.of(5, 5));
  expect(volumeOf(withBlock(block, 2))).toBe(1);
  expect(() => withBlock(deflateSync(new Uint8Array(5e7)), 2)).toThrow(
    'a.vtu:11: a compressed block expands past its stated size',
  );
  expect(() => withBlock(block, 4e9)).toThrow('states 4000000000 bytes, where 2 are needed');
  expect(() => withBlock(block, 3)).toThrow('is damaged');
  expect(() => withBlock(block.with(-1, 0), 2)).toThrow('is damaged');
});

test('comments, CDATA, entities and single quotes are XML like any other', () => {
  const text = VTU.replace('>3 6<', '>3 <!-- 4 --><![CDATA[6]]><').replace('"heat"', `'&lt;a&amp;"b"&#x3e;'`);
  expect(read('a.vtu', text).cellData).toEqual([{ name: '<a&"b">', components: 1, values: Float64Array.of(0.5, NaN) }]);
  expect(() => read('a.vtu', `<VTKFile>${'<a>'.repeat(1e4)}`)).toThrow('nested over 64 deep');
});

test('cell data keeps only the rows of the cells', () => {
  expect([...read('a.vtk', SAMPLES['square.vtk']).cellData![0]!.values]).toEqual([-1, 2]);
});

test('voxels, pixels, strips and small polygons are standard shapes, and larger polygons are refused', () => {
  expect(volumeOf(oneCell(11, lattice('000 200 030 230 001 201 031 231')))).toBeCloseTo(6, 13);
  expect(volumeOf(oneCell(8, lattice('000 200 030 230')))).toBeCloseTo(6, 13);
  const points = lattice('000 010 100 110 200 210');
  const mesh = legacy('POLYDATA', points, 'TRIANGLE_STRIPS 1 5\n4 0 1 2 3\nPOLYGONS 1 5\n4 2 4 5 3');
  expect(countByShape(mesh)).toEqual({ quad: 1, triangle: 2 });
  expect(cellsOf(mesh).map((cell) => cell.vertices.join(''))).toEqual(['2435', '012', '213']);
  expect(() => oneCell(7, points)).toThrow('cell 0 is a polygon of 6 points');
});

// Twice the parametric coordinates that VTK gives for each cell's nodes.
const HEX =
  '000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021 011 211 101 121 110 112 111';
test.each([
  [24, '000 200 020 002 100 110 010 001 101 011'],
  [27, '000 200 220 020 002 100 210 120 010 001 101 111 011'],
  [28, '000 200 220 020 100 210 120 010 110'],
  [29, HEX],
  [32, '000 200 020 002 202 022 100 110 010 102 112 012 001 201 021 101 111 011'],
  [72, HEX],
  [72, HEX.replace('221 021', '021 221')],
])('the further nodes of cell type %i are the middles of its entities', (type, points) => {
  const mesh = oneCell(type, lattice(points));
  expect(worstMiddle(mesh)).toBe(0);
  expect(mesh.midVertices!.filter((vertex) => vertex >= 0)).toHaveLength(
    lattice(points).length - mesh.cellVertices.length,
  );
});
