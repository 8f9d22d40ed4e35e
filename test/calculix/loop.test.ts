import { createMesh, placeDeck, uniform, type CellMesh, type Deck } from '@coppice/facade';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cardsOf, membersOf, nodesOf } from './ccx.js';
import { box, elementsOf, read, rowsOf, SOLID, step, write } from './decks.js';

/** By the number of an element's nodes, from CalculiX's manual. */
const FACES: Record<number, string> = {
  4: '012 031 132 230',
  10: '012 031 132 230',
  6: '012 354 0341 1452 2530',
  15: '012 354 0341 1452 2530',
  8: '0123 4765 0451 1562 2673 3740',
  20: '0123 4765 0451 1562 2673 3740',
};

/** The area of these faces, which must lie at x = 2, with the sign of their outward normals' x. */
function areaOfEnd(deck: string, rows: string[][]): number {
  const elements = elementsOf(deck);
  return rows.reduce((area, [label, side]) => {
    const nodes = elements.get(+label!)!;
    const face = [...FACES[nodes.length]!.split(' ')[+side![1]! - 1]!].map((i) => nodes[+i]!);
    expect(face.every(([x]) => x === 2)).toBe(true);
    return face.reduce((sum, [, y, z], i) => sum + (y! * face.at(i - 1)![2]! - z! * face.at(i - 1)![1]!) / 2, area);
  }, 0);
}

const warmth = ([x, y, z]: readonly number[]) => 1 + x! + 2 * y! - 3 * z!;

function expectFollowed(deck: string) {
  const [nodes, members] = [nodesOf(deck), membersOf(deck)];
  expect(members('X0').toSorted()).toEqual([...nodes].flatMap(([node, [x]]) => (x === 0 ? node : [])).toSorted());
  expect(areaOfEnd(deck, rowsOf(deck, 'SURFACE'))).toBeCloseTo(4, 12);
  expect(areaOfEnd(deck, rowsOf(deck, 'DLOAD'))).toBeCloseTo(4, 12);
  const temperatures = new Map(rowsOf(deck, 'TEMPERATURE').map(([node, value]) => [+node!, +value!]));
  expect([...nodes].filter(([node, at]) => !(Math.abs(temperatures.get(node)! - warmth(at)) < 1e-11))).toEqual([]);
  // Each equation holds for a linear field, and none is for a node that is held.
  for (const text of rowsOf(deck, 'EQUATION')
    .map((row) => (row.length === 1 ? ';' : `${row},`))
    .join('')
    .split(';')
    .slice(1)) {
    const terms = text.split(',').slice(0, -1).map(Number);
    const sum = terms.reduce(
      (total, node, i) => (i % 3 === 0 ? total + terms[i + 2]! * warmth(nodes.get(node)!) : total),
      0,
    );
    if (Math.abs(sum) > 1e-11 || (terms[1] === 1 && nodes.get(terms[0]!)![0] === 0)) expect.fail(text);
  }
  expect(cardsOf(deck, 'ELEMENT').length).toBeLessThanOrEqual(4);
}

test('through any steps of refining and coarsening, sets, loads and values keep their places', () => {
  const spot = fc.tuple(fc.nat(2), fc.nat(2), fc.nat(2), fc.integer({ min: 0, max: 2 }));
  const kind = fc.constantFrom('C3D8I', 'C3D20R', 'C3D4', 'C3D10', 'C3D6', 'C3D15');
  fc.assert(
    fc.property(kind, fc.boolean(), fc.array(spot, { minLength: 2, maxLength: 4 }), (type, fills, spots) => {
      const mesh = box(type);
      const loads = rowsOf(mesh, 'SURFACE').map(([label, side]) => `${label},P${side![1]},1.`);
      const temperatures = Array.from(nodesOf(mesh), ([node, at]) => `${node},${warmth(at)}`);
      let text =
        mesh + SOLID + step(['*BOUNDARY\nX0,1,1\n*DLOAD', ...loads, '*TEMPERATURE', ...temperatures].join('\n'));
      const first = read(text);
      let cells: CellMesh = uniform(createMesh(first, { tetOrder: 'best' }));
      for (const [i, [a, b, c, maxLevel]] of [...spots, [0, 0, 0, 0] as const].entries()) {
        const deck = placeDeck(i === 0 ? first : read(text), cells) as Deck;
        const wanted = cells.forest
          .coarsen(() => true)
          .refine(({ x, y, z, h }) => Math.hypot(x - a, y - b, z - c) < 0.6 * h + 0.3, { maxLevel });
        const forest = deck.keepCited(wanted);
        expect(forest.leafCount).toBe(wanted.leafCount);
        cells = fills ? forest.balance('edge').transition('conforming') : forest.balance('edge');
        ({ text } = write(cells, { deck, hanging: 'equations' }));
        expectFollowed(text);
      }
      expect(text.match(/TYPE=C\w+/g)).toEqual([`TYPE=${type}`]);
      expect([nodesOf(text), [...elementsOf(text).keys()].toSorted()]).toEqual([
        nodesOf(mesh),
        [...elementsOf(mesh).keys()].toSorted(),
      ]);
    }),
    { seed: 14, numRuns: process.env.COPPICE_SLOW ? 30 : 2, endOnFailure: true },
  );
}, 600_000);
