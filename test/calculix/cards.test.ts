import { createMesh, placeDeck, uniform, type CellMesh, type Deck, type Forest } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { cardsOf, membersOf, nodesOf } from './ccx.js';
import {
  atOrigin,
  box,
  elementsOf,
  MATERIAL,
  nodeAt,
  pulled,
  read,
  refine,
  rowsOf,
  SOLID,
  step,
  write,
} from './decks.js';

const first = (roots: Forest) => roots.refine(({ tree }) => tree === 0, { maxLevel: 1 });
const placesOf = (deck: string, set: string) => {
  const nodes = nodesOf(deck);
  return membersOf(deck)(set).map((node) => nodes.get(node)!);
};

/** By place: the weights of a hanging node's masters, by their places. */
function weightsAt(deck: string, ...at: number[]) {
  const [nodes, node] = [nodesOf(deck), nodeAt(deck, ...at)];
  const equations = rowsOf(deck, 'EQUATION')
    .map((row) => (row.length === 1 ? ';' : `${row},`))
    .join('')
    .split(';');
  const terms = equations.map((text) => text.split(',').map(Number)).find(([own, dof]) => own === node && dof === 1)!;
  return Object.fromEntries(
    terms.flatMap((master, i) => (i % 3 === 0 && i > 0 && master ? [[String(nodes.get(master)), -terms[i + 2]!]] : [])),
  );
}

test("hanging nodes have Nikishkov's weights", () => {
  expect(weightsAt(refine(box('CPS8'), first).text, 1, 0.25)).toEqual({
    '1,0,0': 3 / 8,
    '1,0.5,0': 3 / 4,
    '1,1,0': -1 / 8,
  });
  const { text } = refine(box('C3D20'), first);
  const corners = (weight: number) =>
    Object.fromEntries(['1,0,0', '1,0,1', '1,1,0', '1,1,1'].map((at) => [at, weight]));
  const middles = (...weights: number[]) =>
    Object.fromEntries(['1,0.5,0', '1,0.5,1', '1,0,0.5', '1,1,0.5'].map((at, i) => [at, weights[i]]));
  expect(weightsAt(text, 1, 0.5, 0.5)).toEqual({ ...corners(-1 / 4), ...middles(1 / 2, 1 / 2, 1 / 2, 1 / 2) });
  expect(weightsAt(text, 1, 0.5, 0.25)).toEqual({ ...corners(-3 / 16), ...middles(3 / 4, 1 / 4, 3 / 8, 3 / 8) });
});

test('a mesh that comes from no deck gets the same equations', () => {
  const cells = uniform(createMesh('cube:hex'), 1).refine(({ x, y, z }) => x + y + z < 1, { maxLevel: 2 });
  const { text } = write(cells, { order: 2, hanging: 'equations' });
  expect(weightsAt(text, 0.5, 0.125, 0)).toEqual({ '0.5,0,0': 3 / 8, '0.5,0.25,0': 3 / 4, '0.5,0.5,0': -1 / 8 });
  expect(() => write(cells)).toThrow('--hanging equations');
  expect(() =>
    write(
      cells.refine(({ x, y, z }) => x + y + z < 1.2, { maxLevel: 4 }),
      { hanging: 'equations' },
    ),
  ).toThrow('--balance edge');
});

test('nodes keep their numbers and digits, and so do the elements that are not refined', () => {
  const deck = box('C3D20R').replace('\n2,1,0,0\n', '\n2,1.0123456789,0,0\n');
  const { text } = refine(deck, first);
  expect([...nodesOf(text)].slice(0, 81)).toEqual([...nodesOf(deck)]);
  expect([...elementsOf(text).keys()].toSorted((a, b) => a - b)).toEqual(Array.from({ length: 15 }, (_, i) => i + 2));
  expect(elementsOf(text).get(8)).toEqual(elementsOf(deck).get(8));
});

test('middle nodes and hanging nodes lie on the curved boundary of the deck', () => {
  const bent = box('CPS8').replace(
    /^(\d+),([\d.]+),([\d.]+),0$/gm,
    (_, node, x, y) => `${node},${x},${+y + x ** 2 / 8},0`,
  );
  const places = placesOf(refine(bent, atOrigin).text, 'Y0');
  expect(places.length).toBeGreaterThan(8);
  for (const [x, y] of places) expect(y).toBeCloseTo(x! ** 2 / 8, 14);
});

test('cards, comments and includes come back as they were, whatever the line ends', () => {
  const cards = `** steel\n${SOLID}\n*Amplitude, name=Ä\n0., 0.\n${step('*BOUNDARY\n** held\nX0, 1, 3')}`;
  const data = read(`** top\n${box('C3D8')}*INCLUDE,INPUT=rest.inp\n`.replaceAll('\n', '\r\n'), { 'rest.inp': cards });
  const { text } = write(uniform(createMesh(data), 1), { deck: true });
  expect(text.startsWith('** top\n*NODE')).toBe(true);
  expect(text.slice(-cards.length)).toBe(cards);
});

test('point loads keep their total and their moment, also on a set that is held, and when their nodes go', () => {
  const deck = box('C3D20', 1) + step('*BOUNDARY\nX1,2,2\n*CLOAD\nX1,1,5.\nY1,3,1.\n*CFLUX\n9,11,2.');
  const totals = (text: string) => {
    const loads = [...rowsOf(text, 'CLOAD'), ...rowsOf(text, 'CFLUX')].flatMap(([nodes, dof, value]) =>
      placesOf(text, nodes!).map(([x, y]) => ({ dof: +dof!, parts: [+value!, x! * +value!, y! * +value!] })),
    );
    return [1, 3, 11].map((dof) =>
      [0, 1, 2].map((i) => loads.reduce((sum, load) => sum + (load.dof === dof ? load.parts[i]! : 0), 0)),
    );
  };
  const same = totals(deck).map((sums) => sums.map((sum) => expect.closeTo(sum, 9)));
  for (const { text } of [refine(deck, 1), refine(deck, 0, { order: 1 }), refine(deck, atOrigin, { order: 1 })])
    expect(totals(text)).toEqual(same);
  expect(placesOf(refine(deck, 1).text, 'X1')).toHaveLength(21);
});

test('loads stay on their nodes unless they cover a face, or if a later step changes only some of them', () => {
  for (const steps of [step('*CLOAD\n2,1,5.\n3,1,5.'), step('*CLOAD\nX1,1,5.') + step('*CLOAD\n2,1,7.')])
    expect(refine(box('C3D8', 1) + steps, 1).text).toContain(steps);
});

test('a set of two walls does not take the edges of triangles across their corner', () => {
  const { text, codes } = refine(`${box('CPS3', 3)}*NSET,NSET=WALLS\nY0,X1\n`, 2);
  expect(new Set(placesOf(text, 'WALLS').map(String)).size).toBe(25);
  expect(codes).toContain('ambiguous-set');
});

test('supports on the two sides of one layer leave its inside free', () => {
  const { text } = refine(box('C3D8', 1) + step('*BOUNDARY\nZ0,1,3\nZ1,1,2\nZ1,3,3,-.1'), 1);
  expect(rowsOf(text, 'BOUNDARY')).toHaveLength(3);
});

test('a support that lists its last node apart has no gap', () => {
  const mesh = box('CPS4');
  const deck = `${mesh}*NSET,NSET=MOST\n1,${nodeAt(mesh, 0, 1)}\n${step(`*BOUNDARY\nMOST,1,1\n*BOUNDARY,AMPLITUDE=A\n${nodeAt(mesh, 0, 2)},1,1,2.`)}`;
  const { text } = refine(deck, 1);
  expect(cardsOf(text, 'BOUNDARY')[1]!.rows.at(-1)).toEqual([`${nodeAt(text, 0, 1.5)}`, '1', '1', '1.']);
});

test('initial values and thicknesses are interpolated', () => {
  const cards =
    '*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,20.\n1,1.d2,4.\n*INITIAL CONDITIONS,TYPE=VELOCITY\n1,2,1.\n2,2,3.\n*NODAL THICKNESS\nX0,.1\nX1,.3\n';
  const { text } = refine(box('S4', 1) + cards, 1);
  const [edge, centre] = [nodeAt(text, 0.5, 0), nodeAt(text, 0.5, 0.5)];
  expect(rowsOf(text, 'INITIALCONDITIONS').map(String)).toEqual(
    expect.arrayContaining([`${edge},60.,2.`, `${centre},40.,1.`, `${edge},2,2.`]),
  );
  expect(rowsOf(text, 'NODALTHICKNESS').map(String)).toContain(`${centre},0.2`);
});

test('rows that cite elements go to their children', () => {
  const stress = [1, 2, 3, 4, 5, 6, 7, 8].map((point) => `1,${point},5.,0,0,0,0,0\n`).join('');
  const deck = `${box('C3D8')}*INITIAL CONDITIONS,TYPE=STRESS\n${stress}${step('*MODEL CHANGE,TYPE=ELEMENT,REMOVE\n1,2\n*DFLUX\n1,BF,3.')}`;
  const { text } = refine(deck, first);
  const children = [9, 10, 11, 12, 13, 14, 15, 16].map(String);
  expect(rowsOf(text, 'MODELCHANGE').flat()).toEqual([...children, '2']);
  expect(rowsOf(text, 'DFLUX')).toEqual(children.map((child) => [child, 'BF', '3.']));
  expect(rowsOf(text, 'INITIALCONDITIONS')).toHaveLength(64);
  expect(() => refine(deck.replace('1,8,5.', '1,8,6.'), first)).toThrow(
    /a.inp:\d+: \*INITIAL CONDITIONS has values that vary/,
  );
});

test('springs, masses and free trusses pass through, also into a later step', () => {
  const others =
    '*NODE\n900,5,0,0\n901,6,0,0\n*ELEMENT,TYPE=SPRINGA,ELSET=K\n50,2,900\n*ELEMENT,TYPE=MASS\n51,900\n*ELEMENT,TYPE=T3D2,ELSET=T\n52,900,901\n';
  const deck = `${box('C3D8', 1)}${others}*SPRING,ELSET=K\n\n10.\n`;
  const { text, cells } = refine(deck, 1);
  const next = write(
    cells.refine(() => true, { maxLevel: 2 }),
    { deck: placeDeck(read(text), cells) as Deck },
  ).text;
  for (const each of [text, next]) {
    for (const label of [50, 51, 52]) expect(elementsOf(each).get(label)).toEqual(elementsOf(deck).get(label));
    expect(each).toContain('*SPRING,ELSET=K\n\n10.\n');
  }
  expect(elementsOf(next).size).toBe(67);
});

test('elements that lie on each other share their new nodes too', () => {
  const deck = `${box('S4', 1)}*ELEMENT,TYPE=S4,ELSET=UPPER\n2,2,3,4,1\n`;
  const { text, cells } = refine(deck, 1);
  const next = write(uniform(cells.mesh, 2), { deck: placeDeck(read(text), cells) as Deck }).text;
  expect([text, next].map((each) => nodesOf(each).size)).toEqual([9, 25]);
  const beams = '*NODE\n1,0\n2,1\n*ELEMENT,TYPE=B31\n1,1,2\n2,1,2\n';
  expect(() => refine(beams, first)).toThrow('not refined alike');
});

test.each([
  ['*NORMAL\n1,1,0.,0.,1.', 1],
  ['*RESTART,READ', 0],
  ['*TEMPERATURE,FILE=old.frd', 0],
  ['*SOME LOAD\n1,2.5', 0],
  ['*SOME LOAD\nX0,2.5', 0],
  ['*BOUNDARY,AMPLITUDE=A\n1,1,1,1.\n*BOUNDARY,AMPLITUDE=B\n2,1,1,1.', 2],
])('a card that cannot follow is refused with its line, but only if the mesh changes: %j', (card, offset) => {
  const mesh = box('S4', 1);
  expect(() => refine(`${mesh}${card}\n`, 1)).toThrow(new RegExp(`^a.inp:${mesh.split('\n').length + offset}: `));
  expect(refine(`${mesh}${card}\n`, 0).text).toContain(card);
});

test("a submodel's set of global elements keeps its numbers", () => {
  const set = '*ELSET,ELSET=OUTER,GENERATE\n1,500\n';
  expect(refine(`${box('C3D8')}${set}*SUBMODEL,TYPE=NODE,INPUT=a.frd,GLOBAL ELSET=OUTER\nX0\n`, 1).text).toContain(set);
});

test('an unknown card that cites nothing is copied, with a note', () => {
  const { text, codes } = refine(`${box('C3D8')}*SOME LAW\n2.5, 1e3\n`, 1);
  expect([text.endsWith('*SOME LAW\n2.5, 1e3\n'), codes]).toEqual([true, ['unknown-card']]);
});

test("one instance is written flat, and the part's names stay apart from the assembly's", () => {
  const part = `*Part,name=P\n${box('C3D8', 1)}*Elset,elset=S\n1\n*Solid Section,elset=S,material=M\n*End Part\n`;
  const instance = '*Instance,name=P-1,part=P\n*End Instance\n';
  const deck = `${part}*Assembly\n${instance}*Nset,nset=S,instance=P-1\n1,2\n*End Assembly\n${MATERIAL}${step('*Boundary\nP-1.X0,1,3\nS,2,2\n*Cload\nP-1.7,1,1.')}`;
  const { text } = refine(deck, 1);
  expect(text).not.toMatch(/\*(Part|Instance|Assembly)/);
  for (const piece of ['*ELSET, ELSET=P-1_S\n', 'elset=P-1_S,', '\nX0,1,3\nS,2,2\n', '\n7,1,1.\n'])
    expect(text).toContain(piece);
  const two = deck.replace(instance, instance + instance.replace('P-1', 'P-2'));
  expect(() => refine(two, 1)).toThrow('several parts or instances');
  expect(elementsOf(refine(two, 1, { deck: false }).text).size).toBe(16);
});

test("Gmsh's elements on faces and edges become a surface and a node set", () => {
  const { text } = refine(
    `${box('C3D8', 1)}*ELEMENT,TYPE=CPS4,ELSET=TOP\n2,5,6,7,8\n*ELEMENT,TYPE=T3D2,ELSET=RIM\n3,1,2\n`,
    1,
    { deck: false },
  );
  const top = cardsOf(text, 'SURFACE').find(({ keyword }) => keyword.includes('TOP'))!;
  expect([elementsOf(text).size, top.rows.map(([, side]) => side).join(), placesOf(text, 'RIM').length]).toEqual([
    8,
    'S2,S2,S2,S2',
    3,
  ]);
});

/** Edits the deck of these cells, and coarsens all that the edit allows. */
function coarsenAfter(cells: CellMesh, text: string) {
  const deck = placeDeck(read(text), cells) as Deck;
  const next = deck.keepCited(cells.forest.coarsen(() => true)).balance('edge');
  return { ...write(next, { deck, hanging: 'equations' }), count: next.cellCount };
}

test('coarsening spares what an edited deck cites, and no more', () => {
  const { text, cells } = refine(pulled('C3D8'), 1);
  const node = nodeAt(text, 0.5, 2, 2)!;
  const element = [...elementsOf(text)].find(([, [corner]]) => String(corner) === '0,0,0')![0];
  expect(coarsenAfter(cells, text.replace('-10.', '-20.'))).toMatchObject({
    count: 8,
    text: expect.stringContaining('-20.'),
  });
  for (const edit of [
    `*CLOAD\n${node},1,5.`,
    `*BOUNDARY\n${node},3,3`,
    `*NSET,NSET=WATCH\n${node}`,
    `*ELSET,ELSET=SOFT\n${element}`,
    `*DLOAD\n${element},P1,3.`,
  ]) {
    const next = coarsenAfter(cells, text.replace('*END STEP', `${edit}\n*END STEP`));
    expect([next.count, nodeAt(next.text, 0.5, 2, 2) === node || elementsOf(next.text).has(element)], edit).toEqual([
      15,
      true,
    ]);
    expect(next.text).toContain(edit.split('\n')[1]);
  }
});

test('a new set or load that covers whole faces of the coarse mesh is coarsened with them', () => {
  const { text, cells } = refine(pulled('C3D8'), 1);
  const held = [...nodesOf(text)].flatMap(([node, [x, , z]]) => (z === 2 ? `${node},3,3,${x! / 8}\n` : []));
  const loaded = [...elementsOf(text)].flatMap(([label, [corner]]) => (corner![2] === 0 ? `${label},P1,3.\n` : []));
  const next = coarsenAfter(
    cells,
    text.replace('*END STEP', `*BOUNDARY\n${held.join('')}*DLOAD\n${loaded.join('')}*END STEP`),
  );
  expect([next.count, cardsOf(next.text, 'BOUNDARY')[1]!.rows.length]).toEqual([8, 9]);
  expect(rowsOf(next.text, 'DLOAD').map(String)).toEqual([1, 2, 3, 4].map((label) => `${label},P1,3.`));
});

test('a deck whose mesh was changed, or that cuts through a transition, says so', () => {
  const { text, cells } = refine(pulled('CPS3'), (roots) => first(roots).transition('simplex'));
  expect(placeDeck(read(text.replace('\n2, 1, 0, 0', '\n2, 1.01, 0, 0')), cells)).toMatch('lie elsewhere');
  const reasons = [...elementsOf(text).keys()].map((label) =>
    placeDeck(read(`${text}*ELSET,ELSET=ONE\n${label}\n`), cells),
  );
  expect(reasons.filter((reason) => /^the set ONE .* transition/.test(String(reason)))).toHaveLength(4);
});

test('a deck that was written from another format keeps its forest, transition and all', () => {
  const cells = atOrigin(uniform(createMesh('cube:hex'), 1)).transition('conforming');
  const deck = placeDeck(read(write(cells).text), cells) as Deck;
  expect(elementsOf(write(deck.keepCited(cells.coarsen(() => true)), { deck }).text).size).toBe(8);
});

test('a deck has the same bytes on any number of ranks', async () => {
  const deck = pulled('C3D20R');
  const texts = await simulateRanks(3, (communicator) => {
    const cells = atOrigin(uniform(createMesh(read(deck)), 0, { communicator })).partition();
    return write(cells, { deck: true, hanging: 'equations' }).text;
  });
  expect(texts).toEqual([refine(deck, atOrigin).text, '', '']);
});
