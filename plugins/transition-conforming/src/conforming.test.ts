import { shapeNamed, SHAPES } from '@coppice/scheme';
import { checkTransition } from '@coppice/scheme-testkit';
import { expect, test } from 'vitest';
import { facetsOf } from './facets.js';
import { coneTransition, conformingTransition } from './index.js';
import { leastImage } from './symmetries.js';

const children = [];
const solids = SHAPES.filter(({ dimension }) => dimension === 3);
const partialMasks = (shape) => Array.from({ length: 2 ** shape.edges.length - 2 }, (_, i) => i + 1);
const nodeSets = (lists) => lists.map((nodes) => nodes.reduce((bits, node) => bits | (1 << node), 0)).sort();

/** The fill of a shape whose hanging edges are given by their corners. */
function fill(name, edges, transition = conformingTransition) {
  const shape = shapeNamed(name);
  const mask = edges
    .split(' ')
    .reduce((bits, edge) => bits | (1 << shape.edges.findIndex((e) => e.join('') === edge)), 0);
  return transition.fill({ shape, mask, children });
}

test.each([conformingTransition, coneTransition])(
  '$name keeps every law for every mask of every shape',
  (transition) => {
    expect(checkTransition(transition).failures).toEqual([]);
  },
);

// The laws make every face of every shape agree with these, in each rotation.
test.each([
  ['triangle', '01', 'apc pbc'],
  ['triangle', '01 12', 'pbq apqc'],
  ['triangle', '01 12 02', 'apr pbq rqc pqr'],
  ['quad', '01', 'apd pbc pcd'],
  ['quad', '01 23', 'aprd pbcr'],
  ['quad', '01 13', 'pbq apd pqd qcd'],
  ['quad', '01 13 23', 'aprd pbq qcr pqr'],
  ['quad', '01 13 23 02', 'apms pbqm mqcr smrd'],
])('a %s with the edges %s hanging is cut into %s', (name, edges, facets) => {
  const entities = name === 'quad' ? 'abdcsqprm' : 'abcqrp';
  const expected = facets.split(' ').map((facet) => Array.from(facet, (letter) => entities.indexOf(letter)));
  expect(nodeSets(fill(name, edges, coneTransition).map(({ corners }) => corners))).toEqual(nodeSets(expected));
});

test.each(solids)('every lean fill of a $name has the facets of its cone, and no more cells', (shape) => {
  const wrong = partialMasks(shape).filter((mask) => {
    const cells = conformingTransition.fill({ shape, mask, children });
    const facets = facetsOf(shape, mask);
    const faces = nodeSets(
      cells.flatMap((cell) => shapeNamed(cell.shape).faces.map((face) => face.map((c) => cell.corners[c]))),
    );
    const outer = faces.filter((face) => faces.indexOf(face) === faces.lastIndexOf(face));
    return cells.length > facets.length || String(outer) !== String(nodeSets(facets));
  });
  expect(wrong).toEqual([]);
});

test.each([
  ['hex', '01', { pyramid: 4 }, 10], // Leistikow's cell B
  ['hex', '01 23 02 13', { pyramid: 5, tet: 4 }, 17], // and cell A
  ['hex', '01 23 45 67', { hex: 2 }, 10],
  ['tet', '01', { tet: 2 }, 6],
  ['tet', '01 02 12', { tet: 4 }, 10],
  ['tet', '01 23', { tet: 4 }, 8],
  ['prism', '03 14 25', { prism: 2 }, 8],
])('a %s with the edges %s hanging becomes %j with no new node; its cone has %i cells', (name, edges, counts, cone) => {
  const cells = fill(name, edges);
  expect(cells.map(({ shape }) => shape).sort()).toEqual(
    Object.entries(counts).flatMap(([shape, n]) => Array(n).fill(shape)),
  );
  expect(cells.flatMap(({ corners }) => corners)).not.toContain(shapeNamed(name).entities.length - 1);
  expect(fill(name, edges, coneTransition)).toHaveLength(cone);
});

test('a leaf whose edges all hang becomes its children', () => {
  for (const shape of SHAPES.slice(1)) {
    expect(conformingTransition.fill({ shape, mask: 2 ** shape.edges.length - 1, children })).toBe(children);
  }
});

test('masks fall into as many classes as Burnside counts: 144 for the cube, 11 for the tet', () => {
  const classes = (shape) => 2 + new Set(partialMasks(shape).map((mask) => leastImage(shape, mask).least)).size;
  expect(['hex', 'tet'].map(shapeNamed).map(classes)).toEqual([144, 11]);
});

test('it refuses a rule that cuts an axis in more than two', () => {
  const rule = (shape, splits) => ({ name: 'mine', types: [{ shape }], rootType: 0, splits });
  expect(conformingTransition.refuses(rule('triangle', [2, 2, 1]))).toBeUndefined();
  expect(conformingTransition.refuses(rule('prism', [2, 2, 3]))).toMatch(/halves the axes.*mine splits 2 x 2 x 3/);
  expect(coneTransition.refuses(rule('quad', [3, 3, 1]))).toMatch(/mine splits 3 x 3$/);
});
