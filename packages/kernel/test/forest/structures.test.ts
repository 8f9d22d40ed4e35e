import { createMesh, cylinder, inspectMesh, uniform } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { randomForest, randomMesh, seeded, sum } from './random-meshes.js';
import { STRUCTURES, agree, balanceByRipple, bodies, contacts, directionOf, keyOf, pointsOf } from './structures.js';

const SEEDS = process.env.COPPICE_SLOW === '1' ? Array.from({ length: 16 }, (_, i) => i + 1) : [2];

describe.each(Object.keys(STRUCTURES))('%s', (name) => {
  const forests = (rounds) =>
    SEEDS.map((seed) => {
      const random = seeded(seed);
      const schemes = seed % 2 === 0 ? ['quad-hilbert', 'hex-hilbert'] : [];
      return randomForest(randomMesh(STRUCTURES[name], random, { schemes }), random, rounds);
    });

  test('is sound', () => {
    expect(inspectMesh(forests(0)[0].mesh.data).problems).toEqual([]);
  });

  test.each(['face', 'edge', 'corner'])('balance across %ss refines just the leaves that must be', (across) => {
    for (const forest of forests(3))
      expect(forest.balance(across).levels).toEqual(balanceByRipple(forest, across).levels);
  });

  test('faces join just the cells of one dimension that share one, and corners all that touch', () => {
    for (const forest of forests(3)) {
      const leaves = bodies(forest);
      const all = contacts(leaves);
      const pairs = (list) => list.flatMap(({ fine, coarse }) => [`${fine} ${coarse}`, `${coarse} ${fine}`]).toSorted();
      const expected = pairs(
        all.filter(({ fine, coarse, dimension }) =>
          [fine, coarse].every((leaf) => leaves[leaf].dimension === dimension + 1),
        ),
      );
      const faces = [];
      forest.forEachFace(
        ({ cell, neighbour }) => void (neighbour >= 0 && faces.push({ fine: cell, coarse: neighbour })),
      );
      expect(pairs(faces)).toEqual(expected);
      const asked = (across) =>
        [
          ...new Set(
            leaves.flatMap((_, leaf) => forest.neighbours(leaf, across).map(({ index }) => `${leaf} ${index}`)),
          ),
        ].toSorted();
      expect(asked('face')).toEqual(expected);
      expect(asked('corner')).toEqual(pairs(all));
    }
  });

  test.each([1, 2])('a node of order %i hangs just if it lies in a cell that lacks it', (order) => {
    for (const forest of forests(3)) {
      const [nodes, leaves] = [forest.nodes(order), bodies(forest)];
      const points = pointsOf(nodes.coordinates());
      expect(new Set(points.map(keyOf)).size).toBe(nodes.count);
      const has = (leaf, node) =>
        nodes.cellNodes.subarray(nodes.cellStarts[leaf], nodes.cellStarts[leaf + 1]).includes(node);
      const hanging = points.map((point, node) => leaves.some(({ holds }, leaf) => holds(point) && !has(leaf, node)));
      expect(hanging).toEqual(points.map((_, node) => node >= nodes.independentCount));
      const exact = points.map(([x, y, z]) => (x + 2 * y - 3 * z) ** order);
      const values = Float64Array.from(exact).fill(0, nodes.independentCount);
      nodes.constrain(values);
      expect(Math.max(...exact.map((value, node) => Math.abs(value - values[node])))).toBeLessThan(1e-9);
    }
  });

  test.each(['conforming', 'simplex'])(
    'the transition %s leaves all cells joined, and facing as their trees do',
    (scheme) => {
      for (const forest of forests(3)) {
        const mesh = forest.balance('edge').transition(scheme);
        const [cells, roots] = [bodies(mesh), bodies(uniform(forest.mesh))];
        // Middle nodes show too whether a skin and its face are cut along the same diagonals.
        for (const nodes of [mesh.points(), mesh.nodes(2)]) {
          const points = pointsOf(nodes.coordinates());
          expect(new Set(points.map(keyOf)).size).toBe(nodes.count);
          const strays = cells.filter(
            ({ holds }, cell) => points.filter(holds).length !== nodes.cellStarts[cell + 1] - nodes.cellStarts[cell],
          );
          expect(strays).toEqual([]);
        }
        const cornerKeys = cells.map(({ corners }) => new Set(corners.map(keyOf)));
        cells.forEach(({ corners, dimension, tree, mirrored }) => {
          if (dimension === 3) return;
          const direction = directionOf(corners).map((value) => (mirrored ? -value : value));
          expect(agree(direction, directionOf(roots[tree].corners))).toBe(true);
          const centre = [0, 1, 2].map((axis) => sum(corners.map((corner) => corner[axis])) / corners.length);
          const loose = cells.some(
            ({ holds }, other) => holds(centre) && !corners.every((corner) => cornerKeys[other].has(keyOf(corner))),
          );
          expect(loose).toBe(false);
        });
        roots.forEach(({ volume }, tree) =>
          expect(sum(cells.filter((cell) => cell.tree === tree).map((cell) => cell.volume))).toBeCloseTo(volume, 10),
        );
        let area = 0;
        mesh.forEachFace((face) => void (area += face.neighbour < 0 ? face.area : 0));
        uniform(forest.mesh).forEachBoundaryFace((face) => void (area -= face.area));
        expect(area).toBeCloseTo(0, 10);
      }
    },
  );
});

const CUBE = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => [corner & 1, (corner >> 1) & 1, corner >> 2]);
const skinned = {
  vertices: CUBE,
  cells: [
    { shape: 'quad', vertices: [0, 1, 2, 3] },
    { shape: 'hex', vertices: [0, 1, 2, 3, 4, 5, 6, 7] },
  ],
  groups: [{ name: 'all', cells: [0, 1] }],
};

test('a region of solids and shells is a group for each, of one name', () => {
  const mesh = createMesh(skinned);
  expect([mesh.dimension, mesh.mixed, mesh.branched]).toEqual([3, true, false]);
  expect(mesh.groups).toEqual([
    { name: 'all', tag: 1, dimension: 3 },
    { name: 'all', tag: 2, dimension: 2, ofCells: true },
  ]);
  expect(uniform(mesh).refine((cell) => cell.inGroup('region:all'), { maxLevel: 1 }).leafCount).toBe(12);
});

test('a skin must be cut as its face is', () => {
  expect(() => createMesh(skinned, { schemes: ['quad-peano'] })).toThrow(/would split their common/);
});

test('a shell beside a solid follows a cylinder, and a tie across it stays straight', () => {
  const ring = (radius, z) => [0, 1].map((end) => [radius * (1 - end), radius * end, z]);
  const vertices = [...ring(1, 0), ...ring(2, 0), ...ring(1, 1), ...ring(2, 1), ...ring(1, 2), [-1, 0, 2]];
  const cells = [
    { shape: 'hex', vertices: [0, 1, 2, 3, 4, 5, 6, 7] },
    { shape: 'quad', vertices: [4, 5, 8, 9] },
    { shape: 'line', vertices: [9, 10] },
  ];
  const all = bodies(uniform(createMesh({ vertices, cells }, { geometry: cylinder({ radius: 1 }) }), 2));
  const cornersOf = (tree) => all.filter((cell) => cell.tree === tree).flatMap(({ corners }) => corners);
  for (const [x, y] of cornersOf(1)) expect(Math.hypot(x, y)).toBeCloseTo(1, 12);
  for (const [x, y] of cornersOf(2)) expect(y - x).toBeCloseTo(1, 12);
});

test('a shell that lies on a face without matching it is a crack', () => {
  const halved = { vertices: CUBE, cells: [skinned.cells[1], { shape: 'triangle', vertices: [0, 1, 3] }] };
  expect(inspectMesh(halved).problems).toMatchObject([{ kind: 'unmatched-face', cells: [1, 0] }]);
  const codes = [];
  for (const source of [skinned, halved]) createMesh(source, { onNote: ({ code }) => codes.push(code) });
  expect(codes).toEqual(['crack']);
});
