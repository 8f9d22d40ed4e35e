import { createMesh, integral, nodeField, transfer, uniform, type Communicator } from '@coppice/facade/browser';
import { simulateRanks } from '@coppice/kernel';
import { expect, test } from 'vitest';
import * as s from './support.js';

const KEEP = { conservative: true };

test('x² on 4 x 4 quads keeps the integral of the trapezoidal rule on 2 x 2, if that is asked for', () => {
  const mesh = createMesh('square:quad');
  const field = nodeField(uniform(mesh, 2).nodes(), 'u', (x) => x * x);
  expect(integral(transfer(field, uniform(mesh, 1), KEEP))).toBeCloseTo(1 / 3 + 1 / (6 * 16), 15);
  expect(integral(transfer(field, uniform(mesh, 1)))).toBeCloseTo(1 / 3 + 1 / (6 * 4), 15);
});

test.each([
  ['square:triangle', 2, undefined],
  ['square:quad', 1, 'conforming'],
  ['cube:tet', 2, undefined],
  ['cube:hybrid', 1, 'conforming'],
])('each component keeps its integral between random meshes of a curved %s, at order %i', (name, order, transition) => {
  const mesh = s.curved(name);
  const [from, to] = [1, 2].map((seed) =>
    s.filled(s.randomForest(mesh, name.startsWith('cube') ? 0 : 2, seed), transition),
  );
  const field = nodeField(from!.nodes(order), 'u', (x, y, z) => [2 + s.wavy(x, y, z), 3], 2);
  const moved = transfer(field, to!, KEEP);
  for (const component of [0, 1]) expect(integral(moved, component) / integral(field, component)).toBeCloseTo(1, 13);
  const constrained = moved.values.slice();
  moved.nodes.constrain(constrained);
  expect(s.worstDifference(constrained, moved.values)).toBeLessThan(1e-13);
});

test('only the nodes of merged cells change, on any number of ranks, and a linear field not at all', () => {
  const run = (communicator: Communicator) => {
    const fine = uniform(createMesh('square:quad'), 3, { communicator });
    const coarse = fine.coarsen(({ x, y }) => x < 0.5 && y < 0.5, { minLevel: 2 }).partition();
    return [(x: number) => x * x, s.linear].map((f) => {
      const field = nodeField(fine.nodes(), 'u', f);
      const [plain, kept] = [transfer(field, coarse), transfer(field, coarse, KEEP)];
      const places = kept.nodes.coordinates();
      const changed = [...kept.values.keys()].filter((node) => kept.values[node] !== plain.values[node]);
      const reach = Math.max(0, ...changed.flatMap((node) => [places[3 * node]!, places[3 * node + 1]!]));
      return { reach, loss: integral(field) - integral(kept) };
    });
  };
  for (const [square, linear] of [1, 3].flatMap((ranks) => simulateRanks(ranks, run))) {
    // Nodes that came to hang change the cells beside the merged ones too.
    expect(square!.reach).toBeLessThanOrEqual(0.5 + 1 / 8);
    expect([square!.loss, linear]).toEqual([expect.closeTo(0, 15), { reach: 0, loss: expect.closeTo(0, 14) }]);
  }
});
