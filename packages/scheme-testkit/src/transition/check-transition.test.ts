import { hexMorton } from '@coppice/hex-morton';
import { hexPeano } from '@coppice/peano';
import { line } from '@coppice/line';
import { prism } from '@coppice/prism';
import { pyramid } from '@coppice/pyramid';
import { quad } from '@coppice/quad';
import { tetTm } from '@coppice/tet-tm';
import { coneTransition } from '@coppice/transition-conforming';
import { hexTransition } from '@coppice/transition-hex';
import { simplexTransition } from '@coppice/transition-simplex';
import { triangle } from '@coppice/triangle';
import { expect, test } from 'vitest';
import { standardRules } from './cases.js';
import { checkTransition } from './check-transition.js';

const cell = (shape, ...corners) => ({ shape, corners });
/** A sound transition, but for what `change` does to the cells of one mask. */
const altered = (mask, change, sound = coneTransition) => ({
  ...sound,
  name: 'broken',
  fill: (leaf) => (leaf.mask === mask ? change(sound.fill(leaf)) : sound.fill(leaf)),
});
let calls = 0;

// A quad's entities: corners 0 to 3, the midpoints 4 to 7 of its sides 02, 13, 01, 23, and its centre 8.
// A tet's: corners 0 to 3, the midpoints 4 to 9 of its edges 01, 02, 03, 12, 13, 23, and last its centre 14.
test.each([
  ['an unknown kind of mask', { ...coneTransition, hanging: 'corner' }, quad, 'declaration', /not 'face' or 'edge'/],
  ['no scheme served', hexTransition, tetTm, 'declaration', /none of the schemes \[tet-tm\]/],
  ['only a scheme that does not halve', { ...coneTransition, refuses: undefined }, hexPeano, 'declaration', /none/],
  ['an exception', altered(2, () => [].at(0).shape), quad, 'cells are well formed', /\(mask 2\): it throws TypeError/],
  ['no cells', altered(1, () => undefined), quad, 'cells are well formed', /gives no cells/],
  ['a wrong dimension', altered(1, () => [cell('tet', 0, 1, 2, 3)]), quad, 'cells are well formed', /dimension 2/],
  ['a missing corner', altered(1, () => [cell('quad', 0, 1, 2)]), quad, 'cells are well formed', /4 different/],
  ['an unknown entity', altered(1, () => [cell('triangle', 0, 1, 9)]), quad, 'cells are well formed', /0 to 8/],
  [
    'changing answers',
    altered(4, (cells) => (calls++ % 2 ? cells.toReversed() : cells)),
    quad,
    'answers repeat',
    /mask 4/,
  ],
  [
    'a turned leaf at mask 0',
    altered(0, () => [cell('quad', 1, 3, 0, 2)]),
    quad,
    'a leaf with nothing hanging stays',
    /mask 0/,
  ],
  ['type 0 for all', { ...coneTransition, transitionType: () => 0 }, quad, 'type 0 is the plain leaf', /mask 1\)/],
  [
    'a cyclic quad',
    altered(3, () => [cell('quad', 0, 1, 5, 4), cell('quad', 4, 5, 3, 2)]),
    quad,
    'cells are valid',
    /z-order/,
  ],
  ['a warped face', altered(1, () => [cell('pyramid', 0, 1, 2, 19, 6)]), hexMorton, 'cells are valid', /not plane/],
  ['a gap', altered(1, (cells) => cells.slice(1)), quad, 'cells tile the leaf', /hanging edge 0 .* 75 %/],
  [
    'an overlap',
    altered(1, (cells) => cells.with(0, cells[1]), hexTransition),
    quad,
    'cells tile the leaf',
    /overlaps/,
  ],
  [
    'a hanging inner node',
    altered(1, () =>
      [
        [0, 1, 4],
        [4, 8, 2],
        [1, 2, 3],
        [4, 1, 8],
      ].map((corners) => cell('triangle', ...corners)),
    ),
    quad,
    'inner faces pair up',
    /no other cell has/,
  ],
  ['an ignored midpoint', altered(2, () => [cell('quad', 0, 1, 2, 3)]), quad, 'hanging nodes are used', /edge 1 hangs/],
  [
    'an ignored face',
    altered(2, () => [cell('quad', 0, 1, 2, 3)], hexTransition),
    quad,
    'neighbours agree',
    /refined quad/,
  ],
  [
    'a lopsided face',
    altered(3, () => [cell('tet', 0, 4, 5, 3), cell('tet', 4, 1, 5, 3), cell('tet', 1, 2, 5, 3)]),
    tetTm,
    'neighbours agree',
    /hanging edges 0, 1 .*face 3/,
  ],
  [
    'diagonals that ignore the order',
    { ...simplexTransition, subdivide: (shape, order) => simplexTransition.subdivide(shape, order.toSorted()) },
    pyramid,
    'neighbours agree',
    /subdivision of a pyramid/,
  ],
  [
    'a subdivision that drops a cell',
    { ...simplexTransition, subdivide: (shape, order) => simplexTransition.subdivide(shape, order).slice(0, 1) },
    quad,
    'cells tile the leaf',
    /node order 0 1 2 3: .* 50 %/,
  ],
])('%s is caught', (_, transition, scheme, law, message) => {
  const report = checkTransition(transition, [scheme]);
  expect(report.ok).toBe(false);
  expect(report.failures[0].law).toBe(law);
  expect(report.message.split('\n')[0]).toMatch(message);
});

test('of many broken cases, the one with the fewest hanging edges is named', () => {
  const fill = (leaf) => coneTransition.fill(leaf).slice([7, 11, 12].includes(leaf.mask) ? 1 : 0);
  const { failures } = checkTransition({ ...coneTransition, fill }, [quad]);
  expect(failures.map(({ where }) => where)).toEqual(['a quad of quad-morton with hanging edges 2, 3 (mask 12)']);
});

test('the default schemes are those of the standard plugins', () => {
  expect(standardRules()).toEqual([line, quad, triangle, hexMorton, tetTm, prism, pyramid].map(({ rule }) => rule));
});
