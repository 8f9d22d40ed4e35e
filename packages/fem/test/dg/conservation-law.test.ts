import { expect, test } from 'vitest';
import { createMesh, uniform } from '@coppice/facade';
import { discontinuousSpace, femField, timeDerivative, type ConservationLaw, type FemField } from '@coppice/fem';
import { simulateRanks } from '@coppice/kernel';
import { thorough } from '../../../../test/support/thorough.js';
import { chance, KINDS, largest, polynomial, ring, roughForest, turnedMesh, twist } from './meshes.js';

const WIND = [1, 0.6, -0.4];

/** Upwinded transport of `exact`, which also gives the inflow. */
const advection = (wind: number[], exact): ConservationLaw => ({
  flux: ([u], _at, out) => wind.forEach((speed, axis) => (out[axis] = speed * u)),
  faceFlux(inside, outside, { nx, ny, nz }, out) {
    const speed = wind[0] * nx + wind[1] * ny + wind[2] * nz;
    out[0] = speed * (speed > 0 ? inside[0] : outside[0]);
  },
  boundary: (state, { x, y, z, time }) =>
    void (state[0] = exact(x - wind[0] * time, y - wind[1] * time, z - wind[2] * time)),
});

/** The classical Runge-Kutta method. */
function march(u: FemField, rate, endTime: number, steps: number): void {
  const dt = endTime / steps;
  for (let step = 0; step < steps; step++) {
    const stages: Float64Array[] = [];
    for (const share of [0, 0.5, 0.5, 1]) {
      const last = stages.at(-1);
      stages.push(
        rate(last ? u.values.map((value, i) => value + share * dt * last[i]) : u.values, (step + share) * dt),
      );
    }
    const [a, b, c, d] = stages;
    u.values.forEach((_, i) => (u.values[i] += (dt / 6) * (a[i] + 2 * b[i] + 2 * c[i] + d[i])));
  }
}

test.each([
  ['plane', 'forest', 1],
  ['plane', 'directional', 1],
  ['space', 'forest', 3],
  ['cubes', 'conforming', 1],
] as const)(
  'with random orders, a polynomial of the least is carried exactly: %s, %s, %i ranks',
  (layout, kind, ranks) => {
    const mesh = turnedMesh(layout, 7, twist);
    const wind = layout === 'plane' ? [1, 0.6, 0] : WIND;
    const exact = polynomial(2);
    // A central difference is exact for a quadratic.
    const slope = (x, y, z) =>
      (exact(x - wind[0], y - wind[1], z - wind[2]) - exact(x + wind[0], y + wind[1], z + wind[2])) / 2;
    simulateRanks(ranks, (communicator) => {
      const cells = KINDS[kind](roughForest(mesh, 7, communicator, layout === 'plane' ? 0.5 : 0.1));
      const space = discontinuousSpace(
        cells,
        (cell) => 2 + Math.floor((kind === 'forest' && layout === 'plane' ? 7 : 1.3) * chance(cell, 1)),
      );
      const rate = timeDerivative(space, advection(wind, exact))(femField(space, 'u', exact).values);
      expect(femField(space, 'rate', rate).l2Error(slope)).toBeLessThan(1e-10);
    });
  },
);

/** The order of the L2 error between two levels, with a band of finer cells. */
function orderOf(mesh, order: number, level: number, waveNumber: number): number {
  const wind = mesh.dimension === 2 ? [1, 0.6, 0] : WIND;
  const wave = (x, y, z) => Math.sin(waveNumber * (x + 0.5 * y - z)) + Math.cos(waveNumber * (0.8 * y - 0.5 * x));
  const endTime = 0.15;
  const [coarse, fine] = [level, level + 1].map((each) => {
    const cells = uniform(mesh, each).refine(
      (cell) => cell.treePointAt(0.6, 0.3, 0.4)[0] < 0.25 && cell.level === each && mesh.dimension === 2,
    );
    const u = femField(discontinuousSpace(cells, order), 'u', wave);
    march(
      u,
      timeDerivative(u.space, advection(wind, wave)),
      endTime,
      Math.ceil(endTime * 2 ** each * (mesh.treeCount > 6 ? 5 : 2) * (order + 1) ** 2),
    );
    return u.l2Error((x, y, z) => wave(x - wind[0] * endTime, y - wind[1] * endTime, z - wind[2] * endTime));
  });
  return Math.log2(coarse / fine);
}

for (const order of [1, 2, 3, 4]) {
  const title = `a wave converges in L2 at order ${order + 1}`;
  (order < 3 ? test : thorough).each(['square:quad', 'square:triangle'])(
    `${title}, with hanging faces: %s`,
    (shape) => {
      expect(orderOf(createMesh(shape), order, 2, 3)).toBeGreaterThan(order + 0.8);
    },
  );
  const larger = order < 3 ? thorough : test.skipIf(!process.env.COPPICE_SLOW);
  larger.each(['square:quad', 'square:triangle'])(`${title}, with curved hanging faces: %s`, (shape) => {
    expect(orderOf(ring(shape), order, 3, 1)).toBeGreaterThan(order + 0.8);
  });
  // On such coarse pyramids even the best approximation of order 4 falls at only 4.5. The hybrid cube's trees are half as wide.
  larger.each(['cube:hex', 'cube:hybrid', ...(order < 4 ? ['cube:pyramid'] : [])])(`${title}: %s`, (shape) => {
    expect(orderOf(createMesh(shape), order, shape === 'cube:hybrid' ? 0 : 1, 1.5)).toBeGreaterThan(order + 0.75);
  });
}

test.each(['square:triangle', 'cube:hex'])('a uniform state stays so in curved cells: %s', (name) => {
  const space = discontinuousSpace(uniform(ring(name), 1), 3);
  const rate = timeDerivative(
    space,
    advection(WIND, () => 1),
  )(femField(space, 'u', 1).values);
  expect(largest(rate)).toBeLessThan(1e-12);
});

test('on a torus the integral is kept, and a source adds its own', () => {
  const space = discontinuousSpace(
    roughForest(createMesh('square:triangle', { periodic: ['x', 'y'] }), 0, undefined, 0.5, 3),
    2,
  );
  const u = femField(space, 'u', (x, y) => Number(x > y * y));
  const law = { ...advection(WIND, () => NaN), source: (_u, { x, time }, out) => void (out[0] = time * x) };
  expect(femField(space, 'rate', timeDerivative(space, law)(u.values, 3)).integral()).toBeCloseTo(1.5, 13);
});

test('vectors turn across sides that a rotation joins', () => {
  const mesh = createMesh('square:quad', { periodic: [{ rotation: 'z', angle: Math.PI / 2 }] });
  const space = discontinuousSpace(roughForest(mesh, 0, undefined, 0.4), 1);
  // Acoustics, with the state (p, u, v). A whirl at rest pressure is steady, and has the symmetry of the quarter.
  const law: ConservationLaw = {
    components: 3,
    flux: ([p, u, v], _at, out) => out.set([u, v, 0, p, 0, 0, 0, p, 0]),
    faceFlux(a, b, { nx, ny }, out) {
      const p = (a[0] + b[0]) / 2;
      out.set([((a[1] + b[1]) * nx + (a[2] + b[2]) * ny) / 2, p * nx + a[1] - b[1], p * ny + a[2] - b[2]]);
    },
  };
  const { values } = femField(space, 'state', (x, y) => [1, -y, x], 3);
  expect(largest(timeDerivative(space, { ...law, vectors: [1] })(values))).toBeLessThan(1e-12);
  expect(largest(timeDerivative(space, law)(values))).toBeGreaterThan(0.1);
});
