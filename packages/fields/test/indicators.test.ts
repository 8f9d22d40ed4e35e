import {
  cellField,
  createMesh,
  gradientIndicator,
  hessianIndicator,
  jumpIndicator,
  loehnerIndicator,
  markByCount,
  nodeField,
  recoveryIndicator,
  uniform,
  type CellMesh,
  type Field,
} from '@coppice/facade/browser';
import { lagrangeBasis, quadrature } from '@coppice/scheme';
import { describe, expect, test } from 'vitest';
import * as s from './support.js';
import { thorough } from '../../../test/support/thorough.js';

type F = typeof s.linear;
const norm = (values: Float64Array, p = 2) => values.reduce((sum, value) => sum + value ** p, 0) ** (1 / p);
const square = createMesh('square:quad');

describe.each(s.CASES)('$name', (each) => {
  const [cells] = s.pairsOf(each)[Math.min(2, 2 * each.transitions.length)]!;
  const { dimension } = cells.mesh;

  test('a linear field has only a gradient, on cells and on nodes', () => {
    const slope = Math.hypot(...[2, -3, 5].slice(0, dimension));
    const expected = cells.volumes().map((volume) => slope * volume ** (1 / dimension));
    const onNodes = [cells, cells.forest].filter(s.hasNodes).map((some) => nodeField(some.nodes(), 'u', s.linear));
    expect(s.worstDifference(gradientIndicator(s.sampled(cells, s.linear)), expected)).toBeLessThan(1e-11);
    for (const u of [s.sampled(cells, s.linear), ...onNodes]) {
      for (const indicator of [loehnerIndicator, recoveryIndicator, hessianIndicator])
        expect(s.greatest(indicator(u))).toBeLessThan(1e-11);
    }
    for (const u of onNodes) expect(s.greatest(jumpIndicator(u))).toBeLessThan(1e-11);
  });

  test('a cell’s jump is its largest difference to a neighbour', () => {
    const { values } = s.sampled(cells, s.wavy);
    const expected = values.map((value, cell) =>
      Math.max(0, ...cells.neighbours(cell).map(({ index }) => Math.abs(values[index]! - value))),
    );
    expect(jumpIndicator(cellField(cells, 'u', values))).toEqual(expected);
  });
});

test.each(['square:triangle', 'cube:hybrid', 'cube:pyramid'])('on %s, the Hessian of a quadratic is exact', (name) => {
  const cells = s.filled(s.randomForest(createMesh(name), name === 'cube:hybrid' ? 1 : 2, 4), 'conforming');
  const { dimension } = cells.mesh;
  // The eigenvalues are 5 and -5, and in 3D also 2.
  const f: F = (x, y, z) => 1.5 * x * x + 4 * x * y - 1.5 * y * y + z * z;
  const expected = cells.volumes().map((volume) => ((dimension === 3 ? 12 : 10) * volume ** (2 / dimension)) / 12);
  for (const u of [s.sampled(cells, f), nodeField(cells.nodes(), 'u', f)])
    expect(s.worstDifference(hessianIndicator(u, { norm: Infinity }), expected)).toBeLessThan(1e-9);
});

test('a periodic side is no boundary to the Hessian', () => {
  const cells = uniform(createMesh('square:triangle', { periodic: ['x', 'y'] }), 3);
  const [a, b] = [0, 0.5].map((shift) =>
    hessianIndicator(s.sampled(cells, (x) => Math.sin(2 * Math.PI * (x + shift + 0.1)) + Math.sin(4 * Math.PI * x))),
  );
  expect(s.worstDifference(a!.toSorted(), b!.toSorted())).toBeLessThan(1e-12);
});

test('on a line, Löhner’s indicator is his formula', () => {
  const line = uniform(createMesh('line'), 3);
  const u = [1, 1, 1.5, 4, 4.2, -3, 0, 2];
  const found = loehnerIndicator(cellField(line, 'u', u), { filter: 0.02 });
  for (let i = 1; i < 7; i++) {
    const [a, b, c] = u.slice(i - 1, i + 2) as [number, number, number];
    const scale = Math.abs(c - b) + Math.abs(b - a) + 0.02 * (Math.abs(a) + 2 * Math.abs(b) + Math.abs(c));
    expect(found[i]).toBeCloseTo(Math.abs(a - 2 * b + c) / scale, 13);
  }
});

test.each(['square:quad', 'square:triangle', 'cube:hybrid', 'cube:pyramid'])(
  'on %s, a kink gives its exact jump',
  (name) => {
    const forest = s.randomForest(createMesh(name), 1, 4);
    for (const cells of [forest, s.filled(forest, 'conforming')]) {
      const { dimension } = cells.mesh;
      const volumes = cells.volumes();
      for (const order of [1, 2]) {
        const jumps = jumpIndicator(nodeField(cells.nodes(order), 'u', (x) => 1.5 * Math.abs(x - 0.5)));
        // The slope jumps by 3 on a plane of area 1, which each side counts once.
        const integrals = jumps.map((jump, cell) => (2 * jump * jump) / volumes[cell]! ** (1 / dimension));
        expect(norm(integrals, 1)).toBeCloseTo(2 * 9, 10);
      }
    }
  },
);

test.each(['square:quad', 'square:triangle'])('on %s, the recovery estimate tends to the true error', (name) => {
  const cells = uniform(createMesh(name), 5);
  const u = nodeField(cells.nodes(), 'u', (x, y) => x * x + 2 * y * y);
  // The interpolant's slope misses 2x by a sawtooth of height h and 4y by one of 2h, whose mean square is a third.
  expect(norm(recoveryIndicator(u)) / (Math.sqrt(5 / 3) / 32)).toBeCloseTo(1, 1);
});

test('components count together, or one alone', () => {
  const forest = uniform(square, 2);
  const u = cellField(forest, 'u', ({ x, y }) => [3 * x, 4 * y], 2);
  expect(gradientIndicator(u)[5]).toBeCloseTo(5 / 4, 13);
  expect(gradientIndicator(u, { component: 1 })[5]).toBeCloseTo(1, 13);
});

describe('Prouvost 2022', () => {
  /** The Lp error of interpolating at the cells' corners, by Gauss quadrature. */
  function trueError(cells: CellMesh, f: F, p: number) {
    let sum = 0;
    const [weights, point] = [new Float64Array(8), new Float64Array(3)];
    cells.forEachCell((cell) => {
      const { corners, shapeId, volume } = cell;
      const atCorners = Array.from({ length: corners.length / 3 }, (_, i) =>
        f(corners[3 * i]!, corners[3 * i + 1]!, corners[3 * i + 2]!),
      );
      const rule = quadrature(shapeId, 5);
      rule.weights.forEach((weight, i) => {
        const [xi, eta, zeta] = [rule.points[3 * i]!, rule.points[3 * i + 1]!, rule.points[3 * i + 2]!];
        lagrangeBasis(shapeId, 1).values(xi, eta, zeta, weights);
        cell.pointAt(xi, eta, zeta, point);
        const error = atCorners.reduce(
          (rest, value, k) => rest - value * weights[k]!,
          f(point[0]!, point[1]!, point[2]!),
        );
        sum += weight * volume * Math.abs(error) ** p;
      });
    });
    return sum ** (1 / p);
  }

  const fine = uniform(square, 7);
  test.each<[string, F, number]>([
    ['6x² + 2xy + 4y²', (x, y) => 6 * x * x + 2 * x * y + 4 * y * y, 1.67],
    ['exp(2x² + y)', (x, y) => Math.exp(2 * x * x + y), 4.57],
    ['sin x', Math.sin, 0.038],
    ['x² - exp(20(x - 1))', (x) => x * x - Math.exp(20 * (x - 1)), 1.73],
  ])('Table 3.1: the L1 error constant of %s on uniform meshes', (_, f, constant) => {
    const found = norm(hessianIndicator(s.sampled(fine, f), { norm: 1 }), 1) * fine.cellCount;
    expect(Math.abs(found / constant - 1)).toBeLessThan(0.025);
  });

  test('Eq. 3.66: the constant in 3D', () => {
    const cube = uniform(createMesh('cube:hex'), 3);
    const f: F = (x, y, z) => 6 * x * x + 2 * x * y + 4 * y * y + 3 * x * z + 4 * y * z + 11 * z * z;
    const found = norm(hessianIndicator(s.sampled(cube, f), { norm: 1 }), 1) * 8 ** 2;
    expect(found).toBeCloseTo(42 / 12, 9);
  });

  /** His Algorithm 3: estimate, mark for the count, adapt and balance, one level a pass. */
  function adapted(sample: (cells: CellMesh) => Field, p: number, targetCells: number, level: number, passes: number) {
    let forest = uniform(square, level);
    const indicate = () => hessianIndicator(sample(forest), { norm: p });
    for (let pass = 0; pass < passes; pass++) {
      const aim = { targetCells: Math.min(targetCells, 2 * forest.cellCount), coarsenRatio: 2 ** (-2 - 2 / p) };
      forest = forest.adapt(markByCount(forest, indicate(), { ...aim, balance: 'face' })).balance();
    }
    expect(Math.abs(forest.cellCount / targetCells - 1)).toBeLessThan(0.05);
    return { forest, errors: indicate() };
  }

  // Sides that must be powers of two lie log-uniformly within a factor of two, which costs the factor `steps`.
  thorough.each([
    { p: 1, even: 18.1, optimal: 1.12, steps: (0.75 / Math.log(4)) * (3 / Math.log(4)) },
    { p: 2, even: 191, optimal: 3.15, steps: (0.75 / Math.log(4)) * Math.sqrt(15 / Math.log(16)) },
  ])('Fig. 3.8: a boundary layer has the optimal L$p constant $optimal', ({ p, even, optimal, steps }) => {
    const f: F = (x, y) => (x - Math.exp(200 * (x - 1))) * (y * y - Math.exp(300 * (y - 1)));
    const { forest, errors } = adapted((cells) => nodeField(cells.nodes(), 'u', f), p, 20_000, 5, 8);
    const volumes = forest.volumes();
    // Eqs. 3.81 and 3.63, in terms of the cells' errors.
    const found = [
      norm(errors, p / (p + 1)) / optimal,
      norm(
        errors.map((error, cell) => error / volumes[cell]!),
        p,
      ) / even,
    ];
    expect(s.worstDifference(found, [1, 1])).toBeLessThan(0.05);
    expect(Math.abs((norm(errors, p) * forest.cellCount) / (steps * optimal) - 1)).toBeLessThan(0.05);
    // The formula has the mean of the error's parabola; its root mean square is greater by 12 / sqrt(120).
    expect((trueError(forest, f, p) * forest.cellCount) / optimal).toBeLessThan(1.03 * steps * (p === 2 ? 1.095 : 1));
  });

  test.skipIf(!process.env.COPPICE_SLOW).each([
    [1, 5.8e-6],
    [2, 2.2e-5],
  ])(
    'Table 3.2: two scales on 600,000 leaves have the L%i error %f',
    (p, published) => {
      const f: F = (x, y) =>
        Math.sin(5 * Math.PI * (x * y - 0.03 * Math.PI)) *
        (0.01 + Math.exp(-((50 * Math.PI * (x * y - 0.06 * Math.PI)) ** 2)));
      const error = trueError(adapted((cells) => s.sampled(cells, f), p, 600_000, 8, 6).forest, f, p);
      expect(Math.abs(error / published - 1)).toBeLessThan(0.1);
    },
    600_000,
  );
});
