// What a deck's mesh means is kept without the option `deck` too, and from other formats it is what CalculiX takes.
import { createMesh, uniform, type CellMesh } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { has } from '../support/environment.js';
import { newFolder } from '../support/new-folder.js';
import { cardsOf, ccx, membersOf, nodesOf, printed, withProbe } from './ccx.js';
import { box, elementsOf, MATERIAL, nodeAt, read, refine, rowsOf, step, write } from './decks.js';

const meshOf = (deck: string, level: number) => refine(deck, level, { deck: false });
const typesOf = (deck: string) => [...deck.matchAll(/\*ELEMENT, TYPE=(\w+)/g)].map(([, type]) => type);
const nodes = (places: string) =>
  `*NODE\n${places
    .split(' ')
    .map((at, i) => `${i + 1},${[...at]}\n`)
    .join('')}`;

/** As after a checkpoint, the mesh has only its groups. */
function parted(deck: string, level: number): CellMesh {
  const data = read(deck);
  return uniform(createMesh({ ...data, groups: [...data.groups!] }), level);
}

test.each([
  ['CAX4', 'CAX4'],
  ['CPE8R', 'CPE4'],
  ['S4R', 'S4R'],
  ['M3D6', 'M3D3'],
  ['US3', 'US3'],
  ['DC3D20', 'DC3D8'],
  ['C3D8I', 'C3D8I'],
])('%s gives %s', (type, written) => {
  expect(typesOf(meshOf(box(type, 1), 1).text)).toEqual([written]);
});

test('beams stay beams, and keep their direction', () => {
  const { text } = meshOf(`${nodes('400 200 000')}*ELEMENT,TYPE=B32\n1,1,2,3\n`, 2);
  expect(typesOf(text)).toEqual(['B31']);
  expect([...elementsOf(text).values()].map(([from, to]) => to![0]! - from![0]!)).toEqual([-1, -1, -1, -1]);
});

test('flat shells keep their normals and sides', () => {
  const deck = `${nodes('000 010 110 100 200')}*ELEMENT,TYPE=S4,ELSET=A\n1,1,2,3,4\n*ELEMENT,TYPE=S3,ELSET=A\n2,4,3,5\n*SURFACE,NAME=TOP\nA,SPOS\n`;
  for (const { text } of [meshOf(deck, 2), write(parted(deck, 2))]) {
    expect(typesOf(text)).toEqual(['S4', 'S3']);
    for (const [a, b, c] of elementsOf(text).values())
      expect((b![0]! - a![0]!) * (c![1]! - a![1]!) - (b![1]! - a![1]!) * (c![0]! - a![0]!)).toBeLessThan(0);
    expect(rowsOf(text, 'SURFACE').map(([, side]) => side)).toEqual(Array(32).fill('SPOS'));
  }
});

test('an inner surface stays on its side', () => {
  const deck = `${box('C3D8').replace(/\*SURFACE[^]*/, '')}*SURFACE,NAME=CUT\n5,S1\n`;
  expect(rowsOf(meshOf(deck, 0).text, 'SURFACE')).toEqual([['5', 'S1']]);
  for (const { text } of [meshOf(deck, 1), write(parted(deck, 1))]) {
    const heights = rowsOf(text, 'SURFACE').map(([label, side]) => `${side} ${elementsOf(text).get(+label!)![0]![2]}`);
    expect(heights).toEqual(Array(4).fill('S1 1'));
  }
});

test('middle nodes tell what a set of nodes spans, and without them a doubt gets a note', () => {
  const skins = meshOf(`${box('C3D20R', 1)}*NSET,NSET=SKINS\nZ0,Z1\n`, 2);
  expect([membersOf(skins.text)('SKINS').length, skins.codes.includes('ambiguous-set')]).toEqual([50, false]);
  expect(meshOf(`${box('CPS4', 1)}*NSET,NSET=WALLS\nY0,Y1\n`, 1).codes).toEqual(['ambiguous-set']);
  expect(meshOf(box('CPS4', 1), 1).codes).toEqual([]);
});

test('shells stay joined to solids and to each other, and so do trusses', () => {
  const fin = meshOf(`${box('C3D8', 1)}*NODE\n9,2,0,1\n10,2,1,1\n*ELEMENT,TYPE=S4,ELSET=FIN\n2,6,9,10,7\n`, 1).text;
  expect([cardsOf(fin, 'ELEMENT').map(({ rows }) => rows.length), nodesOf(fin).size]).toEqual([[8, 4], 33]);
  const tee = meshOf(
    `${nodes('100 110 200 210 000 010 101 111')}*ELEMENT,TYPE=S4\n1,1,3,4,2\n2,5,1,2,6\n3,1,2,8,7\n`,
    1,
  ).text;
  expect([elementsOf(tee).size, nodesOf(tee).size]).toEqual([12, 21]);
  const truss = meshOf(`${nodes('010 110 220 200')}*ELEMENT,TYPE=T3D2\n1,1,2\n2,2,3\n3,2,4\n`, 1);
  expect([elementsOf(truss.text).size, truss.codes]).toEqual([6, ['truss']]);
});

test("a plane element's top is read", () => {
  expect(
    rowsOf(meshOf(`${box('CPS4', 1)}*SURFACE,NAME=TOP\n1,SP\n`, 1).text, 'SURFACE').filter(([, side]) => side === 'SP'),
  ).toHaveLength(4);
});

test('notes name the cards, types and order that the mesh alone lacks', () => {
  const deck = `${box('CAX8')}*ELEMENT,TYPE=MASS\n9,1\n${MATERIAL}${step('*CLOAD\n1,1,1.')}`;
  const said = read(deck).notes!.map(({ kind, message }) => `${kind} ${message}`);
  expect(said).toEqual(
    [/^loss .*\*MATERIAL, .*\*CLOAD/, /^loss .*CAX8/, /^loss .*MASS/].map((each) => expect.stringMatching(each)),
  );
  expect(meshOf(deck, 1).codes).toContain('order-dropped');
});

test('a deck of springs alone is refused by the name of their type', () => {
  expect(() => read(`${nodes('000 100')}*ELEMENT,TYPE=SPRINGA\n1,1,2\n`)).toThrow(
    /a.inp:4: .*only elements of type SPRINGA/,
  );
});

test('what CalculiX does not take of a deck gets a note with the remedy', () => {
  for (const deck of [
    `${nodes('000 100 110 010 001')}*ELEMENT,TYPE=C3D5\n1,1,2,3,4,5\n`,
    `${nodes('002 102 112 012')}*ELEMENT,TYPE=CPS4\n1,1,2,3,4\n`,
    `${box('S4')}*SURFACE,NAME=RIM\n1,E1\n`,
  ])
    expect(meshOf(deck, 1).codes).toContain('not-for-calculix');
});

describe.skipIf(!has('ccx'))("with the user's own cards added, CalculiX finds", () => {
  const folder = newFolder();
  function solve(mesh: string, cards: string, heading: string) {
    const { error, results } = ccx(folder, withProbe(mesh + cards, 'U,RF'));
    expect(error).toBe('');
    return printed(results, heading, 'PROBE');
  }
  const everything = (mesh: string) => `*ELSET,ELSET=EVERY\n${[...elementsOf(mesh).keys()].join('\n')}\n`;

  test.each([
    ['SPOS', 3.906e-3],
    ['SNEG', -3.906e-3],
  ])('a shell bent by a pressure on %s', (side, tip) => {
    const mesh = `${nodes('000 100 111 011')}*ELEMENT,TYPE=S4,ELSET=P\n1,1,2,3,4\n*NSET,NSET=FIX\n1,2\n*SURFACE,NAME=LOAD\n1,${side}\n`;
    const cards = `*MATERIAL,NAME=M\n*ELASTIC\n1e6,.3\n*SHELL SECTION,ELSET=P,MATERIAL=M\n.1\n*BOUNDARY\nFIX,1,6\n${step('*DSLOAD\nLOAD,P,1.')}`;
    for (const { text } of [meshOf(mesh + cards, 0), write(parted(mesh, 0))])
      expect(solve(text, cards, 'displacements').get(nodeAt(text, 1, 1, 1)!)![1]).toBeCloseTo(tip, 6);
  });

  test('the same total of a point load on a set', () => {
    const cards = `${MATERIAL}*SOLID SECTION,ELSET=EALL,MATERIAL=M\n${step('*BOUNDARY\nX0,1,3\n*CLOAD\nLOAD,1,50.')}`;
    const deck = `${box('C3D8I', 1)}*NSET,NSET=LOAD\n2,3\n${cards}`;
    for (const { text } of [meshOf(deck, 2), write(parted(deck, 2))]) {
      const forces = solve(text, cards, 'forces');
      expect(membersOf(text)('X0').reduce((sum, node) => sum + forces.get(node)![0]!, 0)).toBeCloseTo(-100, 3);
    }
  });

  test('the pull on the edge of a mesh in the plane z = 2', () => {
    const vertices = ['002', '102', '112', '012'].map((at) => [...at].map(Number));
    const groups = [
      { name: 'END', faces: [[1, 2]] },
      { name: 'FIX', vertices: [0, 3] },
    ];
    const { text, codes } = write(
      uniform(createMesh({ vertices, cells: [{ shape: 'quad', vertices: [0, 1, 3, 2] }], groups }), 1),
    );
    const cards = `${everything(text)}${MATERIAL.replace('.25', '0.')}*SHELL SECTION,ELSET=EVERY,MATERIAL=M\n.1\n${step('*BOUNDARY\nFIX,1,6\n*DSLOAD\nEND,P,-10.')}`;
    expect(solve(text, cards, 'displacements').get(nodeAt(text, 1, 1, 2)!)![0]).toBeCloseTo(0.01, 7);
    expect(codes).toContain('element-type');
  });

  test('a linear field in pyramids', () => {
    const { text } = write(uniform(createMesh('cube:pyramid'), 1));
    const rim = [...nodesOf(text)].filter(([, at]) => at.some((x) => x % 1 === 0));
    const rows = rim.map(([node, [x, y]]) => `${node},2,3\n${node},1,1,${(x! + y!) / 100}`);
    const cards = `${everything(text)}${MATERIAL}*SOLID SECTION,ELSET=EVERY,MATERIAL=M\n${step(`*BOUNDARY\n${rows.join('\n')}`)}`;
    expect(solve(text, cards, 'displacements').get(nodeAt(text, 0.5, 0.5, 0.5)!)![0]).toBeCloseTo(0.01, 8);
  });
});
