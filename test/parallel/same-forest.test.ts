import { expect, test } from 'vitest';
import { CASES } from './cases.js';
import { differences, history } from './history.js';
import { STARTS } from './meshes.js';

const SIZES = [2, 3, 7, 16];
const NAMES = Object.keys(CASES);

function expectSame(name, seed, runs) {
  const example = CASES[name](seed);
  const expected = history(example, 1, 'whole');
  expect(expected['corner balance'].length).toBeGreaterThanOrEqual(expected.refine.length);
  for (const [size, start] of runs)
    expect(differences(history(example, size, start), expected), `${size} ranks, ${start}`).toEqual([]);
}

// Together the cases meet each number of ranks with each way to hold the mesh.
test.each(NAMES)('every verb gives the same cells, faces and nodes on several ranks as on one: %s', (name) => {
  const i = NAMES.indexOf(name);
  expectSame(name, 1, [[SIZES[(i + 2) % 4], STARTS[(i + (i >> 2) + 3) % 4]]]);
});

test('so it does with more ranks than leaves, however the mesh is held', () => {
  expectSame('a ring of lines', 3, [...STARTS.map((start) => [16, start]), [1, 'cut'], [1, 'brought']]);
});

test('balance ripples through more trees than a rank holds, along an axis that is never split', () => {
  expectSame('a column of layers', 2, [[5, 'cut']]);
});

test.runIf(process.env.COPPICE_SLOW).each(NAMES)(
  'and on each of 2, 3, 7 and 16 ranks, held in each way: %s',
  (name) => {
    expectSame(
      name,
      4,
      SIZES.flatMap((size) => STARTS.map((start) => [size, start])),
    );
  },
);
