import { simulateRanks } from '@coppice/kernel';
import { distanceOutside, entityCentres, lagrangeBasis } from '@coppice/scheme';
import { expect, test } from 'vitest';
import { createMesh, cylinder, InputError, SHAPES, sphere, uniform } from '@coppice/facade';
import type { CellMesh, CoarseMesh, Communicator } from '@coppice/facade';
import { FLATS, moved, random, SOLIDS, subdivided, warp } from './support.js';

const graded = (mesh: CoarseMesh, maxLevel = 3, options: { communicator?: Communicator } = {}) =>
  uniform(mesh, 1, options).refine((cell) => (cell.tree + cell.path().at(-1)!) % 7 === 1, { maxLevel });

/** One seeded point inside each cell. */
function insidePoints(cells: CellMesh) {
  const next = random(5);
  const points = new Float64Array(3 * cells.cellCount);
  cells.forEachCell((cell) => {
    const centre = entityCentres(cell.shapeId).slice(-3);
    const corner = lagrangeBasis(cell.shapeId, 1).points.slice(
      3 * Math.floor(next() * SHAPES[cell.shapeId]!.corners.length),
    );
    const share = 0.9 * next();
    const [xi, eta, zeta] = centre.map((value, axis) => value + share * (corner[axis]! - value));
    points.set(cell.pointAt(xi!, eta!, zeta!), 3 * cell.index);
  });
  return points;
}

/** The corners, and the middles of the edges and faces, of every `step`th cell. */
function rimPoints(cells: CellMesh, step: number) {
  const points: number[] = [];
  cells.forEachCell((cell) => {
    const centres = cell.index % step === 0 ? entityCentres(cell.shapeId) : [];
    for (let at = 0; at < centres.length; at += 3)
      points.push(...cell.pointAt(centres[at]!, centres[at + 1]!, centres[at + 2]!));
  });
  return Float64Array.from(points);
}

/** Checks that each point is found in a cell that holds it, at coordinates that lead back to it. */
function locateAll(cells: CellMesh, points: Float64Array, size = 1) {
  const found = cells.locate(points);
  expect(found.cells.indexOf(-1)).toBe(-1);
  let [outside, gap] = [0, 0];
  found.cells.forEach((index, i) => {
    const cell = cells.cell(index);
    const [xi, eta, zeta] = found.reference.subarray(3 * i);
    outside = Math.max(outside, distanceOutside(cell.shapeId, xi!, eta!, zeta!));
    gap = Math.max(
      gap,
      Math.hypot(...cell.pointAt(xi!, eta!, zeta!).map((value, axis) => value - points[3 * i + axis]!)),
    );
  });
  expect(outside).toBeLessThan(1e-8);
  expect(gap / size).toBeLessThan(1e-9);
  return found.cells;
}

function expectFindsAll(cells: CellMesh, size = 1) {
  expect(locateAll(cells, insidePoints(cells), size).findIndex((cell, i) => cell !== i)).toBe(-1);
  locateAll(cells, rimPoints(cells, Math.ceil(cells.cellCount / 40)), size);
}

test.each(['line', ...FLATS, ...SOLIDS])('every point of %s is found, straight or warped, tiny or huge', (name) => {
  const { data } = createMesh(name);
  for (const size of [1e-6, 1e6]) {
    for (const base of [data, moved(data, warp)])
      expectFindsAll(graded(createMesh(moved(base, (...point) => point.map((value) => size * (value - 7.3))))), size);
  }
});

test('every scheme finds its points', () => {
  const { schemes } = createMesh('line').registry;
  const meshes = { line: 'line', quad: 'square:quad', triangle: 'square:triangle' } as Record<string, string>;
  expect(schemes.length).toBeGreaterThan(10);
  for (const { name, shape } of schemes) {
    const mesh = createMesh(moved(createMesh(meshes[shape.name] ?? `cube:${shape.name}`).data, warp), {
      schemes: [name],
    });
    expectFindsAll(graded(mesh));
  }
});

test.each([...FLATS, ...SOLIDS])('points are found in the subelements of %s', (name) => {
  const cells = graded(createMesh(name), 2).balance('corner').transition('conforming');
  expect(cells.subelementCount).toBeGreaterThan(0);
  expectFindsAll(cells);
});

test('points are found in the subelements of warped and of curved leaves', () => {
  const data = moved(createMesh('cube:hex').data, warp);
  expectFindsAll(graded(createMesh(data), 2).balance().transition('faces'));
  const round = createMesh('cube:prism', { geometry: cylinder({ point: [0.5, 0.5] }) });
  expectFindsAll(graded(round, 2).balance('corner').transition('conforming'));
});

test.each([...FLATS, ...SOLIDS])('points are found in curved trees of %s', (name) => {
  const toPipe = (x: number, y: number, z: number, angle: number) => [
    (1 + x) * Math.cos(angle * y),
    (1 + x) * Math.sin(angle * y),
    z,
  ];
  const geometry = [cylinder({ radius: 1 }), cylinder({ radius: 2 })];
  expectFindsAll(
    uniform(
      createMesh(
        moved(subdivided(name, 1), (x, y, z) => toPipe(x, y, z, 1.5)),
        { geometry },
      ),
      1,
    ),
  );
  expectFindsAll(graded(createMesh(name, { geometry: (p) => p.set(toPipe(p[0]!, p[1]!, p[2]!, 5)) }), 2));
});

test('a surface holds only the points on it, unless a tolerance is given', () => {
  const vertices = SHAPES[4]!.corners.map((id) =>
    [id & 1, (id >> 1) & 1, id >> 2].map((bit) => (2 * bit - 1) / Math.sqrt(3)),
  );
  const cells = SHAPES[4]!.faces.map((face) => ({ shape: 'quad' as const, vertices: face }));
  expectFindsAll(graded(createMesh({ vertices, cells })));
  const globe = graded(createMesh({ vertices, cells }, { geometry: sphere() }));
  expectFindsAll(globe);
  const above = [0.36, 0.48, 0.8].map((value) => 1.001 * value);
  expect(globe.locate(above).cells[0]).toBe(-1);
  expect(globe.locate(above, { tolerance: 0.002 }).cells).toEqual(globe.locate([0.36, 0.48, 0.8]).cells);
});

test.each([1e-6, 1e6])('a shared point has one cell, the same on any number of ranks, at size %d', (size) => {
  for (const name of ['cube:hybrid', 'cube:pyramid', 'square:triangle']) {
    const mesh = createMesh(moved(createMesh(name).data, (...point) => warp(...point).map((value) => size * value)));
    const points = rimPoints(graded(mesh, 2), 11);
    const serial = graded(mesh, 2).locate(points).cells;
    for (const count of [2, 7]) {
      const answers = simulateRanks(count, (communicator) => {
        const forest = graded(mesh, 2, { communicator }).partition();
        return { first: forest.firstCell, ...forest.locate(points) };
      });
      const claims = Array.from(serial, (_, i) =>
        answers.flatMap(({ first, cells }) => (cells[i]! < 0 ? [] : [first + cells[i]!])),
      );
      expect(claims).toEqual(Array.from(serial, (cell) => [cell]));
      for (const { ranks } of answers) expect(ranks.every((rank, i) => answers[rank]!.cells[i]! >= 0)).toBe(true);
    }
  }
});

test('among many trees, each point is found where arithmetic says', () => {
  const next = random(2);
  const points = Float64Array.from({ length: 18_000 }, () => 20 * next());
  const expected = Int32Array.from(
    { length: 6000 },
    (_, i) => (points[3 * i]! | 0) + 20 * (points[3 * i + 1]! | 0) + 400 * (points[3 * i + 2]! | 0),
  );
  expect(uniform(createMesh('brick:20x20x20')).locate(points).cells).toEqual(expected);
});

test('a point is found at the deepest level', () => {
  const point = [0.3, 0.6, 0.7];
  let forest = uniform(createMesh('cube:pyramid'));
  for (let level = 0; level < 30; level++) {
    const [index] = forest.locate(point).cells;
    forest = forest.refine(Array.from(forest.levels, (_, leaf) => leaf === index));
  }
  const cell = forest.cell(forest.locate(point).cells[0]!);
  expect(cell.level).toBe(30);
  expect(Math.hypot(cell.x - 0.3, cell.y - 0.6, cell.z - 0.7)).toBeLessThan(cell.h);
});

test('points outside, or not finite, have no cell, and lists of the wrong form are refused', () => {
  const forest = uniform(createMesh('cube:tet'), 1);
  const found = forest.locate([1 + 1e-7, 0.5, 0.5, NaN, 0, 0, 0, -Infinity, 0]);
  expect([...found.cells, ...found.ranks]).toEqual(Array(6).fill(-1));
  expect(forest.locate([1 + 1e-7, 0.5, 0.5], { tolerance: 1e-6 }).ranks[0]).toBe(0);
  expect(forest.locate([]).cells).toHaveLength(0);
  expect(() => forest.locate([1, 2])).toThrow(InputError);
  expect(() => forest.locate([[0], [0], [0]] as never)).toThrow(InputError);
});

/** A quarter of a ring, or of a shell in 3D, of radius 1. Its cells are as wide as they are in the unit mesh. */
const thinArc = (thickness: number) => (point: Float64Array) => {
  const [radius, angle, lift] = [1 + thickness * point[1]!, 1.5 * point[0]!, 0.8 * point[2]!];
  point.set(
    [Math.cos(angle) * Math.cos(lift), Math.sin(angle) * Math.cos(lift), Math.sin(lift)].map((x) => radius * x),
  );
};

test.each([...FLATS, 'brick:1x1x1', 'cube:tet', 'cube:prism'])(
  'no point is lost in thin curved cells of %s',
  (name) => {
    for (const thickness of [1e-3, 1e-6]) {
      const forest = uniform(createMesh(name, { geometry: thinArc(thickness) }), 1);
      const cells = forest
        .refine((cell) => cell.index === 0, { maxLevel: 2 })
        .balance('edge')
        .transition('conforming');
      expect(locateAll(cells, insidePoints(cells)).every((cell, i) => cell === i)).toBe(true);
      locateAll(forest, rimPoints(forest, 5));
    }
  },
);

test('points are found in shells and beams beside a solid, and on the solid where a shell covers it', () => {
  const vertices = [
    ...Array.from({ length: 8 }, (_, i) => [i & 1, (i >> 1) & 1, i >> 2]),
    [2, 0, 1],
    [2, 1, 1],
    [3, 1, 2],
  ];
  const cells = [
    { shape: 'quad', vertices: [4, 5, 6, 7] },
    { shape: 'quad', vertices: [5, 8, 7, 9] },
    { shape: 'line', vertices: [9, 10] },
    { shape: 'hex', vertices: [0, 1, 2, 3, 4, 5, 6, 7] },
  ] as const;
  const forest = uniform(createMesh({ vertices, cells }), 1);
  const found = forest.locate([0.3, 0.3, 1, 1.7, 0.3, 1, 2.2, 1, 1.2, 1.7, 0.3, 0.9]).cells;
  expect(Array.from(found, (cell) => cell >= 0 && forest.cell(cell).shape)).toEqual(['hex', 'quad', 'line', false]);
});
