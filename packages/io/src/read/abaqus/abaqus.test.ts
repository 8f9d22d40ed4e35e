import { expect, test } from 'vitest';
import { cellsOf, groupsOf, pointOf, read, volumeOf } from '../../../test/reading.js';
import { abaqusCellType } from '../../cell-types/abaqus.js';

const NODES = '1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n';
const element = (type: string, nodes: string) => `*NODE\n${NODES}*ELEMENT, TYPE=${type}, ELSET=E\n1,${[...nodes]}\n`;
const CUBE = element('C3D8', '12345678');
const inp = (text: string, others?: Record<string, string>) => read('a.inp', text, others);

test('keywords may be in lower case, and keyword and data lines may be continued', () => {
  const loose = `** note\n*node\n${NODES.replace('1,0,0,0', '1,,')}*node output\nU\n* Element , type = c3d8r ,\n elset="E"\n1, 1, 2, 3,\n** note\n4, 5, 6, 7, 8,\n`;
  expect({ ...inp(loose), notes: undefined }).toEqual(inp(CUBE));
});

test('a bare number in a surface is an element, and a quoted one the set of that name', () => {
  const tets = `${element('C3D4', '1245')}2,2,3,4,7\n*ELSET, ELSET="1"\n2\n`;
  const groups = groupsOf(inp(`${tets}*SURFACE, NAME=bare\n1, S1\n*SURFACE, NAME=quoted\n"1", S1\n`));
  expect(Object.values(groups).slice(-2)).toEqual([['1 2 4'], ['2 3 4']]);
});

test('an element with too few nodes is refused, and of too many the first count, as in CalculiX', () => {
  expect(() => inp(`${element('C3D4', '124')}2,2,3,4,7\n`)).toThrow('a.inp:11: element 1 does not have the 4 nodes');
  const long = inp(`${element('C3D4', '12457').trimEnd()},\n2,2,3,4,7\n`);
  expect(cellsOf(long).map(({ vertices }) => vertices.toSorted().join(''))).toEqual(['0134', '1236']);
  expect(long.notes).toMatchObject([{ code: 'extra-nodes' }]);
});

test.each([
  ['line 2', 'T3D2 T2D2 B21 B31H B33 PIPE31 R2D2 RB3D2 SAX1 DC1D2'],
  ['line 3', 'T3D3 B32 B22 SAX2'],
  ['triangle 3', 'CPS3 CPE3H S3 S3R STRI3 R3D3 M3D3 DC2D3 CAX3 DS3'],
  ['triangle 6', 'CPS6M STRI65 CAX6 S6'],
  ['quad 4', 'CPE4R CPEG4 S4R5 C2D4 CGAX4 DCAX4 COH2D4 SFM3D4 AC2D4 CAX4P'],
  ['tet 10', 'C3D10 C3D10MH DC3D10'],
  ['prism 6', 'C3D6 SC6R COH3D6'],
  ['hex 8', 'C3D8I DC3D8 AC3D8R SC8R EC3D8R F3D8'],
])('elements are known by family and number: %s', (kind, names) => {
  for (const name of names.split(' '))
    expect(`${abaqusCellType(name)?.shape.name} ${abaqusCellType(name)?.nodes}`, name).toBe(kind);
});

test.each([
  ['C3D8', '12345678', '1234 5678 1256 2367 3478 1458'],
  ['C3D6', '124568', '124 568 1256 2468 1458'],
  ['C3D5', '12345', '1234 125 235 345 145'],
  ['C3D4', '1245', '124 125 245 145'],
  ['CPS4', '1234', '12 23 34 14'],
])('the sides of a %s are numbered as Abaqus numbers them', (type, nodes, sides) => {
  const faces = sides.split(' ').map((face) => [[...face].join(' ')]);
  const surfaces = faces.map((_, i) => `*SURFACE, NAME=S${i}\nE, S${i + 1}\n`).join('');
  expect(Object.values(groupsOf(inp(element(type, nodes) + surfaces))).slice(1)).toEqual(faces);
});

test('a surface without sides is the free faces of its elements', () => {
  const groups = groupsOf(inp(`${element('CPS3', '123')}2,1,3,4\n*SURFACE, NAME=free\n1,\n`));
  expect(groups['free/1']).toEqual(['1 2', '2 3']);
});

test.each([
  ['12335677', 'prism', 1 / 2],
  ['12345665', 'prism', 1 / 2],
  ['12345555', 'pyramid', 1 / 3],
  ['12445555', 'tet', 1 / 6],
  ['11245555', 'tet', 1 / 6],
])('the collapsed hex %s is a %s of the same handedness', (nodes, shape, volume) => {
  const [cell] = cellsOf(inp(element('C3D8', nodes)));
  expect([cell!.shape.name, cell!.mirrored]).toEqual([shape, false]);
  expect(cell!.volume).toBeCloseTo(volume, 14);
});

test('collapsed prisms, pyramids and quads read as what remains', () => {
  const remains = (type: string, nodes: string) =>
    cellsOf(inp(element(type, nodes))).map((cell) => [cell.shape.name, cell.mirrored]);
  expect(remains('C3D6', '124555')).toEqual([['tet', false]]);
  expect(remains('C3D6', '124168')).toEqual([['pyramid', false]]);
  expect(remains('C3D5', '12445')).toEqual([['tet', false]]);
  expect([...inp(element('CPS4', '1233')).cellVertices].join('')).toMatch(/012|120|201/);
});

test('sets take ranges, other sets and repeated definitions, in any case', () => {
  const sets =
    '*NSET,NSET=odd,GENERATE\n1,2000000000,2\n*NSET,NSET=2nd\n2\n*nset,nset=more\nODD,2nd\n*nset,nset=MORE\n8,\n*NSET,NSET=all,ELSET=e\n';
  const groups = groupsOf(inp(`${CUBE}*ELEMENT,TYPE=MASS,ELSET=M\n9,1\n${sets}`));
  expect(Object.entries(groups).map(([name, members]) => `${name} ${members.join('')}`)).toEqual([
    'E/3 0',
    'odd/0 1357',
    '2nd/0 2',
    'more/0 123578',
    'all/0 12345678',
  ]);
  expect(() => inp(`${CUBE}*ELSET,ELSET=A\nB\n`)).toThrow('a.inp:12: the element set "B" is not defined');
});

test('an instance is shifted and then turned, and shared set names get its name in front', () => {
  const mesh = inp(`*Part,name=P\n${CUBE}*End Part\n*Part,name=Unused\n${CUBE}*End Part\n*Assembly
*Instance,name=A,part=P\n*End Instance\n*Instance,name=B,part=p\n2,0,0\n0,0,0, 0,0,1, 90\n*End Instance
*Elset,elset=second,instance=B\n1\n*Elset,elset=both\nA.E, B.1\n*End Assembly\n`);
  expect(volumeOf(mesh)).toBeCloseTo(2, 14);
  expect(cellsOf(mesh)[1]!.points[1]).toEqual([0, 3, 0]);
  expect(groupsOf(mesh)).toEqual({ 'A.E/3': [0], 'B.E/3': [1], 'second/3': [1], 'both/3': [0, 1] });
});

test('nodes may be given in a local or a cylindrical system', () => {
  expect(pointOf(inp(`*SYSTEM\n5,0,0, 5,1,0\n5,0,1\n${CUBE}`), 2)).toEqual([5, 1, 1]);
  expect(pointOf(inp(`*NODE,SYSTEM=C\n9,2,90,7\n${CUBE}`), 0)).toEqual([0, 2, 7]);
});

test('includes are spliced in, but not for ever', () => {
  const others = { 'n.inp': NODES, 'e.inp': '1,1,2,3,4,5,6,7,8', 'loop.inp': '*INCLUDE,INPUT=loop.inp' };
  expect(inp('*NODE\n*INCLUDE,INPUT=n.inp\n*ELEMENT,TYPE=C3D8,ELSET=E,INPUT=e.inp\n', others)).toEqual(inp(CUBE));
  expect(() => inp(others['loop.inp'], others)).toThrow('nested over 16 deep');
  expect(() => inp('*INCLUDE,INPUT=n.inp')).toThrow('a.inp:1: the included file "n.inp" is missing');
});

test('what would give a wrong or a boundless mesh is refused', () => {
  expect(() => inp(`${CUBE}*ELGEN\n1,5\n`)).toThrow('*ELGEN is not supported');
  expect(() => inp(`${CUBE}*ELSET,ELSET=E\n${'E,'.repeat(60)}\n`)).toThrow('values for each byte');
});
