import { createMesh, uniform } from '@coppice/facade';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { unitBox } from './domains.js';
import { measure } from './measure.js';
import { Prolongation } from './prolongation.js';
import { recoveryIndicators } from './recovery-estimator.js';
import { residualIndicators } from './residual-estimator.js';
import { solve } from './solve.js';
import { Space } from './space.js';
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
const atNodes = (space, at) => space.vector().map((_, node) => at(...space.positions.subarray(3 * node, 3 * node + 3)));

function scattered(mesh) {
  const some = (forest, period) => forest.levels.map((_, leaf) => Number(leaf % period === 0));
  const once = uniform(mesh).refine(some(uniform(mesh), 2));
  return once.refine(some(once, mesh.dimension === 2 ? 3 : 17));
}

function expectExact(cells, order, polynomial, balance) {
  const space = new Space(userProblem('patch', cells.mesh, polynomial), cells, order);
  const { u, load } = solve(space, { balance, tolerance: 1e-15 });
  expect(largest(atNodes(space, polynomial.at).map((value, node) => value - u[node]))).toBeLessThan(1e-13);
  expect(measure(space, u, load).error).toBeLessThan(1e-9);
  expect(largest(residualIndicators(space, u))).toBeLessThan(1e-24);
  expect(largest(recoveryIndicators(space, u))).toBeLessThan(1e-22);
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
    expectExact(cells, 1, LINEAR, 'edge');
    const { nodes } = expectExact(cells, 2, QUADRATIC, 'edge');
    expect(way === 'constraints' ? nodes.count - nodes.independentCount : cells.subelementCount).toBeGreaterThan(10);
  });

  test.each(ways.slice(0, 2))('a linear function is found on curved cells with %s', (way) => {
    const place = (point) => {
      const [x, y, z] = point;
      point.set([x + 0.1 * Math.sin(2 * y + z), y + 0.1 * x * x, z * (1 + 0.2 * x * y)]);
    };
    const cells = cellsOf(createMesh(data(), { geometry: { place } }), way);
    for (const order of [1, 2]) expectExact(cells, order, LINEAR, 'edge');
  });

  test('the levels of the multigrid pass a linear function on exactly', () => {
    const mesh = createMesh(data());
    const problem = { name: 'patch', mesh, source: [], neumann: [], dirichlet: [{ group: 'xmin', value: () => 0 }] };
    const coarse = new Space(
      problem,
      uniform(mesh).refine((cell) => cell.level === 0 && cell.tree % 2 === 0),
      1,
    );
    const fine = new Space(problem, cellsOf(mesh, 'conforming'), 2);
    const found = fine.vector();
    new Prolongation(coarse, fine).prolong(
      atNodes(coarse, (x) => x),
      found,
    );
    expect(largest(found.map((value, node) => value - fine.positions[3 * node]))).toBeLessThan(1e-6);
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
      expectExact(forest, 1, LINEAR, 'none');
      expectExact(forest, 2, name === 'line' ? { ...QUADRATIC, source: ['-2'] } : QUADRATIC, 'none');
    }),
    { seed: 8, numRuns: 14 },
  );
});

test('the patch test holds on a plane that lies askew in space', () => {
  const { data } = unitBox(2, 'hybrid');
  const vertices = data.vertices.map((value, i, all) => (i % 3 === 2 ? 0.5 * all[i - 2] - all[i - 1] : value));
  const forest = scattered(createMesh({ ...data, vertices }));
  for (const order of [1, 2]) expectExact(forest, order, { ...LINEAR, neumann: [] }, 'none');
});
