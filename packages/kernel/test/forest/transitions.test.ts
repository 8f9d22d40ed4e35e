import { createMesh, uniform } from '@coppice/facade';
import { siblingNeighbours, subelementLocation } from '@coppice/transition-hex';
import { describe, expect, test } from 'vitest';
import { pointsOf } from './brute-force.js';
import { expectConforming } from './conformity.js';
import { LAYOUTS, randomForest, randomMesh, seeded } from './random-meshes.js';

const cube = createMesh('cube:hex');
const counts = ({ cellCount, subelementCount, filledLeafCount }) => [cellCount, subelementCount, filledLeafCount];
const halfRefined = (level) => uniform(cube, level).refine(({ x }) => x < 0.5, { recursive: false });

describe('the hex transition (Leistikow 2024)', () => {
  test('gives the counts of sections 6.1 and 6.2', () => {
    const cells = halfRefined(3).transition('faces');
    expect(counts(cells)).toEqual([2816, 576, 64]);
    cells.forEachCell(({ subelement, transitionType }) => expect(transitionType).toBe(subelement < 0 ? 0 : 32));
    expect(counts(halfRefined(4).transition('faces'))).toEqual([20480, 2304, 256]);
  });

  test('gives the counts of a brute force on the ball', () => {
    let forest = uniform(cube, 3);
    const found = [1, 2, 3].map(() => {
      forest = forest
        .refine(({ x, y, z }) => Math.hypot(x - 0.5, y - 0.5, z - 0.5) < 0.25, { recursive: false })
        .balance();
      return counts(forest.transition('faces'));
    });
    expect(found).toEqual([
      [1192, 504, 48],
      [5352, 2928, 272],
      [27232, 11928, 1112],
    ]);
  });

  test('has the quality of the thesis', () => {
    halfRefined(2)
      .transition('faces')
      .forEachCell((cell) => {
        if (cell.subelement < 0) return;
        const [jacobian, aspect] = cell.subelement < 4 ? [0.53, 0.707] : [0.707, 0.95];
        expect(cell.scaledJacobian).toBeCloseTo(jacobian, 3);
        expect(cell.aspectRatio).toBeCloseTo(aspect, 3);
      });
  });

  test("has one cell across each base, and the plugin's siblings across the sides", () => {
    const cells = randomForest(createMesh('brick:2x2x1'), seeded(3), 3, 4).balance().transition('faces');
    let checked = 0;
    cells.forEachCell(({ index, subelement, transitionType, shape }) => {
      if (shape !== 'pyramid') return;
      checked++;
      expect(subelementLocation(transitionType, subelement).face).toBeLessThan(6);
      expect(cells.neighbours(index, 'face', 4).length).toBeLessThanOrEqual(1);
      for (const face of [0, 1, 2, 3]) {
        const found = cells
          .neighbours(index, 'face', face)
          .map((other) => [other.index - index + subelement, other.dualFace]);
        expect(found).toEqual(siblingNeighbours(transitionType, subelement, face).map(Object.values));
      }
    });
    expect(checked).toBeGreaterThan(300);
  });
});

test('a leaf refines if any subelement asks, and coarsens only if all do', () => {
  const forest = uniform(cube, 1)
    .refine(({ index }) => index === 0, { maxLevel: 2 })
    .refine(({ index }) => index === 0, { maxLevel: 3, recursive: false });
  const cells = forest.balance().transition('faces');
  const firstGroup = cells.leafOfCell()[cells.shapeIds().indexOf(7)];
  const one = new Int8Array(cells.cellCount).fill(-1);
  one[cells.firstCellOfLeaf[firstGroup] + 2] = 1;
  expect([...cells.leafMarks(one)]).toEqual(
    Array.from(cells.forest.levels, (_, leaf) => (leaf === firstGroup ? 1 : -1)),
  );
  // The finest family merges. The next one has a leaf that is split, and one that now is.
  expect(cells.adapt(one).leafCount).toBe(cells.forest.leafCount - 7 + 7);
  expect(cells.coarsen(({ subelement }) => subelement !== 0).leafCount).toBe(cells.forest.leafCount - 7);
});

describe.each(['conforming', 'simplex'])('the %s transition', (name) => {
  test.each([
    ['plane', 1],
    ['plane', 2],
    ['space', 1],
    ['space', 2],
    ['space', 3],
  ])('pairs up all faces on a random %s, seed %i', (layout, seed) => {
    const random = seeded(seed);
    const forest = randomForest(randomMesh(LAYOUTS[layout], random), random).balance('edge');
    expectConforming(forest.transition(name));
  });

  test.each(['cube:hex', 'cube:tet', 'cube:prism', 'cube:pyramid'])(
    'is as good at depth 12 as at depth 3 on %s',
    (mesh) => {
      // Around a corner of the cube, each level repeats the one before.
      const atCorner = (cell) => pointsOf(cell.corners).some((point) => point.every((value) => value === 1));
      const [shallow, deep] = [3, 12].map((maxLevel) => {
        let worst = 1;
        const forest = uniform(createMesh(mesh)).refine(atCorner, { maxLevel }).balance('edge');
        forest.transition(name).forEachCell((cell) => (worst = Math.min(worst, cell.scaledJacobian)));
        return worst;
      });
      expect(shallow).toBeGreaterThan(0);
      expect(deep).toBeCloseTo(shallow, 9);
    },
  );

  test.each(['square:triangle', 'cube:hybrid'])(
    'follows a sphere for fifty steps and leaves no trace on %s',
    (mesh) => {
      const first = uniform(createMesh(mesh), mesh === 'cube:hybrid' ? 0 : 2);
      const [minLevel] = first.levels;
      let cells = first.transition(name);
      let most = 0;
      for (let step = 0; step < 50; step++) {
        const near = ({ x, y, z, h }) =>
          Math.abs(Math.hypot(x - 0.02 * step, y - 0.4, z - 0.1) - 0.2) < 0.4 * h ? 1 : -1;
        cells = cells
          .adapt(near, { minLevel, maxLevel: minLevel + 3 })
          .balance('edge')
          .transition(name);
        most = Math.max(most, cells.forest.leafCount);
      }
      expect(most).toBeGreaterThan(5 * first.leafCount);
      const last = cells.forest.coarsen(() => true, { minLevel });
      expect(last.levels).toEqual(first.levels);
      const [a, b] = [first, last].map((forest) => forest.transition(name).points());
      expect([b.cellNodes, b.coordinates()]).toEqual([a.cellNodes, a.coordinates()]);
    },
  );
});

test('a transition says what it lacks', () => {
  const unbalanced = uniform(cube, 1).refine(
    ({ x, y, z, level }) => Math.max(x, y, z) < 0.5 && x + y + z > 1.4 - 2 * 2 ** -level,
    { maxLevel: 4 },
  );
  expect(() => unbalanced.transition('conforming')).toThrow(/balance\('edge'\)/);
  expect(() => uniform(createMesh('cube:hex', { schemes: ['hex-peano'] })).transition('conforming')).toThrow(
    /"conforming".*"hex-peano"/,
  );
  expect(() => uniform(createMesh('cube:tet')).transition('faces')).toThrow(/"faces".*"tet-tm"/);
  expect(() => uniform(cube).transition('green')).toThrow(/"green".*conforming/);
  expect(() => halfRefined(1).transition('faces').nodes()).toThrow(/leaves edges hanging/);
});
