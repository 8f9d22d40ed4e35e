import { describe, expect, test } from 'vitest';
import { createMesh, transfer, uniform } from '@coppice/facade';
import { CellValues, continuousSpace, discontinuousSpace, femField, type FemField } from '@coppice/fem';
import { simulateRanks } from '@coppice/kernel';
import { thorough, THOROUGH } from '../../../../test/support/thorough.js';
import { chance, KINDS, largest, polynomial, ring, roughForest, splitAtRandom, turnedMesh, twist } from './meshes.js';

const rough = (x, y, z) => 2 + Math.sin(5 * x + 3 * y * y - 4 * z) + Number(x + 0.3 * y > 0.8);
const ordersFrom = (least: number, seed: number) => (cell) => least + Math.floor(2 * chance(cell, seed));

/** The integral of a field times a function. */
function moment(field: FemField, weight): number {
  const { space } = field;
  const values = new CellValues(space, { degree: (order) => order + 4 });
  const [local, state] = [new Float64Array(729), new Float64Array(1)];
  let sum = 0;
  space.cells.forEachCell((cell) => {
    values.enter(cell);
    space.gather(cell.index, field.values, local);
    for (let q = 0; q < values.pointCount; q++) {
      values.moveTo(q);
      values.valuesOf(local, state);
      sum += values.weight * state[0] * weight(...values.point);
    }
  });
  return space.cells.communicator.allReduce(Float64Array.of(sum), 'sum')[0];
}

const CASES = [
  ['line', 'forest', 'forest', test],
  ['plane', 'forest', 'forest', test],
  ['plane', 'conforming', 'conforming', test],
  ['plane', 'directional', 'directional', thorough],
  ['plane', 'conforming', 'directional', thorough],
  ['space', 'forest', 'forest', test],
  ['prisms', 'directional', 'directional', thorough],
  ['space', 'conforming', 'conforming', thorough],
  ['cubes', 'faces', 'forest', thorough],
] as const;

for (const [layout, from, to, check] of CASES) {
  describe(`${layout}, from ${from} to ${to}`, () => {
    const meshes = (mesh, communicator) => {
      const share = mesh.dimension < 3 ? 0.5 : 0.1;
      const maxLevel = mesh.dimension < 3 ? 3 : from === 'forest' ? 2 : 1;
      return [from, to].map((kind, i) => KINDS[kind](roughForest(mesh, 4 + i, communicator, share, maxLevel)));
    };
    const order = layout === 'space' || layout === 'cubes' ? 1 : 2;

    check('what a transfer changes is orthogonal to polynomials, on three ranks', () => {
      const mesh = turnedMesh(layout, 1);
      simulateRanks(3, (communicator) => {
        const [before, after] = meshes(mesh, communicator);
        const u = femField(discontinuousSpace(before, ordersFrom(order, 1)), 'u', rough);
        const moved = u.transfer(discontinuousSpace(after, order));
        // No rule is exact for the rational functions of a clipped pyramid.
        const digits = layout === 'space' && from === 'conforming' ? 9 : 11;
        for (const weight of [() => 1, polynomial(order)])
          expect(moment(moved, weight) / moment(u, weight)).toBeCloseTo(1, digits);
      });
    });

    check('a polynomial stays as it is, in twisted cells too', () => {
      const [before, after] = meshes(turnedMesh(layout, 2, layout === 'line' ? undefined : twist), undefined);
      const exact = (x, y, z) => [polynomial(order)(x, y, z), x - y];
      const u = femField(discontinuousSpace(before, order), 'u', exact, 2);
      expect(u.transfer(after).l2Error(exact)).toBeLessThan(1e-11);
    });
  });
}

test.each(['line', 'square:quad', 'square:triangle', ...(THOROUGH ? ['cube:tet'] : [])])(
  'refining and coarsening gives a function of order 8 back: %s',
  (name) => {
    const coarse = uniform(createMesh(name));
    const u = femField(
      discontinuousSpace(coarse, name === 'cube:tet' ? (cell) => (cell.index === 0 ? 8 : 0) : 8),
      'u',
      rough,
    );
    const back = u.transfer(coarse.refine((cell) => cell.level < 1)).transfer(coarse);
    expect(back.space.orders).toEqual(u.space.orders);
    expect(largest(back.values.map((value, i) => value - u.values[i]))).toBeLessThan(1e-12);
  },
);

test('on a curved mesh too', () => {
  const coarse = uniform(ring('square:triangle'), 1);
  const u = femField(discontinuousSpace(coarse, 4), 'u', rough);
  const back = u.transfer(coarse.refine((cell) => cell.level < 3)).transfer(coarse);
  expect(largest(back.values.map((value, i) => value - u.values[i]))).toBeLessThan(1e-12);
});

test('a partition keeps every bit, and a higher order all of the function', () => {
  const mesh = turnedMesh('plane', 1);
  simulateRanks(3, (communicator) => {
    const cells = roughForest(mesh, 1, communicator, 0.6);
    const u = femField(discontinuousSpace(cells, ordersFrom(0, 2)), 'u', rough);
    const skewed = cells.partition({ weights: cells.levels.map(() => (communicator.rank === 0 ? 100 : 1)) });
    expect(u.transfer(skewed).transfer(cells).values).toEqual(u.values);
    const back = u.transfer(discontinuousSpace(skewed, 3)).transfer(u.space);
    expect(largest(back.values.map((value, i) => value - u.values[i]))).toBeLessThan(1e-13);
  });
});

test('a transition that fills triangles with trapezoids keeps the integral', () => {
  const mesh = createMesh('square:triangle');
  const meshes = [1, 2, 3, 4].map((seed) =>
    KINDS.conforming(uniform(mesh, 2).refine((cell) => chance(cell, seed) < 0.4, { maxLevel: 3 })),
  );
  expect(meshes.every((cells) => new Set(cells.shapeIds()).size === 2)).toBe(true);
  let u = femField(discontinuousSpace(meshes.pop()!, 1), 'u', rough);
  for (const cells of meshes) expect(u.integral() - (u = u.transfer(cells)).integral()).toBeCloseTo(0, 12);
});

test('so does one that fills quads with skewed quads, and it keeps a linear function', () => {
  const mesh = createMesh('brick:3x3', { schemes: ['quad-peano'] });
  const [before, after] = [
    [0, 4],
    [1, 5],
  ].map((trees) =>
    uniform(mesh)
      .refine((cell) => trees.includes(cell.tree), { maxLevel: 1 })
      .transition('hexes'),
  );
  const space = discontinuousSpace(before, 1);
  const u = femField(space, 'u', rough);
  expect(u.transfer(after).integral()).toBeCloseTo(u.integral(), 10);
  expect(femField(space, 'u', polynomial(1)).transfer(after).l2Error(polynomial(1))).toBeLessThan(1e-12);
});

test('the boxes of a single leaf find each other', () => {
  const leaf = uniform(createMesh('square:quad'));
  const [before, after] = [1, 2].map((seed) =>
    splitAtRandom(
      leaf.split(() => 3).split(() => 3),
      seed,
      4,
    ),
  );
  const u = femField(discontinuousSpace(before, 1), 'u', rough);
  expect(u.transfer(after).integral()).toBeCloseTo(u.integral(), 13);
});

test.each(['plane', 'prisms'] as const)(
  'a continuous field keeps its moments, and refining keeps all of it: %s',
  (layout) => {
    const mesh = turnedMesh(layout, 3);
    const [before, after] = [1, 2].map((seed) =>
      roughForest(mesh, seed, undefined, layout === 'plane' ? 0.4 : 0).balance('corner'),
    );
    const u = femField(continuousSpace(before, ordersFrom(2, 1)), 'u', rough);
    const moved = u.transfer(after);
    expect(moved.space.continuous).toBe(true);
    for (const weight of [() => 1, polynomial(2)]) expect(moment(moved, weight) / moment(u, weight)).toBeCloseTo(1, 11);
    const finer = u.transfer(
      continuousSpace(before.refine((cell) => cell.x > 1.5 && cell.level < 1).balance('corner'), 3),
    );
    const points = [0.3, 0.4, layout === 'plane' ? 0 : 0.3, 1.7, 0.2, layout === 'plane' ? 0 : 0.6];
    expect(largest(finer.at(points).map((value, i) => value - u.at(points)[i]))).toBeLessThan(1e-11);
  },
);

thorough('a continuous polynomial goes from mesh to mesh on three ranks', () => {
  const mesh = turnedMesh('plane', 3);
  simulateRanks(3, (communicator) => {
    const [before, after] = [1, 2].map((seed) => roughForest(mesh, seed, communicator, 0.3));
    const space = continuousSpace(before, ordersFrom(2, 1));
    expect(
      femField(space, 'u', space.interpolate(polynomial(2)))
        .transfer(after)
        .l2Error(polynomial(2)),
    ).toBeLessThan(1e-13);
  });
});

test('a field has its values at points on any rank, and none outside', () => {
  simulateRanks(3, (communicator) => {
    const cells = uniform(ring('square:quad'), 2, { communicator });
    const [inner, outer, beyond] = femField(discontinuousSpace(cells, 6), 'u', (x, y) => x * y).at([
      1, 0.5, 0, 0.2, 1.9, 0, 0, 0, 0,
    ]);
    expect([inner, outer, beyond]).toEqual([expect.closeTo(0.5, 7), expect.closeTo(0.38, 7), NaN]);
  });
});

test('bad orders, vectors and meshes are refused', () => {
  const cells = uniform(createMesh('square:quad'), 1);
  expect(() => discontinuousSpace(cells, 9)).toThrow('Use an order from 0 to 8');
  expect(() => discontinuousSpace(cells, [1, 2])).toThrow('Expected 4 orders');
  const space = discontinuousSpace(cells, 1);
  expect(() => femField(space, 'u', new Float64Array(3))).toThrow('needs 16 values');
  expect(() => femField(space, 'u', () => [1, 2])).toThrow('a list of 1');
  expect(() => transfer(femField(space, 'u') as never, cells)).toThrow('Call its own transfer');
  expect(() => femField(space, 'u').transfer(uniform(createMesh('square:triangle')))).toThrow('one coarse mesh');
});
