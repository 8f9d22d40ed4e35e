import { simulateRanks } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { createMesh, uniform } from '@coppice/facade/browser';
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

test.each([
  ['lines', 3, 'cut'],
  ['one quad', 16, 'cut'],
  ['periodic quads', 7, 'brought'],
  ['bent triangles', 3, 'dealt'],
  ['periodic triangles', 7, 'whole'],
  ['hexes', 3, 'cut'],
  ['one periodic hex', 7, 'whole'],
  ['tets', 3, 'brought'],
  ['prisms', 2, 'dealt'],
  ['pyramids', 7, 'whole'],
  ['a hybrid cube', 3, 'whole'],
  ['two curves', 2, 'brought'],
  ['Peano quads', 2, 'cut'],
  ['hexes with shells', 3, 'brought'],
])('every verb gives the same cells, faces and nodes as on one rank: %s, %i ranks, mesh %s', (name, size, start) => {
  expectSame(name, 1, [[size, start]]);
});

test('so it does with more ranks than leaves, and on a mesh that is partitioned over one rank', () => {
  expectSame('a ring of lines', 3, [
    [16, 'whole'],
    [16, 'brought'],
    [1, 'cut'],
    [1, 'dealt'],
  ]);
});

test('balance ripples through more trees than a rank holds, along an axis that is never split', () => {
  const column = createMesh('brick:1x1x12', { schemes: ['hex-layered'] });
  const counts = simulateRanks(
    6,
    (communicator) =>
      uniform(column, 0, { communicator, partitionMesh: true })
        .refine((cell) => cell.tree === 0 && cell.path().every((child) => child === 0), { maxLevel: 10 })
        .balance().leafCount,
  );
  // Tree t is refined to level 10 - t at one corner, and each level adds three leaves.
  const leavesOf = (tree) => 1 + 3 * Math.max(0, 10 - tree);
  expect(counts).toEqual(counts.map((_, rank) => leavesOf(2 * rank) + leavesOf(2 * rank + 1)));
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
