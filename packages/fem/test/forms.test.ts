import { InputError, createMesh, cylinder, uniform } from '@coppice/facade';
import { LinearSystem, continuousSpace, dot, femField } from '@coppice/fem';
import { describe, expect, test } from 'vitest';
import { THOROUGH } from '../../../test/support/thorough.js';
import { LAYOUTS, randomMesh, seeded } from '../../kernel/test/forest/random-meshes.js';

const laplace = (u, v) => dot(u.grad, v.grad);
const farthest = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
const graded = (mesh, level = 1) => uniform(mesh, level).refine(({ index }) => index % 3 === 0, { recursive: false });
const square = () => graded(createMesh('square:triangle'));

describe('the L2 error of a smooth solution falls at order p + 1', () => {
  const exact = (x, y, z) => Math.sin(x + 0.3) * Math.cos(0.7 * y) * Math.exp(0.5 * z);
  const ring = (point) => point.set([(1 + point[0]) * Math.cos(point[1]), (1 + point[0]) * Math.sin(point[1])]);
  const disc = () => {
    const vertices = [0.4, 1].flatMap((r) =>
      [0.25, 0.75, 1.25, 1.75].map((turn) => [r * Math.cos(turn * Math.PI), r * Math.sin(turn * Math.PI)]),
    );
    const rim = [0, 1, 2, 3].map((i) => ({ shape: 'quad', vertices: [i, i + 4, (i + 1) % 4, ((i + 1) % 4) + 4] }));
    const cells = [...rim, { shape: 'triangle', vertices: [0, 1, 2] }, { shape: 'triangle', vertices: [0, 2, 3] }];
    return createMesh({ vertices, cells }, { geometry: cylinder({ axis: [0, 0, 1], point: [0, 0, 0], radius: 1 }) });
  };
  const cases = [
    ['turned quads and triangles', () => graded(randomMesh(LAYOUTS.plane, seeded(1)), 0), 2],
    ['a curved ring of triangles', () => graded(createMesh('square:triangle', { geometry: ring })), 1],
    ...(THOROUGH
      ? [
          ['a disc', () => graded(disc()), 2],
          ['a curved hybrid solid', () => uniform(createMesh('cube:hybrid', { geometry: ring })), 0],
        ]
      : []),
  ];

  describe.each(cases)('on %s', (_, first, level) => {
    function errorOf(order, splits) {
      let forest = first();
      for (let i = 0; i < splits; i++) forest = forest.refine(new Uint8Array(forest.leafCount).fill(1));
      const factor = 1.49 - (forest.mesh.dimension === 3 ? 0.25 : 0);
      const space = continuousSpace(forest, order);
      const { values } = new LinearSystem(space)
        .addMatrix(laplace)
        .addLoad((v, { x, y, z }) => factor * exact(x, y, z) * v.value[0])
        .fix(true, exact)
        .solve({ tolerance: 1e-13 });
      return femField(space, 'u', values).l2Error(exact);
    }

    test.each([1, 2, 3, 4])('p = %i', { timeout: 60_000 }, (order) => {
      const splits = level + Number(order < 3 && level < 2);
      expect(Math.log2(errorOf(order, splits) / errorOf(order, splits + 1))).toBeGreaterThan(order + 0.75);
    });
  });
});

test('elasticity in a solid of all shapes finds a quadratic displacement from its body force and tractions', () => {
  const [lambda, mu] = [2, 0.7];
  const space = continuousSpace(
    graded(randomMesh(LAYOUTS.space.split(',').slice(0, 10).join(), seeded(2)), 0),
    ({ index }) => 2 + (index % 2),
  );
  const exact = (x, y, z) => [x * x, x * y, z * x];
  const stress = ({ x, y, z }) => {
    const pressure = 4 * lambda * x;
    return [
      [pressure + 4 * mu * x, mu * y, mu * z],
      [mu * y, pressure + 2 * mu * x, 0],
      [mu * z, 0, pressure + 2 * mu * x],
    ];
  };
  const isHeld = ({ x }) => x === 0;
  const { values } = new LinearSystem(space, { components: 3 })
    .addMatrix((u, v) => 2 * mu * dot(u.strain, v.strain) + lambda * u.div * v.div)
    .addLoad((v) => -(4 * lambda + 6 * mu) * v.value[0])
    .addLoad(
      (v, at) =>
        dot(
          stress(at).map((row) => dot(row, at.normal)),
          v.value,
        ),
      { boundary: (face) => !isHeld(face) },
    )
    .fix(isHeld, exact)
    .solve({ tolerance: 1e-14 });
  expect(farthest(values, space.interpolate(exact, 3))).toBeLessThan(1e-11);
});

test('convection, which is not symmetric, with a Robin condition', () => {
  const space = continuousSpace(square(), 3);
  const exact = (x, y) => x ** 3 + y;
  const { values } = new LinearSystem(space)
    .addMatrix((u, v, { y }) => laplace(u, v) + 5 * y * u.grad[0] * v.value[0])
    .addMatrix((u, v) => 2 * u.value[0] * v.value[0], { boundary: 'xmax' })
    .addLoad((v, { x, y }) => (15 * y * x * x - 6 * x) * v.value[0])
    .addLoad((v, { y }) => (3 + 2 * (1 + y)) * v.value[0], { boundary: 'xmax' })
    .fix((face) => !face.inGroup('xmax'), exact)
    .solve({ tolerance: 1e-14 });
  expect(farthest(values, space.interpolate(exact))).toBeLessThan(1e-12);
});

test('a coefficient may go by the cell or by the region', () => {
  const { data } = createMesh('brick:2x1');
  const groups = [...data.groups, { name: 'steel', dimension: 2, members: Int32Array.of(1) }];
  const space = continuousSpace(graded(createMesh({ ...data, groups })), 3);
  const wanted = space.interpolate((x) => (x < 1 ? 3 * x : 2 + x));
  for (const system of [
    new LinearSystem(space).addMatrix((u, v, { cell }) => (cell.inGroup('steel') ? 3 : 1) * laplace(u, v)),
    new LinearSystem(space).addMatrix(laplace).addMatrix((u, v) => 2 * laplace(u, v), { region: 'steel' }),
  ])
    expect(farthest(system.fix('xmin', 0).fix('xmax', 4).solve({ tolerance: 1e-14 }).values, wanted)).toBeLessThan(
      1e-12,
    );
});

test("Newton's method reads the last iterate, and converges quadratically", () => {
  // div((1 + u) grad u) = 1 holds for u = x.
  const space = continuousSpace(square(), 2);
  const u = space.interpolate((x, y) => x + 3 * x * y * (1 - x) * (1 - y));
  for (let step = 0; step < 4; step++) {
    const { values } = new LinearSystem(space)
      .addMatrix((w, v, at) => (1 + at.of(u).value[0]) * laplace(w, v) + w.value[0] * laplace(at.of(u), v))
      .addLoad((v, at) => -v.value[0] - (1 + at.of(u).value[0]) * laplace(at.of(u), v))
      .fix(true, 0)
      .solve();
    values.forEach((change, row) => (u[row] += change));
  }
  expect(
    farthest(
      u,
      space.interpolate((x) => x),
    ),
  ).toBeLessThan(1e-13);
});

test('a system follows a new load, new values and a new matrix', () => {
  const space = continuousSpace(square(), 2);
  const system = new LinearSystem(space).addMatrix(laplace).fix('xmin', 0);
  const expectSolution = (exact) =>
    expect(farthest(system.solve({ tolerance: 1e-14 }).values, space.interpolate(exact))).toBeLessThan(1e-12);
  system.addLoad((v) => 2 * v.value[0]);
  expectSolution((x) => x * (2 - x));
  system.fix('xmin', 1).addMatrix(laplace);
  expectSolution((x) => 1 + (x * (2 - x)) / 2);
  system.fix('xmax', 3).load.fill(0);
  expectSolution((x) => 1 + 2 * x);
  const forces = system.reactions(space.interpolate((x) => 1 + 2 * x));
  expect(space.rowsOn('xmax').reduce((sum, row) => sum + forces[row], 0)).toBeCloseTo(4, 12);
});

test('a loaded solid that nothing holds is refused', () => {
  const system = new LinearSystem(continuousSpace(uniform(createMesh('cube:hybrid')), 2), { components: 3 });
  system.addMatrix((u, v) => dot(u.strain, v.strain)).addLoad((v) => v.value[1]);
  expect(() => system.solve()).toThrow('enough values are fixed');
});

test('five components, of which each follows the one before', () => {
  const space = continuousSpace(square(), 2);
  const link = ({ value }, i) => value[i] - (value[i - 1] ?? 0);
  const { values } = new LinearSystem(space, { components: 5 })
    .addMatrix((u, v) => laplace(u, v) + [0, 1, 2, 3, 4].reduce((sum, i) => sum + link(u, i) * link(v, i), 0))
    .addLoad((v) => 7 * link(v, 0) + link(v, 3))
    .solve({ tolerance: 1e-14 });
  expect(
    farthest(
      values,
      space.interpolate(() => [7, 7, 7, 8, 8], 5),
    ),
  ).toBeLessThan(1e-11);
});

test('on a torus nothing is fixed, and the solution is found up to a constant', () => {
  const space = continuousSpace(graded(createMesh('square:quad', { periodic: ['x', 'y'] }), 4), 4);
  const exact = (x, y) => Math.sin(2 * Math.PI * (x + y));
  const { values } = new LinearSystem(space)
    .addMatrix(laplace)
    .addLoad((v, { x, y }) => 8 * Math.PI ** 2 * exact(x, y) * v.value[0], { degree: () => 16 })
    .solve();
  const mean = femField(space, 'u', values).integral();
  expect(femField(space, 'u', values).l2Error((x, y) => mean + exact(x, y))).toBeLessThan(1e-6);
});

test.each([
  [(system) => system.addMatrix(laplace, { boundary: 'top' }), /no group of faces "top". Use one of: xmin/],
  [(system) => system.addMatrix(laplace, { region: 'xmin' }), /no region "xmin"/],
  [(system) => system.fix('top', 0), /"top"/],
  [(system) => system.fix('xmin', [0, 0]), /a list of 1/],
  [(system) => system.fix('xmin', 0, { component: 1 }), /no component 1/],
  [(system) => system.fix('xmin', (x) => 1 / x), /value at \(0, 0, 0\) is Infinity/],
  [(system) => system.addLoad(() => 1), /must be linear/],
  [(system) => system.addLoad((v) => v.value[1]), /gives undefined .* indices below 1/],
  [(system) => system.addLoad((v, at) => at.normal[0] * v.value[0]), /normal only on the boundary/],
  [(system) => system.addMatrix((u, v) => u.value[0] ** 2 * v.value[0]), /linear/],
  [
    (system) =>
      system
        .addMatrix(laplace)
        .addLoad((v) => v.value[0])
        .solve(),
    /does not converge/,
  ],
  [(system) => system.addLoad((v) => v.value[0]).solve(), /not positive definite/],
  [
    (system) =>
      system
        .addMatrix((u, v) => -laplace(u, v))
        .fix(true, 1)
        .solve(),
    /not positive definite/,
  ],
  [(system) => system.solve({ guess: new Float64Array(3) }), /The guess has 3 numbers/],
  [(system) => system.addMatrix(laplace).solve({ tolerance: -1 }), /tolerance/],
  [({ space }) => continuousSpace(space.cells, 9), /from 1 to 8/],
  [({ space }) => continuousSpace(space.cells, [1, 2]), /one per cell/],
])('misuse %# is refused: %s', (misuse, message) => {
  const system = new LinearSystem(continuousSpace(square(), 3));
  expect(() => misuse(system)).toThrow(InputError);
  expect(() => misuse(system)).toThrow(message);
});
