import { uniform } from '@coppice/facade';
import { continuousSpace } from '@coppice/fem';
import { describe, expect, test } from 'vitest';
import { solveAdaptively } from './adapt.js';
import { builtInProblem } from './cases.js';
import { convergenceRate } from './report.js';
import { DEFAULTS } from './settings.js';
import { solve } from './solve.js';
import { thorough } from '../../../../test/support/thorough.js';

const slow = test.skipIf(process.env.COPPICE_SLOW !== '1');

function run(name, settings = {}) {
  const steps = [];
  let last;
  for (last of solveAdaptively(builtInProblem(name, settings.shape), { ...DEFAULTS, maxUnknowns: 4000, ...settings })) {
    steps.push(last.step);
  }
  return { steps, rate: convergenceRate(steps), ...last };
}

const expectNear = (value, expected, within) =>
  expect(Math.abs(value - expected), `${value} for ${expected}`).toBeLessThan(within);

function valueAt({ space, u }, point) {
  const positions = space.coordinates();
  return u.find((_, node) => point.every((value, axis) => positions[3 * node + axis] === value));
}

function expectLevelIterations(steps, most) {
  const counts = steps.filter(({ unknowns }) => unknowns >= 1000).map(({ iterations }) => iterations);
  expect(counts.length).toBeGreaterThan(1);
  expect(Math.max(...counts)).toBeLessThanOrEqual(Math.min(most, Math.min(...counts) + 2));
}

describe('the L-shape', () => {
  thorough.each([
    [1, 'residual', 'quad', 'none'],
    [2, 'residual', 'quad', 'none'],
    [1, 'recovery', 'triangle', 'none'],
    [2, 'recovery', 'hybrid', 'conforming'],
  ])('order %i converges at the best rate: %s, %s, transition %s', (order, estimator, shape, transition) => {
    const { rate, step, steps } = run('lshape', {
      order,
      estimator,
      shape,
      transition,
      maxUnknowns: 4000 * order ** 2,
    });
    expectNear(rate, -order / 2, 0.05 * order);
    expectLevelIterations(steps, 9);
    if (estimator === 'recovery') expectNear(step.estimate / step.error, 1, 0.15);
    else expectNear(convergenceRate(steps, 'estimate'), rate, 0.04);
  });

  test.each([1, 2])('uniform refinement gives N^-1/3 at order %i', (order) => {
    expectNear(run('lshape', { order, uniform: true, maxUnknowns: 13_000 }).rate, -1 / 3, 0.01);
  });

  test("Chellamuthu and Ida's 12 squares lead to the exact energy, with the smallest at the corner", () => {
    const { steps, step, space } = run('lshape', { order: 2, maxUnknowns: 3000 });
    expect(steps[0].cells).toBe(12);
    expectNear(step.energy, 1.836227, 1e-6);
    const deepest = Math.max(...space.cells.levels);
    space.cells.forEachCell(({ level, x, y, h }) => {
      if (level === deepest) expect(Math.hypot(x, y)).toBeLessThan(3 * h);
    });
  });
});

describe('high orders', () => {
  thorough('order 3 on the L-shape converges at the best rate', () => {
    // A mesh that is still being graded gains faster.
    expect(run('lshape', { order: 3, maxUnknowns: 6000 }).rate).toBeLessThan(-3 / 2 + 0.1);
  });

  test(
    '--hp converges exponentially, and is within 1e-5 of the L-shape with under 8,000 unknowns',
    { timeout: 60_000 },
    () => {
      const { steps, step } = run('lshape', { hp: true, maxUnknowns: 8000, targetError: 1e-5 * Math.sqrt(1.836227) });
      expect(step.error / Math.sqrt(1.836227)).toBeLessThan(1e-5);
      // In theory the error is exp(-b N^(1/3)), so each digit takes the same step in the cube root.
      const roots = [1e-2, 1e-3, 1e-4, 1.4e-5].map((goal) =>
        Math.cbrt(steps.find(({ error }) => error < goal).unknowns),
      );
      for (let i = 1; i < roots.length; i++) expect(roots[i] - roots[i - 1]).toBeLessThan(3);
      expect(Math.max(...steps.map(({ iterations }) => iterations))).toBeLessThan(12);
    },
  );

  thorough.each([
    ['quad', 'none'],
    ['hybrid', 'conforming'],
  ])(
    '--hp finds the energy 0.21407580268 of f = 1 on %s cells, transition %s',
    { timeout: 120_000 },
    (shape, transition) => {
      const { step } = run('becker-lshape', { hp: true, shape, transition, maxUnknowns: 8000 });
      expect(Math.sqrt(Math.abs(1 - step.energy / 0.21407580268))).toBeLessThan(shape === 'quad' ? 1e-5 : 1e-3);
    },
  );

  test('--hp stops when every cell has reached both limits', () => {
    const { space } = run('lshape', { hp: true, order: 6, level: 0, maxLevel: 0 });
    expect([...space.orders]).toEqual([8, 8, 8]);
  });
});

test("Prouvost's cap holds the corner of the L-shape above the level that it would reach", () => {
  const deepest = (maxLevel) => Math.max(...run('lshape', { maxLevel, maxUnknowns: 1500 }).space.cells.levels);
  // A uniform mesh of so many cells has level 4, and the best one is at least as good.
  expect(deepest('auto')).toBeGreaterThanOrEqual(4);
  expect(deepest('auto')).toBeLessThan(deepest(30));
});

describe('Becker and Trujillo', () => {
  test('uniform L-shapes have the tabulated energies', () => {
    const { steps } = run('becker-lshape', { theta: 1 });
    expect(steps.map(({ cells }) => cells)).toEqual([12, 48, 192, 768, 3072]);
    [0.158756, 0.199024, 0.209833, 0.212826, 0.213689].forEach((energy, i) =>
      expectNear(steps[i].energy, energy, 5e-7),
    );
  });

  test.each([
    ['becker-lshape', 0.8],
    ['becker-lshape', 0.6],
    ['becker-slit', 0.8],
    ['becker-slit', 0.6],
  ])('%s with theta %f: the estimate falls as N^-1/2, and the energy rises', (name, theta) => {
    const { rate, steps } = run(name, { theta, balance: 'corner', maxUnknowns: 8000 });
    expectNear(rate, -0.5, 0.05);
    steps.slice(1).forEach(({ energy }, i) => expect(energy).toBeGreaterThan(steps[i].energy));
  });

  test('the energy of the L-shape tends to 0.214076', () => {
    expectNear(run('becker-lshape', { order: 2 }).step.energy, 0.214076, 1e-6);
  });

  test.each([
    ['becker-lshape', -1 / 3],
    ['becker-slit', -1 / 4],
  ])('on uniform meshes of %s the lasting part of the error has the rate of the corner', (name, expected) => {
    // The squared error falls as the gains in energy do. Its smooth part falls by 4 a step, and is taken out.
    const energies = run(name, { uniform: true, level: 2, steps: 4, maxUnknowns: 5000 }).steps.map(
      ({ energy }) => energy,
    );
    const [a, b, c] = [1, 2, 3].map((i) => energies[i] - energies[i - 1]);
    expectNear(Math.log((c - b / 4) / (b - a / 4)) / Math.log(16), expected, 0.02);
  });
});

describe('Baiges and Bayona', () => {
  test.each(['triangle', 'hybrid'])('the 2D case on %s cells meets its Fourier series', (shape) => {
    const last = run('baiges', { shape, order: 2, maxUnknowns: 6000 });
    expectNear(valueAt(last, [0.5, 0.5]), -1.504103, 3e-5);
    expectNear(valueAt(last, [1, 0.5]), -7.280448, 1e-4);
    expectNear(last.rate, -1, 0.1);
  });

  test('on uniform hexes the 3D case is exact at the nodes, with the energy 1/3 - h²/12', () => {
    const { steps, space, u } = run('baiges-3d', { uniform: true, steps: 3, tolerance: 1e-13 });
    steps.forEach(({ energy, error }, i) => {
      expectNear(energy, 1 / 3 - 4 ** -(i + 1) / 12, 1e-13);
      expectNear(error, 2 ** -(i + 1) / Math.sqrt(12), 1e-13);
    });
    const positions = space.coordinates();
    u.forEach((value, node) => {
      const z = positions[3 * node + 2];
      expectNear(value, z - (z * z) / 2, 1e-13);
    });
  });

  test.each(['tet', 'hex'])('order 2 on a %s mesh is exact, and stops', (shape) => {
    const last = run('baiges-3d', { shape, order: 2 });
    expect(last.steps.length).toBeLessThanOrEqual(2);
    expectNear(last.step.energy, 1 / 3, 1e-12);
    expectNear(valueAt(last, [0.5, 0.5, 1]), 0.5, 1e-12);
  });
});

test("the centre of Chellamuthu and Ida's box is at 1/6, and the cells gather at the lid", () => {
  expectNear(valueAt(run('chellamuthu-cube', { level: 3, steps: 1 }), [0.5, 0.5, 0.5]), 1 / 6, 1e-8);
  const last = run('chellamuthu-cube', { level: 2, order: 2, steps: 3, maxUnknowns: 10_000 });
  expectNear(valueAt(last, [0.5, 0.5, 0.5]), 1 / 6, 2e-3);
  last.space.cells.forEachCell(({ level, z }) => level === 4 && expect(z).toBeGreaterThan(0.8));
  expect(last.space.cells.levels).toContain(4);
});

test("Fichera's corner converges as N^-1/3", () => {
  expectNear(run('fichera', { maxUnknowns: 9000 }).rate, -1 / 3, 0.04);
});

describe('multigrid', () => {
  test.each(['lshape', 'fichera'])('30 levels towards the corner of %s cost few iterations of linear work', (name) => {
    const problem = builtInProblem(name);
    const forest = uniform(problem.mesh)
      .refine(({ x, y, z, h }) => Math.hypot(x, y, z) < (name === 'lshape' ? 4 : 1) * h)
      .balance('edge');
    expect(Math.max(...forest.levels)).toBe(30);
    const { iterations, complexity } = solve(problem, continuousSpace(forest, 1), 1e-8);
    expect(iterations).toBeLessThanOrEqual(12);
    expect(complexity).toBeLessThan(3.5);
  });

  slow.each([
    ['lshape', 1, false],
    ['lshape', 2, false],
    ['lshape', 1, true],
    ['fichera', 1, false],
  ])(
    'iterations stay level up to a million unknowns: %s, order %i, uniform %s',
    { timeout: 900_000 },
    (name, order, all) => {
      const { steps, step, rate } = run(name, {
        order,
        uniform: all,
        shape: all ? 'hybrid' : undefined,
        maxUnknowns: 1.5e6,
      });
      expect(step.unknowns).toBeGreaterThan(750_000);
      expectLevelIterations(steps, 8);
      expectNear(rate, all || name === 'fichera' ? -1 / 3 : -order / 2, 0.02);
    },
  );
});
