// Expected values are the tables of Holke (2018), Knapp (2017) for prisms and Knapp (2020) for pyramids.
import { expect, test } from 'vitest';
import { leavesOf, range, STANDARD } from './support.js';

const { triangle, tet, prism, pyramid } = STANDARD;
const cubeId = ({ anchor: [x, y, z] }) => (x & 1) + 2 * (y & 1) + 4 * (z & 1);

test.each([
  ['triangle', '01 00 11 01', '00 12 12 33'],
  [
    'tet',
    '012345 011100 222333 112221 554445 000555 433344 012345',
    '000000 112323 123123 454566 121233 456456 445656 777777',
  ],
])('cube id and type give the parent type and child id of a %s (Figure 4.8, Table 4.6)', (name, parents, ids) => {
  const scheme = STANDARD[name];
  const table = (entry) => {
    const rows = [];
    for (const leaf of leavesOf(scheme, 3)) (rows[cubeId(leaf)] ??= [])[leaf.type] = entry(leaf);
    return rows.map((row) => row.join('')).join(' ');
  };
  expect(table((leaf) => scheme.parent(leaf).type)).toBe(parents);
  expect(table((leaf) => scheme.childId(leaf))).toBe(ids);
});

const TET_CHILDREN_AT_FACES = [
  '1457 0467 0127 0134',
  '1457 0567 0137 0125',
  '3457 0467 0137 0234',
  '1567 0467 0137 0126',
  '3567 0457 0137 0235',
  '3567 0467 0237 0136',
];

test.each([
  ['line', ['0 1']],
  ['quad', ['02 13 01 23']],
  ['hex', ['0246 1357 0145 2367 0123 4567']],
  ['triangle', ['13 03 01', '23 03 02']],
  ['tet', TET_CHILDREN_AT_FACES],
  ['prism', ['1357 0347 0145 0123 4567', '2367 0347 0246 0123 4567']],
  ['pyramid', [...TET_CHILDREN_AT_FACES, '0349 2579 0129 4679 0247', '0248 0569 0146 0789 4689']],
])('the children at the faces of a %s are those of Table 7.8', (name, rows) => {
  const scheme = STANDARD[name];
  const leaves = leavesOf(scheme, 2);
  const found = rows.map((_, type) => {
    const leaf = leaves.find((candidate) => candidate.type === type);
    const ids = range(scheme.faceCount(leaf)).map((face) => scheme.childrenAtFace(leaf, face).map(scheme.childId));
    return ids.map((list) => list.join('')).join(' ');
  });
  expect(found).toEqual(rows);
});

test.each([
  ['quad', { 0: '0-x/1 0+x/0 0-y/3 0+y/2' }],
  ['hex', { 0: '0-x/1 0+x/0 0-y/3 0+y/2 0-z/5 0+z/4' }],
  ['triangle', { 0: '1+x/2 1/1 1-y/0', 1: '0+y/2 0/1 0-x/0' }],
  [
    'tet',
    {
      0: '4+x/3 5/1 1/2 2-y/0',
      1: '3+x/3 2/1 0/2 5-z/0',
      2: '0+y/3 1/1 3/2 4-z/0',
      3: '5+y/3 4/1 2/2 1-x/0',
      4: '2+z/3 3/1 5/2 0-x/0',
      5: '1+z/3 0/1 4/2 3-y/0',
    },
  ],
  ['prism', { 0: '1+x/2 1/1 1-y/0 0-z/4 0+z/3', 1: '0+y/2 0/1 0-x/0 1-z/4 1+z/3' }],
  ['pyramid', { 6: '3/2 3+x/3 0/2 0+y/3 7-z/4', 7: '0-x/0 0/1 3-y/0 3/1 6+z/4' }],
])('the face neighbours of a %s are those of Tables 4.3 and 4.4', (name, rows) => {
  const scheme = STANDARD[name];
  const found = {};
  for (const leaf of leavesOf(scheme, 3).filter(({ type }) => type in rows)) {
    for (const face of range(scheme.faceCount(leaf))) {
      const side = scheme.faceNeighbourInside(leaf, face);
      if (!side) continue;
      const steps = side.element.anchor.map((value, axis) => value - leaf.anchor[axis]);
      const step = steps.map((size, axis) => ({ '-1': `-${'xyz'[axis]}`, 0: '', 1: `+${'xyz'[axis]}` })[size] ?? '?');
      ((found[leaf.type] ??= [])[face] ??= new Set()).add(`${side.element.type}${step.join('')}/${side.face}`);
    }
  }
  for (const type of Object.keys(rows)) expect(found[type].map((all) => [...all]).join(' ')).toBe(rows[type]);
});

test('the simplices inside the root are those of Proposition 4.25', () => {
  const n = 4;
  const values = range(n + 2).map((value) => value - 1);
  for (const [x, y, z] of values.flatMap((i) => values.flatMap((j) => values.map((k) => [i, j, k])))) {
    for (const type of range(6)) {
      const element = { level: 2, anchor: [x, y, z], type };
      const inTriangle = type < 2 && z === 0 && 0 <= y && y <= x && x < n && (x !== y || type === 0);
      const inTet =
        0 <= y && y <= z && z <= x && x < n && (y !== z || [0, 4, 5].includes(type)) && (x !== z || type < 3);
      expect([triangle.isValid(element), tet.isValid(element)]).toEqual([inTriangle, inTet]);
    }
  }
});

// Per root face: the anchor's condition, the (type, face) pairs by type of face element, and that element's anchor.
const LAST = 7;
test.each([
  [
    'triangle',
    [
      [(x) => x === LAST, ['00'], (x, y) => [y, 0, 0]],
      [(x, y) => x === y, ['01'], (x) => [x, 0, 0]],
      [(x, y) => y === 0, ['02'], (x) => [x, 0, 0]],
    ],
  ],
  [
    'tet',
    [
      [(x) => x === LAST, ['00', '10'], (x, y, z) => [z, y, 0]],
      [(x, y, z) => x === z, ['01', '22'], (x, y, z) => [z, y, 0]],
      [(x, y, z) => y === z, ['02', '41'], (x, y, z) => [x, z, 0]],
      [(x, y) => y === 0, ['03', '53'], (x, y, z) => [x, z, 0]],
    ],
  ],
])('the root boundary of a %s is that of Tables 7.1 and 7.3', (name, rows) => {
  const scheme = STANDARD[name];
  for (const leaf of leavesOf(scheme, 3)) {
    for (const face of range(scheme.faceCount(leaf))) {
      const pair = `${leaf.type}${face}`;
      const rootFace = rows.findIndex(([holds, pairs]) => holds(...leaf.anchor) && pairs.includes(pair));
      expect(scheme.treeFace(leaf, face) ?? -1).toBe(rootFace);
      if (rootFace < 0) continue;
      const [, pairs, anchorOf] = rows[rootFace];
      const { level, anchor, type } = scheme.boundaryFace(leaf, face);
      expect({ level, anchor, type }).toEqual({
        level: 3,
        anchor: anchorOf(...leaf.anchor),
        type: pairs.indexOf(pair),
      });
    }
  }
});

test.each([
  [prism, ['00', '01', '02', '03 13', '04 14']],
  [pyramid, ['01 22 60', '00 10 61', '12 31 62', '20 30 63', '64']],
])('only some pairs of type and face touch each root face of $0.name', (scheme, rows) => {
  const found = rows.map(() => new Set());
  for (const leaf of leavesOf(scheme, 3)) {
    for (const face of range(scheme.faceCount(leaf))) found[scheme.treeFace(leaf, face)]?.add(`${leaf.type}${face}`);
  }
  expect(found.map((pairs) => [...pairs].sort().join(' '))).toEqual(rows);
});

test('in a pyramid the ancestry decides the parent, and a tet may meet a tet or a pyramid', () => {
  const leaves = leavesOf(pyramid, 3);
  const alike = leaves.filter((leaf) => cubeId(leaf) === 1 && leaf.type === 3);
  expect(new Set(alike.map((leaf) => pyramid.parent(leaf).type))).toEqual(new Set([1, 6]));
  const across = alike.map((leaf) => pyramid.faceNeighbourInside(leaf, 2)).filter(Boolean);
  expect(new Set(across.map(({ element }) => pyramid.shapeOf(element).name))).toEqual(new Set(['tet', 'pyramid']));
});
