import { describe, expect, test } from 'vitest';
import {
  createMesh,
  cylinder,
  decodeCheckpoint,
  distributeMesh,
  encodeMesh,
  finishCells,
  readMeshData,
} from '@coppice/facade';
import { smooth, sphere, surface, uniform, type CellMesh, type MeshData } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { hasShared, sharedPath } from '../../../../test/support/environment.js';
import { scrambled } from '../../../io/test/output/support.js';
import { moved, subdivided, unmatchedFaces } from '../meshes/support.js';
import { HEIGHTS, domed, onFloor, ring, swept } from './walls.js';
import { facesIn, firstHeights, measure, parse, worstJacobian } from './written.js';
import { thorough } from '../../../../test/support/thorough.js';

const SLOW = process.env.COPPICE_SLOW === '1';

const written = (cells: CellMesh) => parse(encodeMesh('msh', cells, { order: 1 }));
const offCylinder = ([x, y]) => Math.abs(Math.hypot(x, y) - 1);
const offSphere = (point) => Math.abs(Math.hypot(...point) - 1);

/** The greatest distance of a wall's node from the true wall, after checking the cells over it. */
function wallError(data: MeshData, options, level: number, distance, height = HEIGHTS[1]): number {
  const mesh = written(uniform(createMesh(data, options), level));
  expect(worstJacobian(mesh)).toBeGreaterThan(0.1);
  const slices = options.layers ? 1 : 2 ** level;
  for (const first of firstHeights(mesh, 'wall')) expect((first * slices) / height).toBeCloseTo(1, 1);
  return Math.max(...facesIn(mesh, 'wall').flatMap(({ nodes }) => nodes.map((node) => distance(mesh.points[node]))));
}

/** The triangles of a grid, taken through a map of the unit square. */
function tessellated(columns: number, rows: number, map: (u: number, v: number) => number[]): number[] {
  const cells = [...Array(columns * rows).keys()];
  const at = (cell: number, corner: number) =>
    map(((cell % columns) + (corner & 1)) / columns, (Math.floor(cell / columns) + (corner >> 1)) / rows);
  return cells.flatMap((cell) => [0, 1, 2, 2, 1, 3].flatMap((corner) => at(cell, corner)));
}

const onCircle = (u: number, radius = 1) => [Math.cos, Math.sin].map((f) => radius * f(2 * Math.PI * (u % 1)));
const tube = (from: number, to: number) => tessellated(250, 1, (u, v) => [...onCircle(u), from + v * (to - from)]);
const lid = (z: number) => tessellated(250, 1, (u, v) => [...onCircle(u, v), z]);
const ball = tessellated(120, 60, (u, v) => [...onCircle(u, Math.sin(Math.PI * v)), Math.cos(Math.PI * v)]);

describe.each([undefined, 'auto'])('with the layers %s, a wall bends its whole stack', (layers) => {
  const flat = scrambled(ring(), 1);
  const sagitta = 1 - Math.cos(Math.PI / 12);

  test('round a circle', () => {
    const error = (geometry) => wallError(flat, { layers, geometry }, 2, offCylinder);
    expect(error(cylinder({ group: 'wall' }))).toBeLessThan(1e-14);
    expect(error(smooth())).toBeLessThan(sagitta / 1000);
    expect(error(surface(tube(-1, 1)))).toBeLessThan(2 * (1 - Math.cos(Math.PI / 250)));
  });

  test.runIf(SLOW || layers)('round a cylinder, whose ends stay plane', () => {
    const data = scrambled(swept(ring(), [0, 0.6]), 2);
    for (const geometry of [smooth(), surface(tube(-1, 1)), surface([...tube(0, 0.6), ...lid(0), ...lid(0.6)])]) {
      expect(wallError(data, { layers, geometry }, 1, offCylinder)).toBeLessThan(sagitta / 100);
      const heights = uniform(createMesh(data, { layers, geometry }), 1)
        .points()
        .coordinates()
        .filter((_, i) => i % 3 === 2);
      expect(new Set(heights.map((z) => Math.round(z * 1e9) + 0))).toEqual(new Set([0, 3e8, 6e8]));
    }
  });

  test.each(SLOW ? ['cube:hex', 'cube:tet'] : layers ? ['cube:tet'] : [])(
    'over a sphere, under the cells of %s',
    (name) => {
      const data = scrambled(domed(onFloor(name, 2)), 3);
      const error = (geometry) => wallError(data, { layers, geometry }, 1, offSphere);
      expect(error(sphere({ group: 'wall' }))).toBeLessThan(1e-14);
      expect(error(smooth({ group: 'wall' }))).toBeLessThan(error(false) / 10);
      expect(error(surface(ball))).toBeLessThan(error(false) / 10);
    },
  );
});

test('bent trees leave no gap between them', () => {
  const data = scrambled(domed(onFloor('cube:hybrid', SLOW ? 1 : 0)), 4);
  const open = (geometry) => unmatchedFaces(uniform(createMesh(data, { geometry }), 1)).length;
  for (const geometry of [sphere({ group: 'wall' }), smooth(), surface(ball)]) expect(open(geometry)).toBe(open(false));
});

test('smooth keeps planes, edges and corners: a cube stays a cube, and a shallow ramp a ramp', () => {
  const ramp = (x: number, y: number, z: number) => [x, y + 0.1 * Math.max(x - 0.5, 0) * (1 - y), z];
  const meshes = ['cube:hex', 'cube:tet', 'square:triangle'].flatMap((name) => [
    createMesh(name).data,
    moved(subdivided(name, 2), ramp),
  ]);
  for (const data of meshes) {
    const places = (geometry) => uniform(createMesh(data, { geometry }), 1).points().coordinates();
    expect(places(smooth())).toEqual(places(false));
  }
});

test('a checkpoint and a partitioned mesh keep the bent stacks', () => {
  const data = ring();
  for (const geometry of [cylinder({ radius: 1 }), smooth(), surface(tube(-1, 1))]) {
    const options = { layers: 'auto', geometry };
    const cells = finishCells(uniform(createMesh(data, options), 1));
    const restored = decodeCheckpoint({ name: 'a.coppice', bytes: Buffer.concat([...encodeMesh('coppice', cells)]) });
    expect(restored.cells.points().coordinates()).toEqual(cells.points().coordinates());
    if (geometry.description!['kind'] === 'surface') continue;
    const parts = simulateRanks(2, (communicator) => {
      const mesh = distributeMesh(communicator.rank === 0 ? data : undefined, communicator, options);
      return Array.from(uniform(mesh, 1).volumes());
    });
    expect(parts.flat()).toEqual(Array.from(cells.volumes()));
  }
});

test('a surface that no face lies on is refused', () => {
  expect(() => createMesh(ring(), { geometry: surface(tube(5, 6)) })).toThrow('no boundary face lies on the surface');
  expect(() => surface([0, 0, 0, 1, 0, 0, 0, NaN, 0])).toThrow('finite');
});

thorough.skipIf(!SLOW || !hasShared)('the first-order ring is valid at level 4, and round', async () => {
  const data = await readMeshData(sharedPath('cases/ring-order1.msh'));
  const [height] = firstHeights(written(uniform(createMesh(data))), 'wall');
  for (const layers of [undefined, 'auto']) {
    const error = (geometry) => wallError(data, { layers, geometry }, 4, offCylinder, height);
    expect(error(cylinder({ group: 'wall' }))).toBeLessThan(1e-14);
    expect(error(smooth())).toBeLessThan(error(false) / 10);
  }
  const area = measure(written(uniform(createMesh(data, { layers: 'auto', geometry: smooth() }), 4))).volume;
  expect(area).toBeCloseTo((3 * 256 * Math.sin(Math.PI / 128)) / 2, 4);
});
