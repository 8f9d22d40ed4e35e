import { createMesh, inspectMesh, type MeshData, type PlainMesh } from '@coppice/facade';
import { expect, test, vi } from 'vitest';
import { EntityMatcher } from '../../src/coarse/topology/match-entities.js';
import { OpenFaces } from '../../src/coarse/topology/open-faces.js';

const ring = (count: number, radius: number, z: number): number[][] =>
  Array.from({ length: count }, (_, i) =>
    [Math.cos, Math.sin].map((f) => radius * f((2 * Math.PI * i) / count)).concat(z),
  );

/** One cell thick, with layers that grow from 1e-6 at the wall. */
function oGrid(count: number): PlainMesh {
  const radii = Array.from({ length: count + 1 }, (_, j) => 1 + 1e-6 * (1e6 ** (j / count) - 1));
  const vertex = (i: number, j: number, k: number): number => (k * (count + 1) + j) * count + (i % count);
  return {
    vertices: [0, 1].flatMap((z) => radii.flatMap((radius) => ring(count, radius, z))),
    cells: Array.from({ length: count * count }, (_, cell) => ({
      shape: 'hex',
      vertices: [0, 1, 2, 3, 4, 5, 6, 7].map((c) =>
        vertex(cell + (c & 1), Math.floor(cell / count) + ((c >> 1) & 1), c >> 2),
      ),
    })),
  };
}

function fan(count: number, ...hubs: number[][]): PlainMesh {
  const rim = (i: number): number => hubs.length + (i % count);
  return {
    vertices: [...hubs, ...ring(count, 1, 0)],
    cells: Array.from({ length: count }, (_, i) => ({
      shape: hubs.length === 1 ? 'triangle' : 'tet',
      vertices: [...hubs.keys(), rim(i), rim(i + 1)],
    })),
  };
}

test.each([
  ['an O-grid with thin layers', () => oGrid(40)],
  ['tets round an edge', () => fan(1500, [0, 0, -1], [0, 0, 1])],
])('in %s, an open face is tested against hardly any other', (_, make) => {
  const holds = vi.spyOn(OpenFaces.prototype, 'holds');
  const { problems, trees } = inspectMesh(make());
  const tests = holds.mock.calls.length;
  holds.mockRestore();
  expect(problems).toEqual([]);
  expect(tests).toBeLessThan(trees);
});

test.each([1, 2])('in a fan round %i vertices, an entity is sought among a few others', (hubs) => {
  const data: MeshData = createMesh(
    fan(
      1500,
      ...[
        [0, 0, -1],
        [0, 0, 1],
      ].slice(0, hubs),
    ),
  ).data;
  const starts = Int32Array.from({ length: 1501 }, (_, cell) => (hubs + 2) * cell);
  const matcher = new EntityMatcher(data, starts, hubs);
  let reads = 0;
  const records = Reflect.get(matcher, 'records') as Int32Array;
  Reflect.set(matcher, 'records', new Proxy(records, { get: (all, at) => (reads++, all[Number(at)]) }));
  for (let spoke = hubs; spoke < hubs + 1500; spoke++)
    expect(matcher.set.starSize(matcher.find([0, 1].slice(0, hubs).concat(spoke), hubs + 1))).toBe(2);
  expect(reads).toBeLessThan(20 * 1500);
});
