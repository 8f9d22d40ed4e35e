// Plugins as an outside author would write them, for each seam of the contract.
import { join } from 'node:path';
import {
  cellField,
  checkCells,
  createMesh,
  integral,
  loadCheckpoint,
  nodeField,
  transfer,
  uniform,
} from '@coppice/facade';
import { hexMorton } from '@coppice/hex-morton';
import { quad } from '@coppice/quad';
import { checkScheme, checkTransition } from '@coppice/scheme-testkit';
import { conformingTransition } from '@coppice/transition-conforming';
import { hexesTransition } from '@coppice/transition-schneiders';
import { triangle } from '@coppice/triangle';
import { describe, expect, test } from 'vitest';
import { pointsOf } from './brute-force.js';
import { cellsOnRanks, expectConforming, expectNodesShared, scattered } from './conformity.js';

const lawsBroken = ({ failures }) => failures.map(({ law }) => law);
const triangles = createMesh('square:triangle');

describe('closure', () => {
  /** Red and green: a triangle with more than one hanging edge is refined. */
  const redGreen = {
    ...conformingTransition,
    name: 'red-green',
    closure: ({ mask }) => (mask & (mask - 1) ? 'refine' : mask),
  };

  test('refines until no leaf is left that the transition cannot fill, alike on any ranks', () => {
    const make = (communicator) => scattered(uniform(triangles, 2, { communicator }), 1, 3, 0.3).transition(redGreen);
    const cells = make(undefined);
    expect(cells.forest.leafCount).toBeGreaterThan(scattered(uniform(triangles, 2), 1, 3, 0.3).leafCount);
    cells.forEachCell(({ transitionType }) => expect([0, 1, 2, 4]).toContain(transitionType));
    expectConforming(cells);
    expect(cells.forest.transition(redGreen).forest).toBe(cells.forest);
    expect(cellsOnRanks(3, make)).toBe(cellsOnRanks(1, make));
    expect(checkTransition(redGreen, [triangle]).failures).toEqual([]);
  });

  test.each([0, 8, 1.5, undefined, 'split'])(
    'that answers %s is refused by the kernel and by the testkit',
    (answer) => {
      const faulty = { ...redGreen, closure: () => answer };
      expect(() => scattered(uniform(triangles, 2), 1, 1, 0.3).transition(faulty)).toThrow(
        /faulty: the closure of a triangle/,
      );
      expect(lawsBroken(checkTransition(faulty, [triangle]))).toEqual(['closure keeps what hangs']);
    },
  );
});

describe('a fill with points of its own', () => {
  const quads = createMesh('square:quad', { schemes: ['quad-peano'] });
  const moved = (move) => ({
    ...hexesTransition,
    fill: (leaf) =>
      hexesTransition.fill(leaf).map((cell) => (leaf.mask === 4 ? { ...cell, points: cell.points.map(move) } : cell)),
  });
  const isInner = ([x, y]) => x * (1 - x) * y * (1 - y) > 0;

  test('may put those inside the leaf anywhere', () => {
    const skewed = moved((point) => (isInner(point) ? [point[0] + Math.PI / 100, point[1] - Math.E / 100, 0] : point));
    expect(checkTransition(skewed, quads.schemes).failures).toEqual([]);
    const cells = scattered(uniform(quads, 2), 1, 1, 0.1).transition(skewed);
    expectConforming(cells);
    expectNodesShared(cells, 2);
  });

  test.each([
    [
      'outside the leaf',
      (point) => (isInner(point) ? [point[0], 1.2, 0] : point),
      'cells are well formed',
      /no \(x, y, z\) in/,
    ],
    [
      'that folds a cell',
      (point) => (isInner(point) ? [1 - point[0], point[1], 0] : point),
      'cells are valid',
      /\(0.63, 0.6, 0\)/,
    ],
    [
      'off the third of an edge',
      ([x, y]) => [y === 0 && x > 0 && x < 0.5 ? 0.3 : x, y, 0],
      'hanging nodes are used',
      /0.333/,
    ],
  ])('is caught with a point %s', (_, move, law, message) => {
    const report = checkTransition(moved(move), quads.schemes);
    expect(lawsBroken(report)[0]).toBe(law);
    expect(report.message).toMatch(message);
  });

  test('is refused by the kernel with a point outside the leaf', () => {
    const stray = moved(([x, y]) => [x, y + 0.5, 0]);
    expect(() => scattered(uniform(quads, 2), 1, 1, 0.1).transition(stray)).toThrow(/no point of the leaf/);
  });
});

describe('a corner order', () => {
  test.each([
    ['repeats a corner', () => [0, 1, 1, 3], /once each/],
    ['twists the cell', () => [0, 1, 3, 2], /twists a quad/],
    ['turns a shell over', () => [0, 2, 1, 3], /turns a quad over/],
  ])('that %s is refused by the kernel and by the testkit', (_, cornerOrder, message) => {
    expect(() => createMesh('square:quad', { cornerOrder })).toThrow(message);
    expect(checkScheme({ ...quad, cornerOrder }).message).toMatch(message);
  });

  test('that never settles is caught by the testkit', () => {
    expect(lawsBroken(checkScheme({ ...quad, cornerOrder: () => [1, 3, 0, 2] }))).toEqual([
      'the corner order is sound',
    ]);
  });

  test('that ignores the order of the vertices does not make the faces of bisection agree', () => {
    const [tets] = createMesh('cube:tet', { schemes: ['tet-bisection'] }).schemes;
    expect(lawsBroken(checkScheme({ ...tets, cornerOrder: () => [0, 1, 2, 3] }))).toEqual([
      'faces agree between its own trees',
    ]);
  });

  test('takes the nodes of a cubic cell along', () => {
    const lattice = Array.from({ length: 64 }, (_, node) =>
      [node & 3, (node >> 2) & 3, node >> 4].map((step) => step / 3),
    );
    const data = {
      vertices: Float64Array.from(lattice.flatMap(([x, y, z]) => [x + 0.1 * y ** 3, y + 0.2 * z * x ** 2, z])),
      shapes: Uint8Array.of(hexMorton.shape.id),
      cellVertices: Int32Array.of(0, 3, 12, 15, 48, 51, 60, 63),
      highOrder: { order: 3, vertices: Int32Array.from(lattice.keys()) },
    };
    const [given, turned] = [undefined, () => [4, 6, 0, 2, 5, 7, 1, 3]].map((cornerOrder) =>
      createMesh(data, { cornerOrder }),
    );
    const placesIn = (mesh) =>
      pointsOf(
        uniform(mesh, 2)
          .points()
          .coordinates()
          .map((x) => Math.round(1e9 * x + 0.1) + 0),
      )
        .map(String)
        .sort();
    expect(turned.data.cellVertices[0]).toBe(48);
    expect(placesIn(turned)).toEqual(placesIn(given));
  });
});

describe.each([
  ['cube:hex', 'hex-peano', 'hexes', 1],
  ['cube:tet', 'tet-bisection', 'bisection', 2],
])('on %s with %s, the transition %s', (name, scheme, transition, rounds) => {
  const mesh = createMesh(name, { schemes: [scheme] });
  const [cells, others] = [1, 2].map((seed) => scattered(uniform(mesh, 1), seed, rounds, 0.1).transition(transition));

  test('keeps the groups of the boundary', () => {
    const { name: side } = mesh.groups[0];
    const nodes = cells.nodes(2);
    const onSide = pointsOf(nodes.coordinates()).flatMap(([x], node) => (Math.abs(x) < 1e-12 ? node : []));
    expect([...nodes.inGroup(side)]).toEqual(onSide);
  });

  test('has a table of faces that close round each cell', () => {
    const { cell: inner, neighbour: neighbours, normal: normals, area: areas } = cells.faceTable();
    const sums = new Float64Array(3 * cells.cellCount);
    normals.forEach((x, at) => {
      const [face, axis] = [Math.floor(at / 3), at % 3];
      sums[3 * inner[face] + axis] += x * areas[face];
      if (neighbours[face] >= 0) sums[3 * neighbours[face] + axis] -= x * areas[face];
    });
    expect(sums.reduce((most, x) => Math.max(most, Math.abs(x)), 0)).toBeLessThan(1e-14);
  });

  test('takes a linear field on nodes over exactly, and keeps the integral of one on cells', () => {
    const linear = (x, y, z) => 1 + x - 2 * y + 3 * z;
    const fields = [nodeField(cells.nodes(1), 'u', linear), cellField(cells, 'v', ({ x, y }) => Math.sin(5 * x) + y)];
    const [u, v] = transfer(fields, others);
    const exact = pointsOf(u.nodes.coordinates()).map((point) => linear(...point));
    expect(Math.max(...exact.map((value, node) => Math.abs(value - u.values[node])))).toBeLessThan(1e-9);
    expect(integral(v)).toBeCloseTo(integral(fields[1]), 12);
  });

  test('follows a curved geometry with valid cells', () => {
    const geometry = { place: (point) => void (point[2] += 0.15 * Math.sin(4 * point[0]) * Math.cos(3 * point[1])) };
    const bent = scattered(uniform(createMesh(name, { schemes: [scheme], geometry }), 1), 1, rounds, 0.1).transition(
      transition,
    );
    expect(bent.subelementCount).toBeGreaterThan(0);
    expect(checkCells(bent)).toEqual([]);
    expectNodesShared(bent, 2);
  });
});

// A stored field goes by the order of the cells, so these samples pin the curves, the closures and the fills.
test.each(['triangle-bisection', 'tet-bisection', 'quad-peano', 'hex-peano'])(
  'a released checkpoint of a transition on %s has each value on its cell',
  async (scheme) => {
    const { cells, fields } = await loadCheckpoint(join(import.meta.dirname, `sample-${scheme}.coppice`));
    const exact = cellField(cells, 'place', ({ x, y, z }) => x + Math.SQRT2 * y + Math.PI * z).values;
    expect(cells.subelementCount).toBeGreaterThan(0);
    expect(Math.max(...exact.map((value, cell) => Math.abs(value - fields[0].values[cell])))).toBeLessThan(1e-12);
  },
);
