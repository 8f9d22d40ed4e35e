import { simulateRanks } from '@coppice/kernel';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, createMesh, finishCells, uniform } from '@coppice/facade/browser';
import { Team, noise, total } from './team.js';

const pyramids = createMesh('cube:pyramid');
const sizes = fc.constantFrom(1, 2, 3, 7, 16, 40);
const check = (...args) => fc.assert(fc.property(...args), { seed: 4, numRuns: 12 });
const own = (cells, all) => all.slice(cells.firstCell, cells.firstCell + cells.cellCount);
const weightLists = fc.array(fc.oneof(fc.constant(0), fc.nat(3), fc.nat(200)), { minLength: 30, maxLength: 30 });

test('rank p starts at leaf floor(p N / P)', () => {
  check(sizes, fc.nat(2), (size, level) => {
    const count = 3 * (2 * 8 ** level - 6 ** level);
    const firsts = simulateRanks(size, (communicator) => uniform(pyramids, level, { communicator }).firstCell);
    expect(firsts).toEqual(firsts.map((_, rank) => Math.floor((rank * count) / size)));
  });
});

test('by weight, rank p starts at the first leaf with p / P of the weight before it, and data goes along', () => {
  check(sizes, weightLists, (size, weights) => {
    const lists = weights.map((weight, leaf) => Array.from({ length: weight % 4 }, (_, i) => 10 * leaf + i));
    const results = simulateRanks(size, (communicator) => {
      const old = uniform(pyramids, 1, { communicator });
      const forest = old.partition({ weights: own(old, weights) });
      const triples = Float32Array.from(own(old, weights).flatMap((weight) => [weight, 0.5, -1]));
      const lengths = own(old, lists).map(({ length }) => length);
      expect([...old.moveData(forest, triples)]).toEqual(own(forest, weights).flatMap((weight) => [weight, 0.5, -1]));
      expect([...old.moveData(forest, Int16Array.from(own(old, lists).flat()), lengths)]).toEqual(
        own(forest, lists).flat(),
      );
      return forest.firstCell;
    });
    const before = [...weights, 0].map((_, leaf) => total(weights.slice(0, leaf)));
    expect(results).toEqual(results.map((_, rank) => before.findIndex((sum) => sum * size >= rank * total(weights))));
  });
});

test.each([0, Number.MIN_VALUE, 0.1, 1e300, Number.MAX_VALUE])('equal weights of %d deal out evenly', (weight) => {
  const counts = simulateRanks(7, (communicator) => {
    const forest = uniform(pyramids, 2, { communicator });
    return forest.partition({ weights: new Float64Array(forest.leafCount).fill(weight) }).leafCount;
  });
  expect(counts.map((count) => Math.abs(count - 276 / 7) < 1)).not.toContain(false);
});

test("an element's owners are the ranks with a leaf on its line of descent", () => {
  check(sizes, fc.nat(1000), fc.boolean(), (size, seed, partitionMesh) => {
    const team = new Team(size);
    let forests = team.start((communicator) => uniform(pyramids, 0, { communicator, partitionMesh }));
    forests = team.each(forests, (forest) =>
      forest.refine((cell) => noise(seed, cell.tree, ...cell.path()) < 0.6 / 3 ** cell.level),
    );
    forests = team.each(forests, (forest) => forest.partition({ weights: forest.levels }));
    const leaves = [];
    forests.forEach((forest, rank) =>
      forest.forEachCell((cell) => leaves.push({ rank, steps: [cell.tree, ...cell.path()] })),
    );
    for (const { steps } of leaves) {
      const element = [...steps, 0, 5].slice(0, 1 + Math.floor(noise(seed, ...steps) * (steps.length + 2)));
      const related = leaves.filter((leaf) => leaf.steps.every((step, i) => step === (element[i] ?? step)));
      expect(forests[seed % size].owners(element[0], element.slice(1))).toEqual([
        ...new Set(related.map(({ rank }) => rank)),
      ]);
    }
  });
});

test('an element that does not exist has no owners to ask for', () => {
  const forest = uniform(createMesh('square:quad'), 1);
  for (const path of [[4], [-1], [0.5], [0, 256], Array.from({ length: 31 }, () => 0)])
    expect(() => forest.owners(0, path), String(path)).toThrow(RangeError);
  expect(() => forest.owners(1)).toThrow(RangeError);
});

test('a family that lies on as many ranks as it has leaves is coarsened, unless one of them objects', () => {
  const run = (objector) =>
    simulateRanks(12, (communicator) => {
      const forest = uniform(createMesh('cube:hex'), 1, { communicator });
      return forest.coarsen((cell) => cell.path()[0] !== objector).leafCount;
    });
  expect(run(-1)).toEqual([0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
  for (const objector of [0, 3, 7]) expect(total(run(objector))).toBe(8);
});

test.each([
  [
    'a bad weight',
    (forest, isLast) =>
      forest.partition({ weights: forest.levels.length ? Array.from(forest.levels, () => (isLast ? NaN : 1)) : [] }),
    /weight NaN/,
  ],
  ['too few marks', (forest, isLast) => forest.refine(forest.levels.subarray(+isLast)), /marks/],
  [
    'data of another width',
    (forest, isLast) => forest.ghosts().extend(new Float64Array(forest.cellCount * (isLast ? 2 : 1))),
    /different kinds or sizes/,
  ],
  [
    'data of another width in a move',
    (forest, isLast) =>
      forest.moveData(
        forest.partition({ weights: forest.levels.map(() => +isLast) }),
        new Float64Array(forest.cellCount * (isLast ? 2 : 1)),
      ),
    /different numbers of values/,
  ],
  [
    'a negative size',
    (forest, isLast) =>
      forest.moveData(
        forest,
        new Float64Array(),
        Array.from(forest.levels, (_, leaf) => isLast * (-1) ** leaf),
      ),
    /cannot have -1 values/,
  ],
])('an error that one rank alone sees ends the run with it: %s', (_, step, message) => {
  const run = () =>
    simulateRanks(3, (communicator) => step(uniform(pyramids, 1, { communicator }), communicator.rank === 2));
  expect(run).toThrow(InputError);
  expect(run).toThrow(message);
});

test('forests on different ranks cannot be laid over each other', () => {
  const run = () =>
    simulateRanks(2, (communicator) => uniform(pyramids, 1, { communicator }).overlay(uniform(pyramids)));
  expect(run).toThrow(/same ranks/);
});

test('with a tolerance, leaves move only if the busiest rank is further above the mean', () => {
  const square = createMesh('square:quad');
  const [counts] = simulateRanks(2, (communicator) => {
    // The ranks have 14 and 8 leaves, so the first is 3 / 11 above the mean.
    const forest = uniform(square, 2, { communicator }).refine((cell) => cell.x < 0.5 && cell.y < 0.25, {
      maxLevel: 3,
    });
    const weights = new Float64Array(forest.leafCount).fill(communicator.rank === 0 ? 1 : 2);
    return [
      forest.partition({ tolerance: 0.28 }),
      forest.partition({ tolerance: 0.27 }),
      finishCells(forest, { tolerance: 0.28 }),
      finishCells(forest, { tolerance: 0.27 }),
      // By weight they have 14 and 16.
      forest.partition({ weights, tolerance: 0.07 }),
      forest.partition({ weights, tolerance: 0.06 }),
      finishCells(forest, { transition: 'conforming', partition: 'cells', tolerance: 1 }).forest,
    ].map(({ leafCount }) => leafCount);
  });
  expect(counts).toEqual([14, 11, 14, 11, 14, 15, 14]);
  for (const tolerance of [-0.1, NaN, '5']) expect(() => uniform(square).partition({ tolerance })).toThrow(InputError);
});
