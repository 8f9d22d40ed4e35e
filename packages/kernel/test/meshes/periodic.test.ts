import { expect, test } from 'vitest';
import { createMesh, InputError, readMesh, uniform } from '@coppice/facade';
import type { CellMesh, CoarseMesh } from '@coppice/facade';
import { hasShared, sharedPath } from '../../../../test/support/environment.js';
import { moved, random, subdivided } from './support.js';

function boundaryArea(cells: CellMesh) {
  let area = 0;
  cells.forEachFace((face) => void (area += face.neighbour < 0 ? face.area : 0));
  return area;
}

const refinedAtOrigin = (mesh: CoarseMesh, maxLevel: number) =>
  uniform(mesh).refine(
    ({ corners }) => corners.some((_, i) => i % 3 === 0 && Math.hypot(...corners.subarray(i, i + 3)) < 1e-9),
    { maxLevel },
  );

test('a doubly periodic square refined at a corner has 13 leaves, 28 with face and 31 with corner balance', () => {
  const forest = refinedAtOrigin(createMesh('square:quad', { periodic: ['x', 'y'] }), 4);
  expect([forest, forest.balance('face'), forest.balance('corner')].map((f) => f.leafCount)).toEqual([13, 28, 31]);
});

test.each(['line', 'square:quad', 'square:triangle', 'cube:hex', 'cube:tet', 'cube:prism'])(
  '%s, one cell wide and periodic in all directions, is a torus',
  (name) => {
    const { dimension } = createMesh(name);
    const mesh = createMesh(name, { periodic: (['x', 'y', 'z'] as const).slice(0, dimension) });
    for (const level of [0, 1, 2]) expect(uniform(mesh, level).nodes().count).toBe(2 ** (level * dimension));
    const forest = refinedAtOrigin(mesh, 3).balance('corner');
    for (const cells of [forest, forest.transition('conforming')]) {
      expect(boundaryArea(cells)).toBe(0);
      expect(cells.nodes().onBoundary()).toHaveLength(0);
    }
  },
);

test.each([1e-6, 1, 1e6])('sides are found at size %d, in spite of noise', (size) => {
  const next = random(1);
  const data = moved(subdivided('cube:tet', 2), (...point) => point.map((value) => size * (3 + value + 1e-6 * next())));
  expect(boundaryArea(uniform(createMesh(data, { periodic: ['x', 'z'] }), 1)) / size ** 2).toBeCloseTo(2, 4);
});

test('a translation joins slanted sides, and not a wall that it slides along itself', () => {
  const data = moved(createMesh('brick:4x2').data, (x, y) => [x + y / 2, y, 0]);
  expect(boundaryArea(uniform(createMesh(data, { periodic: [{ translation: [-4, 0] }] })))).toBeCloseTo(8, 12);
  expect(() => createMesh(data, { periodic: [{ translation: [1, 0] }] })).toThrow(/joins no faces/);
  expect(() => createMesh(data, { periodic: ['x'] })).toThrow(/joins no faces/);
});

test.each(['cube:hex', 'cube:prism', 'square:quad'])(
  'a quarter turn joins two sides of %s that meet on its axis',
  (name) => {
    const data = moved(createMesh(name).data, (x, y, z) => [x + 2, y + 1, z]);
    const mesh = createMesh(data, { periodic: [{ rotation: 'z', point: [2, 1], angle: Math.PI / 2 }] });
    const forest = uniform(mesh, 1)
      .refine((cell) => cell.y < 1.2 && cell.x > 2.7, { maxLevel: 3 })
      .balance('corner');
    const cells = forest.transition('conforming');
    expect(boundaryArea(cells)).toBeCloseTo(2 * mesh.dimension - 2, 12);
    expect(uniform(mesh, 2).nodes().count).toBe(21 * (mesh.dimension === 3 ? 5 : 1));
  },
);

test('a sector one cell wide closes by a rotation and a translation at once', () => {
  const polar = (x: number, y: number, z: number) => [(1 + x) * Math.cos(y / 2), (1 + x) * Math.sin(y / 2), z];
  const data = moved(createMesh('brick:2x1x1').data, polar);
  const mesh = createMesh(data, { periodic: [{ rotation: [0, 0, -3], angle: 0.5 }, 'z'] });
  expect(uniform(mesh, 2).nodes().count).toBe(9 * 4 * 4);
  expect(boundaryArea(uniform(mesh, 1))).toBeCloseTo(8 * Math.sin(0.25), 12);
});

test('sides that are meshed differently are refused, by cell and nodes', () => {
  for (const map of ['x', { translation: [1, 0, 0] }, { translation: [-1, 0, 0] }] as const)
    expect(() => createMesh('cube:pyramid', { periodic: [map] })).toThrow(
      /do not match: the face with nodes .* of cell \d/,
    );
});

test('maps that make no sense are refused', () => {
  const maps = [
    ['z'],
    ['w'],
    'x',
    [null],
    [{ translation: [0, 0] }],
    [{ translation: [NaN] }],
    [{ rotation: 'z' }],
    [{ rotation: [0], angle: 1 }],
  ];
  for (const periodic of maps)
    expect(() => createMesh('square:quad', { periodic: periodic as never })).toThrow(InputError);
});

test.skipIf(!hasShared)(
  "Gmsh's periodic section joins the same sides as the axes do, unless it is turned off",
  async () => {
    const path = sharedPath('meshes/public/petsc-square_periodic.msh');
    const [own, apart] = [await readMesh(path), await readMesh(path, { periodic: false })];
    expect([own.periodic, apart.periodic]).toEqual([true, false]);
    expect(boundaryArea(uniform(own, 1))).toBe(0);
    expect(uniform(createMesh(apart.data, { periodic: ['x', 'y'] }), 1).nodes().count).toBe(
      uniform(own, 1).nodes().count,
    );
  },
);
