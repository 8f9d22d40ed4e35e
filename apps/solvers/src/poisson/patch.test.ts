import { createMesh, uniform } from '@coppice/facade';
import { continuousSpace, recoveryErrors, residualErrors } from '@coppice/fem';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { unitBox } from './domains.js';
import { measure } from './measure.js';
import { dataOf } from './problem.js';
import { solve } from './solve.js';
import { userProblem } from './user-problem.js';

const LINEAR = {
  exact: '1 + 2*x - 3*y + 0.5*z',
  neumann: ['xmax=2*nx - 3*ny + 0.5*nz'],
  at: (x, y, z) => 1 + 2 * x - 3 * y + 0.5 * z,
};
const QUADRATIC = {
  exact: 'x^2 + 2*x*y - 3*y^2 + y*z + x*z - x',
  source: ['4'],
  neumann: ['xmax=2*x + 2*y + z - 1'],
  at: (x, y, z) => x * x + 2 * x * y - 3 * y * y + y * z + x * z - x,
};

const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

function scattered(mesh) {
  const some = (forest, period) => forest.levels.map((_, leaf) => Number(leaf % period === 0));
  const once = uniform(mesh).refine(some(uniform(mesh), 2));
  return once.refine(some(once, mesh.dimension === 2 ? 3 : 17));
}

function expectExact(cells, order, polynomial) {
  const [problem, space] = [userProblem('patch', cells.mesh, polynomial), continuousSpace(cells, order)];
  const solution = solve(problem, space, 1e-15);
  const { u } = solution;
  expect(largest(space.interpolate(polynomial.at).map((value, node) => value - u[node]))).toBeLessThan(1e-13);
  expect(measure(problem, space, solution).error).toBeLessThan(1e-9);
  expect(largest(residualErrors(space, u, dataOf(problem))) ** 2).toBeLessThan(1e-24);
  expect(largest(recoveryErrors(space, u)) ** 2).toBeLessThan(1e-22);
  return space;
}

/** `cube:hybrid`, with its last hex cut into six pyramids. */
function allShapes() {
  const { data } = createMesh('cube:hybrid');
  const points = Array.from({ length: data.vertices.length / 3 }, (_, v) => [
    ...data.vertices.subarray(3 * v, 3 * v + 3),
  ]);
  const cells = [];
  uniform(createMesh(data)).forEachCell(({ shape, corners }) => {
    const vertices = Array.from({ length: corners.length / 3 }, (_, i) =>
      points.findIndex((point) => point.every((value, axis) => value === corners[3 * i + axis])),
    );
    cells.push({ shape, vertices });
  });
  const { vertices: hex } = cells.pop();
  const apex = points.push([0.25, 0.75, 0.75]) - 1;
  for (const face of ['0246', '1357', '0145', '2367', '0123', '4567']) {
    cells.push({ shape: 'pyramid', vertices: [...Array.from(face, (corner) => hex[corner]), apex] });
  }
  const { shapes, cellVertices, vertices } = createMesh({ vertices: points, cells }).data;
  return { shapes, cellVertices, vertices, groups: data.groups };
}

describe.each([
  ['triangles and quads', () => unitBox(2, 'hybrid').data],
  ['hexes, prisms, tets and pyramids', allShapes],
])('the patch test on %s', (_, data) => {
  const ways = ['constraints', 'conforming', 'simplex'];
  const cellsOf = (mesh, way) => {
    const forest = scattered(mesh).balance('edge');
    return way === 'constraints' ? forest : forest.transition(way);
  };

  test.each(ways)('polynomials of the order are found to round-off with %s', (way) => {
    const cells = cellsOf(createMesh(data()), way);
    expectExact(cells, 1, LINEAR);
    const { nodes } = expectExact(cells, 2, QUADRATIC);
    expect(way === 'constraints' ? nodes.count - nodes.independentCount : cells.subelementCount).toBeGreaterThan(10);
  });

  test.each(ways.slice(0, 2))('a linear function is found on curved cells with %s', (way) => {
    const place = (point) => {
      const [x, y, z] = point;
      point.set([x + 0.1 * Math.sin(2 * y + z), y + 0.1 * x * x, z * (1 + 0.2 * x * y)]);
    };
    const cells = cellsOf(createMesh(data(), { geometry: { place } }), way);
    for (const order of [1, 2]) expectExact(cells, order, LINEAR);
  });
});

test('the patch test holds across any jump in level', () => {
  const meshes = fc.constantFrom(
    'line',
    'square:quad',
    'square:triangle',
    'cube:hex',
    'cube:tet',
    'cube:prism',
    'cube:pyramid',
  );
  fc.assert(
    fc.property(meshes, fc.array(fc.nat(1000), { minLength: 4, maxLength: 6 }), (name, picks) => {
      const forest = picks.reduce(
        (last, pick) => last.refine(last.levels.map((_, leaf) => Number(leaf === pick % last.leafCount))),
        uniform(createMesh(name)),
      );
      expectExact(forest, 1, LINEAR);
      expectExact(forest, 2, name === 'line' ? { ...QUADRATIC, source: ['-2'] } : QUADRATIC);
    }),
    { seed: 8, numRuns: 14 },
  );
});

test('the patch test holds on a plane that lies askew in space', () => {
  const { data } = unitBox(2, 'hybrid');
  const vertices = data.vertices.map((value, i, all) => (i % 3 === 2 ? 0.5 * all[i - 2] - all[i - 1] : value));
  const forest = scattered(createMesh({ ...data, vertices }));
  for (const order of [1, 2]) expectExact(forest, order, { ...LINEAR, neumann: [] });
});
