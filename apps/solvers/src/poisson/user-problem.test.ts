import { InputError, createMesh, readMesh } from '@coppice/facade';
import { expect, test } from 'vitest';
import { ROOT } from '../../../../test/support/environment.js';
import { solveAdaptively } from './adapt.js';
import { DEFAULTS } from './settings.js';
import { userProblem } from './user-problem.js';

const square = createMesh('square:quad');
const run = (mesh, options, settings = {}) => [
  ...solveAdaptively(userProblem('mesh', mesh, options), { ...DEFAULTS, steps: 1, tolerance: 1e-14, ...settings }),
];

function expectSolution({ space, u }, exact) {
  const misses = space.interpolate(exact).map((value, node) => Math.abs(value - u[node]));
  expect(Math.max(...misses)).toBeLessThan(1e-11);
}

test.each([
  ['no flux crosses the sides that are not named', { dirichlet: ['xmin=1', ' xmax = 3'] }, (x) => 1 + 2 * x],
  ['a flux is the outward derivative', { dirichlet: ['xmax=0'], neumann: ['xmin=2'] }, (x) => 2 - 2 * x],
  ['a condition without a group takes the rest', { dirichlet: ['ymin=x'], neumann: ['nx + ny'] }, (x, y) => x + y],
  ['u is 0 on the rest if it is given nowhere', { neumann: ['ymin=0', 'ymax=0'], source: ['2'] }, (x) => x * (1 - x)],
  ['a comparison is no group', { dirichlet: ['(x>=0) * (1==1) * (y<=1) * (2!=3)'] }, () => 1],
])('%s', (_, options, exact) => expectSolution(run(square, options, { order: 2 })[0], exact));

test('a region takes its own source', () => {
  const { data } = createMesh('brick:2x1');
  const mesh = createMesh({
    ...data,
    groups: [...data.groups, { name: 'a=b', dimension: 2, members: Int32Array.of(0) }],
  });
  const [state] = run(mesh, { source: ['a=b=2', '0'], dirichlet: ['xmin=0'] }, { order: 2 });
  expectSolution(state, (x) => (x < 1 ? x * (2 - x) : 1));
});

test('the patch test holds on a hybrid mesh from Gmsh', async () => {
  const options = { exact: 'x + 2*y - z', neumann: ['side walls=nx + 2*ny - nz', 'obstacle=nx + 2*ny - nz'] };
  const [state] = run(await readMesh(`${ROOT}/examples/hybrid-channel.msh`), options);
  expectSolution(state, (x, y, z) => x + 2 * y - z);
  expect(state.step.error).toBeLessThan(1e-8);
});

test('the error against an expression is the exact one', () => {
  // The nodal values of x² are exact, and its derivative then misses by h / sqrt(3) in the mean.
  expect(run(square, { exact: 'x^2', source: ['-2'] })[0].step.error).toBeCloseTo(0.25 / Math.sqrt(3), 9);
});

test('a singular error is not underrated', () => {
  // u is 0, so the squared error is the integral of 4/9 r^(-2/3), which is 2/3 that of sec^(4/3) from 0 to π/4.
  const parts = Array.from({ length: 1000 }, (_, i) => Math.cos(((i + 0.5) * Math.PI) / 4000) ** (-4 / 3));
  const expected = Math.sqrt((parts.reduce((a, b) => a + b) * Math.PI) / 6000);
  const [{ step }] = run(square, { exact: 'hypot(x, y)^(2/3)', dirichlet: ['0'] }, { level: 0 });
  expect(step.error / expected).toBeCloseTo(1, 3);
});

test.each(['0', '1', '1e6 + x', 'x*y'])('a mesh that holds u = %s exactly is not refined', (value) => {
  expect(run(square, { dirichlet: [value] }, { steps: 5 })).toHaveLength(1);
});

test('the limits on level and error stop the run', () => {
  const options = { source: ['1'] };
  expect(run(square, options, { steps: 99, maxLevel: 3 }).at(-1).step.cells).toBe(64);
  const errors = run(square, options, { steps: 99, targetError: 0.1 }).map(({ step }) => step.error);
  expect(errors.findIndex((error) => error <= 0.1)).toBe(errors.length - 1);
});

test.each([
  [{ dirichlet: ['wall=0'] }, /no boundary group "wall". Use one of: xmin, xmax/],
  [{ source: ['xmin=1'] }, /no region "xmin"/],
  [{ dirichlet: ['xmin=0'], neumann: ['xmin=1'] }, /Two boundary conditions .* "xmin"/],
  [{ neumann: ['0'] }, /u is given nowhere/],
  [{ dirichlet: ['nx'] }, /^--dirichlet: .*nx/],
  [{ dirichlet: ['1/x'] }, /--dirichlet "1\/x" is Infinity at \(0, 0, 0\)/],
  [{ source: ['1e300'] }, /must lie between/],
])('%j is refused', (options, message) => {
  expect(() => run(square, options)).toThrow(InputError);
  expect(() => run(square, options)).toThrow(message);
});

test('a part of the mesh that no condition holds is refused', () => {
  const vertices = [0, 2].flatMap((x) => [
    [x, 0],
    [x + 1, 0],
    [x, 1],
    [x + 1, 1],
  ]);
  const { data } = createMesh({
    vertices,
    cells: [0, 4].map((v) => ({ shape: 'quad' as const, vertices: [v, v + 1, v + 2, v + 3] })),
  });
  const mesh = createMesh({ ...data, groups: [{ name: 'left', dimension: 1, members: Int32Array.of(0, 2) }] });
  expect(() => run(mesh, { source: ['1'], dirichlet: ['left=0'] })).toThrow(
    /nowhere in the part of the mesh at \(2, 0, 0\)/,
  );
});
