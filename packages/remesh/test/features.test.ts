import { createMesh, cylinder, inspectMesh, sphere } from '@coppice/facade';
import { withPeriodicSides, type GroupData, type MeshData } from '@coppice/kernel';
import { shapeNamed } from '@coppice/scheme';
import { expect, test } from 'vitest';
import { remesh } from '../src/index.js';
import { asMeshData, contentOf, det, openFaces, rows, spans, sum } from './audit.js';
import { box } from './cases.js';

const [TRIANGLE, TET, QUAD] = (['triangle', 'tet', 'quad'] as const).map((name) => shapeNamed(name).id) as [
  number,
  number,
  number,
];
const square = (n: number): MeshData => asMeshData(box(2, n), TRIANGLE);
const cube = (n: number): MeshData => asMeshData(box(3, n), TET);
const mapped = (data: MeshData, map: (point: number[]) => number[]): MeshData => ({
  ...data,
  vertices: Float64Array.from(rows(data.vertices, 3).flatMap(map)),
});
const pointsOf = (data: MeshData, vertices: number[]): number[][] =>
  vertices.map((v) => [...data.vertices.subarray(3 * v, 3 * v + 3)]);
const total = (data: MeshData, simplices: number[][]): number =>
  sum(simplices.map((each) => contentOf(pointsOf(data, each))));
const groupOf = (data: MeshData, name: string): GroupData => data.groups!.find((group) => group.name === name)!;
const where = <T>(items: T[], isIn: (item: T) => boolean): Int32Array =>
  Int32Array.from(items.flatMap((item, i) => (isIn(item) ? i : [])));

test('regions, inner faces with their direction and owners, edges and sets of vertices stay', () => {
  const plain = cube(4);
  const [cells, points] = [rows(plain.cellVertices, 4), rows(plain.vertices, 3)];
  const left = where(cells, (cell) => cell.every((v) => points[v]![0]! <= 0.5));
  // A baffle in part of the plane z = 0.5, which faces up and belongs to the cells below it.
  const baffle = cells.flatMap((cell, owner) => {
    const face = cell.filter((v) => points[v]![2] === 0.5 && points[v]![1]! <= 0.5);
    if (face.length < 3 || cell.some((v) => points[v]![2]! > 0.5)) return [];
    return { owner, face: det(spans(face.map((v) => points[v]!.slice(0, 2)))) > 0 ? face : face.toReversed() };
  });
  const groups: GroupData[] = [
    { name: 'left', dimension: 3, members: left },
    {
      name: 'baffle',
      dimension: 2,
      members: Int32Array.from(baffle.flatMap(({ face }) => face)),
      sizes: new Uint8Array(baffle.length).fill(3),
      owners: Int32Array.from(baffle, ({ owner }) => owner),
    },
    { name: 'wire', dimension: 1, members: Int32Array.of(41, 42, 42, 43) },
    { name: 'floor', dimension: 0, members: where(points, ([, , z]) => z === 0) },
    { name: 'probe', dimension: 0, members: Int32Array.of(93) },
  ];
  const { mesh } = remesh({ ...plain, groups }, ([x]) => 0.12 + 0.3 * x!, { passes: 3 });
  const after = rows(mesh.cellVertices, 4);
  expect(total(mesh, after)).toBeCloseTo(1, 10);
  expect(
    total(
      mesh,
      Array.from(groupOf(mesh, 'left').members, (cell) => after[cell]!),
    ),
  ).toBeCloseTo(0.5, 10);
  const { members, owners } = groupOf(mesh, 'baffle');
  expect(
    sum(rows(members, 3).map((face) => det(spans(pointsOf(mesh, face).map((point) => point.slice(0, 2)))) / 2)),
  ).toBeCloseTo(0.5, 12);
  rows(members, 3).forEach((face, i) => {
    const apex = after[owners![i]!]!.filter((vertex) => !face.includes(vertex));
    expect(pointsOf(mesh, apex).map(([, , z]) => z! < 0.5)).toEqual([true]);
  });
  expect(sum(rows(groupOf(mesh, 'wire').members, 2).map((edge) => spans(pointsOf(mesh, edge))[0]![0]!))).toBeCloseTo(
    0.5,
    12,
  );
  expect(groupOf(mesh, 'floor').members).toEqual(where(rows(mesh.vertices, 3), ([, , z]) => z === 0));
  expect(pointsOf(mesh, [...groupOf(mesh, 'probe').members])).toEqual([points[93]]);
  expect(inspectMesh(mesh).problems).toEqual([]);
});

test('the foot of a shallow ramp stays', () => {
  const ramp = mapped(square(8), ([x, y]) => [x!, y! + 0.1 * Math.max(0, x! - 0.375) * (1 - y!), 0]);
  const { mesh } = remesh(ramp, () => 0.29);
  expect(total(mesh, rows(mesh.cellVertices, 3))).toBeCloseTo(1 - 0.05 * 0.625 ** 2, 12);
});

test('cells of other shapes and those of a kept group pass through', () => {
  const plain = square(4);
  const triangles = rows(plain.cellVertices, 3).slice(8);
  const quads = [0, 1, 2, 3].map((i) => [i, i + 1, i + 5, i + 6]);
  const data: MeshData = {
    vertices: plain.vertices,
    shapes: Uint8Array.from([...quads.map(() => QUAD), ...triangles.map(() => TRIANGLE)]),
    cellVertices: Int32Array.from([...quads, ...triangles].flat()),
    groups: [{ name: 'core', dimension: 2, members: Int32Array.of(14, 15) }],
  };
  const { mesh, keptCells, cellOrigins } = remesh(data, () => 0.08, { keep: ['core'] });
  expect([...cellOrigins.subarray(0, keptCells)]).toEqual([0, 1, 2, 3, 14, 15]);
  expect(pointsOf(mesh, [...mesh.cellVertices.subarray(0, 22)])).toEqual(
    pointsOf(data, [...quads, ...triangles.slice(10, 12)].flat()),
  );
  expect([...groupOf(mesh, 'core').members]).toEqual([4, 5]);
  expect(total(mesh, rows(mesh.cellVertices.subarray(16), 3))).toBeCloseTo(0.75, 12);
  expect(inspectMesh(mesh).problems).toEqual([]);
  expect(() => remesh(data, () => 1, { keep: ['cor'] })).toThrow(/no group "cor".*core/);
});

test.each([2, 3])('periodic sides still match in %iD', (dimension) => {
  const data = withPeriodicSides(dimension === 2 ? square(4) : cube(3), ['x', 'y']);
  const { mesh, report } = remesh(data, ([x, y]) => 0.17 + 0.05 * Math.sin(2 * Math.PI * (x! + y!)), { passes: 3 });
  const points = rows(mesh.vertices, 3);
  expect(report.unitEdges).toBeGreaterThan(0.95);
  mesh.periodic!.forEach((pairs, axis) => {
    expect(pairs.length).toBeGreaterThan(data.periodic![axis]!.length);
    expect(pairs.length / 2).toBe(points.filter((point) => point[axis] === 0).length);
    for (const pair of rows(pairs, 2))
      spans(pointsOf(mesh, pair))[0]!.forEach((step, i) => expect(step).toBeCloseTo(i === axis ? 1 : 0, 12));
  });
  expect(createMesh(mesh).periodic).toBe(true);
  expect(inspectMesh(mesh).problems).toEqual([]);
});

test('new vertices land on the geometry', () => {
  const ring = mapped(cube(3), ([x, y, z]) => [(1 + x!) * Math.cos(y!), (1 + x!) * Math.sin(y!), z!]);
  const { mesh, report } = remesh(
    createMesh(ring, { geometry: [cylinder({ radius: 1 }), cylinder({ radius: 2 })] }),
    () => 0.2,
    { passes: 3 },
  );
  const radii = rows(mesh.vertices, 3).map(([x, y]) => Math.hypot(x!, y!));
  expect(radii.filter((r) => r < 1.03 || r > 1.97).every((r) => Math.abs(r - Math.round(r)) < 1e-12)).toBe(true);
  expect(total(mesh, rows(mesh.cellVertices, 4))).toBeCloseTo(1.5, 2);
  expect(report.leastQuality).toBeGreaterThan(0.4);
});

test('a layer thinner than the sag of a coarse wall is built on the true wall', () => {
  const ring = mapped(square(2), ([x, y]) => [(1 + x!) * Math.cos(1.2 * y!), (1 + x!) * Math.sin(1.2 * y!), 0]);
  const { mesh, report } = remesh(createMesh(ring, { geometry: cylinder({ radius: 1 }) }), ([x, y], tensor) => {
    const r = Math.hypot(x!, y!);
    const [c, s, across, along] = [x! / r, y! / r, (1e-3 + 0.3 * Math.abs(r - 1)) ** -2, 0.03 ** -2];
    tensor.set([c * c * across + s * s * along, c * s * (across - along), s * s * across + c * c * along]);
  });
  expect(Math.min(...rows(mesh.vertices, 3).map(([x, y]) => Math.hypot(x!, y!)))).toBeCloseTo(1, 12);
  expect(report.unitEdges).toBeGreaterThan(0.95);
  expect(report.leastQuality).toBeGreaterThan(0.3);
});

test('a sphere with edges of 0.1395 R has about 1,490 triangles (van Aken 2020)', () => {
  const solid = mapped(cube(4), (point) =>
    point.map((x) => (x - 0.5) / (Math.hypot(...point.map((y) => y - 0.5)) || 1)),
  );
  const faces = openFaces(rows(solid.cellVertices, 4));
  const surface = {
    vertices: solid.vertices,
    shapes: new Uint8Array(faces.length).fill(TRIANGLE),
    cellVertices: Int32Array.from(faces.flat()),
  };
  const { mesh, report } = remesh(createMesh(surface, { geometry: sphere({ radius: 1 }) }), () => 0.1395, {
    passes: 4,
  });
  expect(Math.abs(report.cells / 1490 - 1)).toBeLessThan(0.1);
  expect(report.leastQuality).toBeGreaterThan(0.6);
  expect(openFaces(rows(mesh.cellVertices, 3))).toEqual([]);
  expect(report.vertices - report.cells / 2).toBe(2);
  expect(rows(mesh.vertices, 3).every((point) => Math.abs(Math.hypot(...point) - 1) < 1e-12)).toBe(true);
});

test('the sides of a sector still match, up to its axis', () => {
  const plain = cube(2);
  const cells = rows(plain.cellVertices, 4).filter((cell) => pointsOf(plain, cell).every(([x, y]) => y! <= x!));
  const half = {
    vertices: plain.vertices,
    shapes: new Uint8Array(cells.length).fill(TET),
    cellVertices: Int32Array.from(cells.flat()),
  };
  const sector = mapped(half, ([x, y, z]) => [x! + y! * (Math.cos(0.6) - 1), y! * Math.sin(0.6), z!]);
  const { mesh, report } = remesh(withPeriodicSides(sector, [{ rotation: 'z', angle: 0.6 }]), () => 0.15, {
    passes: 4,
  });
  expect(report.unitEdges).toBeGreaterThan(0.9);
  expect(total(mesh, rows(mesh.cellVertices, 4))).toBeCloseTo(Math.sin(0.6) / 2, 10);
  const faces = openFaces(rows(mesh.cellVertices, 4));
  const images = new Map(rows(mesh.periodic![0]!, 2) as [number, number][]);
  const side = faces.filter((face) => pointsOf(mesh, face).every(([, y]) => Math.abs(y!) < 1e-12));
  expect(total(mesh, side)).toBeCloseTo(1, 10);
  expect(faces).toEqual(expect.arrayContaining(side.map((face) => face.map((vertex) => images.get(vertex)!).sort())));
  expect(inspectMesh(mesh).problems).toEqual([]);
});
