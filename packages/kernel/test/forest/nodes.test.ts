import { SHAPES, createMesh, uniform } from '@coppice/facade';
import { lagrangeBasis } from '@coppice/scheme';
import { describe, expect, test } from 'vitest';
import { runP4est } from '../../../../apps/bench/src/p4est.js';
import { has } from '../../../../test/support/environment.js';
import { pointsOf, solids } from './brute-force.js';
import { LAYOUTS, randomForest, randomMesh, seeded, sphereShell } from './random-meshes.js';

const keyOf = (point) => Array.from(point, (value) => Math.round(1e8 * value) + 0).join();

/** Each cell's nodes, as points. */
function nodePoints(cells, order) {
  const all = [];
  cells.forEachCell((cell) =>
    all.push(pointsOf(lagrangeBasis(cell.shapeId, order).points).map((point) => [...cell.pointAt(...point)])),
  );
  return all;
}

function expectOneNodePerPoint(nodes, points) {
  const keys = pointsOf(nodes.coordinates()).map(keyOf);
  expect(new Set(keys).size).toBe(nodes.count);
  expect(Array.from(nodes.cellNodes, (node) => keys[node])).toEqual(points.flat().map(keyOf));
}

describe.each([
  ['lines', LAYOUTS.line, [], [1, 2, 7]],
  ['a plane', LAYOUTS.plane, [], [1, 2]],
  ['all 3D shapes', LAYOUTS.space, [], [1, 2]],
  ['quads', LAYOUTS.squares, [], [3, 4, 10]],
  ['hexes', LAYOUTS.cubes, [], [3, 4]],
  ['Hilbert hexes', LAYOUTS.cubes, ['hex-hilbert'], [2]],
  ['Peano quads', LAYOUTS.squares, ['quad-peano'], [1, 2, 3]],
  ['Peano hexes', LAYOUTS.cubes, ['hex-peano'], [1]],
  ['2.5D hexes', 'brick:2x2x2', ['hex-layered'], [1, 2, 3]],
  ['2.5D prisms', 'cube:prism', ['prism-layered'], [1, 2]],
])('the nodes of an unbalanced forest on %s', (_, layout, schemes, orders) => {
  test.each(orders)('of order %i are one per point, hang where coordinates say, and reproduce polynomials', (order) => {
    const random = seeded(order);
    const mesh = layout.includes(':') ? createMesh(layout, { schemes }) : randomMesh(layout, random, { schemes });
    const forest = randomForest(mesh, random, order > 2 && mesh.dimension === 3 ? 3 : 4);
    const nodes = forest.nodes(order);
    const points = nodePoints(forest, order);
    expectOneNodePerPoint(nodes, points);

    const coordinates = pointsOf(nodes.coordinates());
    const leaves = solids(forest).map((leaf, index) => ({ ...leaf, own: new Set(points[index].map(keyOf)) }));
    const inBox = ({ low, high }, point) =>
      point.every((value, axis) => value > low[axis] - 1e-9 && value < high[axis] + 1e-9);
    const hangs = (point) =>
      leaves.some((leaf) => inBox(leaf, point) && leaf.holds(point) && !leaf.own.has(keyOf(point)));
    expect(coordinates.map(hangs)).toEqual(coordinates.map((__, node) => node >= nodes.independentCount));
    expect(nodes.constraints.masters.every((master) => master < nodes.independentCount)).toBe(true);

    const exact = Float64Array.from(
      coordinates,
      ([x, y, z]) => (0.3 * x - 0.2 * y + 0.1 * z + 0.1) ** order + (0.2 * y + 0.3 * z) ** order,
    );
    const constrained = exact.slice().fill(NaN, nodes.independentCount);
    nodes.constrain(constrained);
    expect(Math.max(...constrained.map((value, node) => Math.abs(value - exact[node])))).toBeLessThan(1e-11);
  });
});

test.each([1, 2])('any values at the independent nodes of order %i give a continuous function', (order) => {
  const random = seeded(9);
  const forest = randomForest(randomMesh(LAYOUTS.space, random), random);
  const nodes = forest.nodes(order);
  const values = Float64Array.from({ length: nodes.count }, random);
  nodes.constrain(values);
  const valueAt = (cell, point) => {
    const basis = lagrangeBasis(cell.shapeId, order);
    const weights = new Float64Array(basis.count);
    basis.values(...point, weights);
    return weights.reduce(
      (total, weight, i) => total + weight * values[nodes.cellNodes[nodes.cellStarts[cell.index] + i]],
      0,
    );
  };
  const corners = new Float64Array(12);
  forest.forEachFace((face) => {
    if (face.neighbour < 0) return;
    face.cornersInNeighbour(corners);
    const own = face.cellSide();
    const reference = pointsOf(lagrangeBasis(own.shapeId, 1).points);
    const mix = (points) =>
      [0, 1, 2].map((axis) => 0.5 * points[0][axis] + 0.3 * points[1][axis] + 0.2 * points[2][axis]);
    const inOwn = mix(SHAPES[own.shapeId].faces[face.cellFace].map((corner) => reference[corner]));
    expect(valueAt(face.neighbourSide(), mix(pointsOf(corners)))).toBeCloseTo(valueAt(own, inOwn), 11);
  });
});

describe.each(['conforming', 'simplex'])('the nodes of the %s transition', (name) => {
  test.each([
    ['plane', 1],
    ['plane', 2],
    ['space', 1],
    ['space', 2],
  ])('on a random %s, of order %i, are one per point and free', (layout, order) => {
    const random = seeded(order);
    const cells = randomForest(randomMesh(LAYOUTS[layout], random), random).balance('edge').transition(name);
    const nodes = cells.nodes(order);
    expectOneNodePerPoint(nodes, nodePoints(cells, order));
    expect(nodes.independentCount).toBe(nodes.count);
  });
});

test("a quad's weights of order 2 are 3/8, 3/4 and -1/8", () => {
  const { rowStarts, weights } = uniform(createMesh('brick:2x1')).refine([1, 0]).nodes(2).constraints;
  expect([...rowStarts]).toEqual([0, 3, 6]);
  for (const from of [0, 3]) expect([...weights.subarray(from, from + 3).toSorted()]).toEqual([-1 / 8, 3 / 8, 3 / 4]);
});

test.skipIf(!has('p4est'))("node counts on hexes equal those of p4est's lnodes", () => {
  const { phases } = runP4est({ level: 6, phases: ['nodes1', 'nodes2', 'nodes3'] });
  const forest = uniform(createMesh('cube:hex'), 3).refine(sphereShell(3, 6)).balance('corner');
  expect([1, 2, 3].map((order) => forest.nodes(order).independentCount)).toEqual(
    [1, 2, 3].map((order) => phases[`nodes${order}`].count),
  );
});

test('an order that a shape lacks is refused', () => {
  expect(() => uniform(createMesh('cube:tet')).nodes(3)).toThrow(/tet.*order 3/);
  expect(() => uniform(createMesh('cube:hex')).nodes(0)).toThrow(/order 0/);
  expect(() => uniform(createMesh('cube:hex')).transition('conforming').nodes(3)).toThrow(/order 1 or 2/);
});
