import { SHAPES, createMesh, faceCornerMap, uniform } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { balanceByRipple, contacts, leastContact, pointsOf, solids } from './brute-force.js';
import { LAYOUTS, randomForest, randomMesh, seeded, sum } from './random-meshes.js';

const ADJACENCIES = ['face', 'edge', 'corner'];

// The volumes are worked out by hand.
const CASES = [
  ...[1, 2].map((seed) => ({ name: 'lines', seed, volume: 4, make: (random) => randomMesh(LAYOUTS.line, random) })),
  ...[1, 2, 3].map((seed) => ({
    name: 'a plane',
    seed,
    volume: 3.5,
    make: (random) => randomMesh(LAYOUTS.plane, random),
  })),
  ...[1, 2, 3, 4].map((seed) => ({
    name: 'all 3D shapes',
    seed,
    volume: 8 + 8 + 4 + 4 + 2 / 3 + 4 / 3,
    make: (random) => randomMesh(LAYOUTS.space, random),
  })),
  {
    name: 'Hilbert hexes',
    seed: 1,
    volume: 3,
    make: (random) => randomMesh(LAYOUTS.cubes, random, { schemes: ['hex-hilbert'] }),
  },
  {
    name: 'Peano quads',
    seed: 1,
    volume: 3,
    make: (random) => randomMesh(LAYOUTS.squares, random, { schemes: ['quad-peano'] }),
  },
  {
    name: 'Peano hexes',
    seed: 1,
    volume: 3,
    rounds: 3,
    make: (random) => randomMesh(LAYOUTS.cubes, random, { schemes: ['hex-peano'] }),
  },
  { name: '2.5D hexes', seed: 1, volume: 8, make: () => createMesh('brick:2x2x2', { schemes: ['hex-layered'] }) },
  { name: '2.5D prisms', seed: 1, volume: 1, make: () => createMesh('cube:prism', { schemes: ['prism-layered'] }) },
  {
    name: 'Morton beside Hilbert',
    seed: 1,
    volume: 3,
    make: (random) =>
      randomMesh(LAYOUTS.cubes, random, { schemeOfTree: (tree) => (tree === 1 ? 'hex-hilbert' : undefined) }),
  },
];

const near = (a, b) => a.every((value, axis) => Math.abs(value - b[axis]) < 1e-12);
const faceCorners = (cell, face) => SHAPES[cell.shapeId].faces[face].map((corner) => pointsOf(cell.corners)[corner]);

describe.each(CASES)('a random forest on $name, seed $seed', ({ seed, volume, make, rounds }) => {
  const random = seeded(seed);
  const forest = randomForest(make(random), random, rounds ?? 4, rounds ? 1 : 2);
  const { dimension } = forest.mesh;
  const leaves = solids(forest);
  const touching = contacts(leaves);

  test("has its coarse mesh's volume", () => expect(sum(forest.volumes())).toBeCloseTo(volume, 12));

  test.each(ADJACENCIES)('has the %s neighbours that coordinates give', (adjacency) => {
    const expected = leaves.map(() => []);
    for (const { fine, coarse, dimension: shared } of touching) {
      if (shared < leastContact(adjacency, dimension)) continue;
      expected[fine].push(coarse);
      expected[coarse].push(fine);
    }
    const found = leaves.map((_, leaf) => forest.neighbours(leaf, adjacency).map(({ index }) => index));
    expect(found).toEqual(expected.map((list) => list.toSorted((a, b) => a - b)));
  });

  test('has, at each corner, the leaves that hold that point', () => {
    leaves.forEach(({ corners }, leaf) => {
      const around = touching.flatMap(({ fine, coarse }) => (fine === leaf ? [coarse] : coarse === leaf ? [fine] : []));
      const corner = leaf % corners.length;
      const expected = around.filter((other) => leaves[other].holds(corners[corner])).toSorted((a, b) => a - b);
      expect(forest.neighbours(leaf, 'corner', corner).map(({ index }) => index)).toEqual(expected);
    });
  });

  test('lists every face once, with the face numbers and corners of both sides', () => {
    const found = [];
    forest.forEachFace((face) => {
      const { cell, cellFace, neighbour, neighbourFace } = face;
      if (neighbour < 0) return expect(forest.neighbours(cell, 'face', cellFace)).toEqual([]);
      found.push([cell, neighbour].toSorted((a, b) => a - b).join());
      expect(face.hanging).toBe(leaves[cell].level > leaves[neighbour].level);
      expect(forest.neighbours(cell, 'face', cellFace)).toEqual([{ index: neighbour, dualFace: neighbourFace }]);
      const own = faceCorners(face.cellSide(), cellFace);
      const inNeighbour = new Float64Array(12);
      face.cornersInNeighbour(inNeighbour);
      const seen = own.map((_, i) => face.neighbourSide().pointAt(...inNeighbour.subarray(3 * i, 3 * i + 3)));
      expect(own.every((point, i) => near(point, seen[i]))).toBe(true);
      if (face.hanging) return;
      const theirs = faceCorners(face.neighbourSide(), neighbourFace);
      expect(faceCornerMap(own.length, face.orientation).every((other, i) => near(own[i], theirs[other]))).toBe(true);
    });
    const expected = touching.filter((pair) => pair.dimension === dimension - 1);
    expect(found.toSorted()).toEqual(
      expected.map(({ fine, coarse }) => [fine, coarse].toSorted((a, b) => a - b).join()).toSorted(),
    );
  });

  test.each(ADJACENCIES)('gets the least %s balance', (adjacency) => {
    expect(forest.balance(adjacency).levels).toEqual(balanceByRipple(forest, adjacency).levels);
  });
});

test.each([1, 2, 3])('the part and orientation of a hanging quad place it in the coarse face, seed %i', (seed) => {
  const random = seeded(seed);
  const forest = randomForest(randomMesh(LAYOUTS.cubes, random), random).balance();
  let hanging = 0;
  forest.forEachFace((face) => {
    if (!face.hanging) return;
    hanging++;
    const [origin, alongU, alongV] = faceCorners(face.neighbourSide(), face.neighbourFace);
    const own = faceCorners(face.cellSide(), face.cellFace);
    faceCornerMap(4, face.orientation).forEach((corner, i) => {
      const [u, v] = [((face.part & 1) + (corner & 1)) / 2, ((face.part >> 1) + (corner >> 1)) / 2];
      expect(own[i]).toEqual(
        origin.map((value, axis) => value + u * (alongU[axis] - value) + v * (alongV[axis] - value)),
      );
    });
  });
  expect(hanging).toBeGreaterThan(50);
});

test.each([1, 2, 3])('the leaves of twisted cells tile them exactly, seed %i', (seed) => {
  const random = seeded(seed);
  const mesh = randomMesh(LAYOUTS.space, random, {}, (point) => point.map((value) => value + 0.3 * random()));
  const forest = randomForest(mesh, random);
  expect(sum(forest.volumes())).toBeCloseTo(sum(uniform(mesh).volumes()), 11);
  // Gauss: the flux of a constant out of each leaf is nothing, also through hanging faces.
  const flux = new Float64Array(forest.leafCount);
  forest.forEachFace(({ cell, neighbour, area, nx, ny, nz }) => {
    flux[cell] += area * (nx + 2 * ny + 3 * nz);
    if (neighbour >= 0) flux[neighbour] -= area * (nx + 2 * ny + 3 * nz);
  });
  expect(Math.max(...flux.map(Math.abs))).toBeLessThan(1e-12);
});

test.each([
  ['an edge', 'hex 110 210 120 220 111 211 121 221', [16, 23, 23]],
  ['a corner', 'hex 111 211 121 221 112 212 122 222', [16, 16, 23]],
])('balance reaches a cube that shares only %s as far as its kind says', (_, second, expected) => {
  const mesh = randomMesh(`hex 000 100 010 110 001 101 011 111, ${second}`, seeded(5));
  const atCorner = (cell) => cell.x < 1 && pointsOf(cell.corners).some((point) => near(point, [1, 1, 1]));
  const forest = uniform(mesh).refine(atCorner, { maxLevel: 2 });
  expect([forest.leafCount, ...ADJACENCIES.map((across) => forest.balance(across).leafCount)]).toEqual([
    16,
    ...expected,
  ]);
});

describe.each([
  ['line', 'line-morton'],
  ['square:quad', 'quad-morton'],
  ['square:quad', 'quad-hilbert'],
  ['square:quad', 'quad-peano'],
  ['square:triangle', 'triangle-tm'],
  ['cube:hex', 'hex-morton'],
  ['cube:hex', 'hex-hilbert'],
  ['cube:hex', 'hex-peano'],
  ['cube:hex', 'hex-layered'],
  ['cube:tet', 'tet-tm'],
  ['cube:prism', 'prism-tm'],
  ['cube:prism', 'prism-layered'],
  ['cube:pyramid', 'pyramid-tm'],
])('%s with %s', (name, scheme) => {
  test('is refined to level 30 at a point, and balanced', () => {
    const random = seeded(7);
    let forest = uniform(createMesh(name, { schemes: [scheme] }));
    for (let level = 0; level <= 30; level++) {
      const marks = new Uint8Array(forest.leafCount);
      marks[forest.levels.indexOf(level) + (level === 0 ? 0 : Math.floor(2 * random()))] = 1;
      forest = forest.refine(marks);
    }
    expect(Math.max(...forest.levels)).toBe(30);
    for (const across of ADJACENCIES) {
      const balanced = forest.balance(across);
      let jump = 0;
      balanced.forEachFace(({ cell, neighbour }) => {
        if (neighbour >= 0) jump = Math.max(jump, balanced.levels[cell] - balanced.levels[neighbour]);
      });
      expect(jump).toBe(1);
      expect(Math.min(...balanced.volumes())).toBeGreaterThan(0);
      expect(sum(balanced.volumes())).toBeCloseTo(1, 12);
    }
  });
});
