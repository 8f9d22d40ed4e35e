import { expect, test } from 'vitest';
import { createMesh, uniform } from '@coppice/facade';
import { continuousSpace, discontinuousSpace, dot, femField, LinearSystem } from '@coppice/fem';
import { simulateRanks } from '@coppice/kernel';
import { chance, KINDS, largest, ring, roughForest, turnedMesh, twist } from './meshes.js';

/** The symmetric interior penalty method for -Δu = f. */
function poisson(space, exact, f) {
  const penalty = ({ order, h }) => (2 * (order + 1) ** 2) / h;
  const onFaces = (u, v, at) => penalty(at) * dot(u.jump, v.jump) - dot(u.meanSlope, v.jump) - dot(u.jump, v.meanSlope);
  return new LinearSystem(space)
    .addMatrix((u, v) => dot(u.grad, v.grad))
    .addFaceMatrix(onFaces)
    .addFaceMatrix(onFaces, { boundary: true })
    .addLoad((v, { x, y, z }) => f(x, y, z) * v.value[0])
    .addFaceLoad((v, at) => exact(at.x, at.y, at.z) * (penalty(at) * v.jump[0] - v.meanSlope[0]), { boundary: true });
}

function solve(cells, order, exact, f) {
  const space = discontinuousSpace(cells, order);
  const { values } = poisson(space, exact, f).solve({ tolerance: 1e-13 });
  return femField(space, 'u', values).l2Error(exact);
}

test.each([
  ['plane', 'conforming'],
  ['plane', 'directional'],
  ['space', 'forest'],
] as const)('with random orders, a polynomial of the least is reproduced: %s, %s', (layout, kind) => {
  const mesh = turnedMesh(layout, 11, twist);
  const exact = (x, y, z) => x * x - 2 * x * y + 0.5 * y * y + y * z + x;
  const cellsOn = (communicator) => KINDS[kind](roughForest(mesh, 11, communicator, layout === 'plane' ? 0.3 : 0));
  const orders = (cell) => 2 + Math.floor((layout === 'plane' ? 3 : 1.3) * chance(cell, 1));
  expect(solve(cellsOn(undefined), orders, exact, () => -3)).toBeLessThan(1e-9);
  if (kind !== 'conforming') return;
  // Simulated ranks are too slow for a solver's many sums, so these show that the polynomial meets their equations.
  simulateRanks(3, (communicator) => {
    const space = discontinuousSpace(cellsOn(communicator), orders);
    const { values } = femField(space, 'u', exact);
    const { matrix, load } = poisson(space, exact, () => -3);
    const product = load.slice();
    matrix.multiply(values, product);
    expect(largest(product.map((value, i) => value - load[i]).subarray(0, space.ownedCount))).toBeLessThan(1e-9);
  });
});

for (const order of [1, 2, 3, 4]) {
  test.each(['square:quad', 'square:triangle'])(
    `on a curved domain the L2 error has order ${order + 1}: %s`,
    (name) => {
      const exact = (x, y) => Math.sin(x / 2) * Math.exp(y / 2) + x * y;
      const [coarse, fine] = [2, 3].map((level) =>
        solve(uniform(ring(name), level + Number(order === 1)), order, exact, () => 0),
      );
      expect(Math.log2(coarse / fine)).toBeGreaterThan(order + 0.75);
    },
  );
}

test('upwinded transport of two coupled components is solved exactly for a polynomial', () => {
  const space = discontinuousSpace(roughForest(createMesh('square:triangle'), 1, undefined, 0.5), 2);
  const exact = (x, y) => [x * y, x * x];
  const inflow = (at) => Math.max(-at.normal[0], 0);
  // ∂u₀/∂x + u₁ = y + x², and ∂u₁/∂x = 2x.
  const { values } = new LinearSystem(space, { components: 2 })
    .addMatrix((u, v) => (u.grad[0] + u.value[1]) * v.value[0] + u.grad[3] * v.value[1])
    .addFaceMatrix((u, v, at) => -at.normal[0] * dot(u.jump, at.normal[0] > 0 ? v.outside.value : v.inside.value))
    .addFaceMatrix((u, v, at) => inflow(at) * dot(u.jump, v.jump), { boundary: 'xmin' })
    .addLoad((v, { x, y }) => dot([y + x * x, 2 * x], v.value))
    .solve({ tolerance: 1e-13 });
  expect(femField(space, 'u', values, 2).l2Error(exact)).toBeLessThan(1e-10);
});

test('a continuous space has no terms between its cells', () => {
  const system = new LinearSystem(continuousSpace(uniform(createMesh('square:quad'), 1)));
  expect(() => system.addFaceMatrix(() => 0)).toThrow('need a discontinuous space');
});
