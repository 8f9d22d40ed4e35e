import { simulateRanks } from '@coppice/kernel';
import { entityCentres, signedVolume } from '@coppice/scheme';
import { expect, test } from 'vitest';
import {
  createMesh,
  cylinder,
  distributeMesh,
  geometryFrom,
  InputError,
  readMesh,
  SHAPES,
  sphere,
  uniform,
} from '@coppice/facade';
import type { CellMesh, CoarseMesh, MeshData } from '@coppice/facade';
import { hasShared, sharedPath } from '../../../../test/support/environment.js';
import { FLATS, moved, SOLIDS, subdivided, total, unmatchedFaces } from './support.js';

/** A quarter of a pipe with radii 1 and 2, and a sixth of a shell with the same radii. */
const toPipe = (x: number, y: number, z: number) => [
  (1 + x) * Math.cos((y * Math.PI) / 2),
  (1 + x) * Math.sin((y * Math.PI) / 2),
  z,
];
const toShell = (x: number, y: number, z: number) =>
  [1, 2 * y - 1, 2 * z - 1].map((value) => ((1 + x) * value) / Math.hypot(1, 2 * y - 1, 2 * z - 1));
const pipe = (name: string) => moved(subdivided(name, 1), toPipe);
const walls = [cylinder({ radius: 1 }), cylinder({ radius: 2 })];

const volumeAt = (mesh: CoarseMesh, level: number) => total(uniform(mesh, level).volumes());
function expectSecondOrder(mesh: CoarseMesh, exact: number, level = 2) {
  const order = Math.log2((volumeAt(mesh, level) - exact) / (volumeAt(mesh, level + 1) - exact));
  expect(order).toBeGreaterThan(1.9);
  expect(order).toBeLessThan(2.5);
}

function countInvalid(cells: CellMesh) {
  let count = 0;
  cells.forEachCell((cell) => {
    count += Number(!(cell.scaledJacobian > 0) || signedVolume(cell.shapeId, cell.corners) < 0 !== cell.mirrored);
  });
  return count;
}

const conforming = (mesh: CoarseMesh) =>
  uniform(mesh)
    .refine((cell) => cell.tree % 5 === 0, { maxLevel: 2 })
    .balance('corner')
    .transition('conforming');

test.each([...FLATS, ...SOLIDS])('the volume of a pipe made of %s converges at second order', (name) => {
  expectSecondOrder(createMesh(pipe(name), { geometry: walls }), 0.75 * Math.PI);
});

test.each(SOLIDS)('so does that of a spherical shell made of %s', (name) => {
  const geometry = [sphere({ radius: 1 }), sphere()];
  expectSecondOrder(createMesh(moved(subdivided(name, 1), toShell), { geometry }), (14 * Math.PI) / 9);
});

test.each([...FLATS, ...SOLIDS])(
  'a conforming pipe of %s is watertight, with valid leaves and its nodes on the walls',
  (name) => {
    const cells = conforming(createMesh(pipe(name), { geometry: walls }));
    const sides = [
      ([x, y]: number[]) => Math.hypot(x!, y!) - 1,
      ([x, y]: number[]) => Math.hypot(x!, y!) - 2,
      ...[0, 1, 2].slice(0, cells.mesh.dimension).map((axis) => (point: number[]) => point[axis]!),
      ([, , z]: number[]) => z! - 1,
    ];
    const open = unmatchedFaces(cells);
    expect(open.length).toBeGreaterThan(8);
    expect(open.filter((face) => !sides.some((side) => face.every((point) => Math.abs(side(point)) < 1e-14)))).toEqual(
      [],
    );
    expect(countInvalid(cells.forest)).toBe(0);
    let turnedOver = 0;
    cells.forEachCell(
      (cell) => void (turnedOver += Number(signedVolume(cell.shapeId, cell.corners) < 0 !== cell.mirrored)),
    );
    expect(turnedOver).toBe(0);
  },
);

test.each(SOLIDS)('cells of %s stay valid far down, at a curved wall and at the corners of trees', (name) => {
  const mesh = createMesh(pipe(name), { geometry: walls });
  const spots = [toPipe(0, 0.23, 0.4), toPipe(1, 0.5, 0.5), toPipe(0.5, 0.5, 0.5)];
  const forest = uniform(mesh).refine(
    (cell) => spots.some(([x, y, z]) => Math.hypot(cell.x - x!, cell.y - y!, cell.z - z!) < 0.7 * cell.h),
    { maxLevel: 14 },
  );
  expect(forest.levels).toContain(14);
  expect(countInvalid(forest)).toBe(0);
});

test('one cube becomes a slanted cylinder with flat ends, or a ball', () => {
  const turned = moved(createMesh('cube:hex').data, (x, y, z) => [0.6 * x + 0.8 * z, y, 0.6 * z - 0.8 * x]);
  expectSecondOrder(
    createMesh(turned, { geometry: cylinder({ axis: [4, 0, 3], point: [0.3, 0.5, -0.4] }) }),
    Math.PI / 2,
    3,
  );
  expectSecondOrder(
    createMesh('cube:hex', { geometry: sphere({ centre: [0.5, 0.5, 0.5] }) }),
    (Math.PI * Math.sqrt(3)) / 2,
    3,
  );
});

test('the ends of a cylinder stay flat even if all their corners lie on the wall', () => {
  expectSecondOrder(createMesh('cube:prism', { geometry: cylinder({ point: [0.5, 0.5] }) }), Math.PI / 2, 3);
});

test('a group picks the faces, and gives the radius', () => {
  const data = moved(createMesh('brick:1x2').data, (x, y) => toPipe(x, y / 2, 0));
  expectSecondOrder(createMesh(data, { geometry: cylinder({ group: 'xmax' }) }), Math.PI - Math.SQRT1_2);
});

test('surfaces and curves are bent as a whole', () => {
  const vertices = SHAPES[4]!.corners.map((id) =>
    [id & 1, (id >> 1) & 1, id >> 2].map((bit) => (2 * bit - 1) / Math.sqrt(3)),
  );
  const quads = SHAPES[4]!.faces.map((face) => ({ shape: 'quad' as const, vertices: face }));
  const mesh = createMesh({ vertices, cells: quads }, { geometry: sphere() });
  expectSecondOrder(mesh, 4 * Math.PI, 3);
  const cells = conforming(mesh);
  expect(unmatchedFaces(cells)).toEqual([]);
  const at = cells.nodes(2).coordinates();
  for (let i = 0; i < at.length; i += 3) expect(Math.hypot(...at.subarray(i, i + 3))).toBeCloseTo(1, 14);
  const arc = moved(createMesh('line').data, (x) => toPipe(0, x, 0));
  expectSecondOrder(createMesh(arc, { geometry: sphere() }), Math.PI / 2);
});

test("a user's map bends the whole mesh", () => {
  const geometry = (point: Float64Array) => point.set(toPipe(point[0]!, point[1]!, point[2]!));
  expectSecondOrder(createMesh('cube:hybrid', { geometry }), 0.75 * Math.PI);
  expect(() => volumeAt(createMesh('line', { geometry: (point) => void (point[0] = NaN) }), 0)).toThrow(InputError);
});

const quadratic = (x: number, y: number, z: number) => [
  x + 0.1 * y * y + 0.05 * x * z,
  y + 0.1 * x * x - 0.1 * z * z,
  z + 0.1 * x * y + 0.1 * z * z,
];

/** A built-in mesh under `quadratic`, with middle nodes on the entities up to that dimension. */
function secondOrder(name: string, upTo: number): MeshData {
  const mesh = createMesh(name);
  const vertices = Array.from(mesh.data.vertices);
  const middles: number[] = [];
  uniform(mesh).forEachCell((cell) => {
    const centres = entityCentres(cell.shapeId);
    SHAPES[cell.shapeId]!.entities.forEach(({ dimension }, i) => {
      if (dimension > upTo) middles.push(-1);
      else if (dimension > 0)
        middles.push(vertices.push(...cell.pointAt(centres[3 * i]!, centres[3 * i + 1]!, centres[3 * i + 2]!)) / 3 - 1);
    });
  });
  return moved(
    { ...mesh.data, vertices: Float64Array.from(vertices), midVertices: Int32Array.from(middles) },
    quadratic,
  );
}

test.each(['line', ...FLATS, ...SOLIDS])('full and serendipity cells of %s reproduce a quadratic map', (name) => {
  const exact = uniform(createMesh(name, { geometry: (p) => p.set(quadratic(p[0]!, p[1]!, p[2]!)) }), 2)
    .points()
    .coordinates();
  const errorOf = (mesh: CoarseMesh) =>
    Math.max(
      ...uniform(mesh, 2)
        .points()
        .coordinates()
        .map((value, i) => Math.abs(value - exact[i]!)),
    );
  for (const upTo of [1, 3]) expect(errorOf(createMesh(secondOrder(name, upTo)))).toBeLessThan(1e-14);
  expect(errorOf(createMesh(secondOrder(name, 3), { geometry: false }))).toBeGreaterThan(1e-3);
});

test('no gap opens between a second-order cell and a first-order one', () => {
  const data = secondOrder('cube:hybrid', 3);
  const mixed = { ...data, midVertices: data.midVertices!.map((vertex, i) => (i < 33 ? -1 : vertex)) };
  expect(unmatchedFaces(uniform(createMesh(mixed), 1))).toHaveLength(
    unmatchedFaces(uniform(createMesh('cube:hybrid'), 1)).length,
  );
});

test.skipIf(!hasShared)("Gmsh's 20-node hexes follow their quarter pipe", async () => {
  const mesh = await readMesh(sharedPath('meshes/public/petsc-gmsh-hex-20node.msh'));
  const rounded = createMesh(mesh.data, { geometry: ['inner', 'outer'].map((group) => cylinder({ group })) });
  expect(volumeAt(mesh, 0)).toBeCloseTo(0.75, 9);
  expect(volumeAt(mesh, 3)).toBeGreaterThan(0.78);
  expect(volumeAt(mesh, 3)).toBeCloseTo(volumeAt(rounded, 3), 2);
});

test('a description rebuilds its geometry through JSON', () => {
  const meshes = [
    createMesh(pipe('cube:tet'), { geometry: walls }),
    createMesh(pipe('cube:tet'), { geometry: cylinder() }),
    createMesh(secondOrder('cube:hex', 1)),
    createMesh(secondOrder('cube:hex', 1), { geometry: false }),
  ];
  for (const mesh of meshes) {
    const geometry = geometryFrom(JSON.parse(JSON.stringify(mesh.geometry!.description)));
    expect(uniform(createMesh(mesh.data, { geometry }), 1).centres()).toEqual(uniform(mesh, 1).centres());
  }
});

test("each rank's part of a distributed mesh is curved as the whole is", () => {
  const cases = [
    {
      data: moved(createMesh('brick:2x12x1').data, (x, y, z) => toPipe(x / 2, y / 12, z)),
      options: { geometry: walls },
    },
    { data: secondOrder('brick:12x1x1', 1), options: {} },
  ];
  for (const { data, options } of cases) {
    const parts = simulateRanks(4, (communicator) => {
      const mesh = distributeMesh(communicator.rank === 0 ? data : undefined, communicator, options);
      return Array.from(uniform(mesh, 2, { communicator }).centres());
    });
    expect(parts.flat()).toEqual(Array.from(uniform(createMesh(data, options), 2).centres()));
  }
});

test('a geometry that fits nothing, or makes no sense, is refused', () => {
  expect(() => createMesh('cube:hex', { geometry: sphere({ radius: 3 }) })).toThrow(
    /no boundary face lies on the sphere of radius 3/,
  );
  expect(() => createMesh('cube:hex', { geometry: cylinder({ group: 'wall' }) })).toThrow(/no group "wall"/);
  for (const description of [
    null,
    { kind: 'cone' },
    { kind: 'sphere', radius: -1 },
    { kind: 'cylinder', axis: [0] },
    [7],
  ])
    expect(() => geometryFrom(description as never)).toThrow(InputError);
  expect(() => createMesh('cube:hex', { geometry: 'round' as never })).toThrow(InputError);
  expect(() => createMesh({ ...secondOrder('line', 1), midVertices: Int32Array.of(9) })).toThrow(
    /middle vertex of cell 0/,
  );
});
