import { expect, test } from 'vitest';
import {
  createContainer,
  createMesh,
  cylinder,
  encodeMesh,
  inspectMesh,
  splitLayers,
  uniform,
  type MeshData,
} from '@coppice/facade';
import { parseMesh } from '@coppice/io';
import { expectNear, scrambled } from '../../../io/test/output/support.js';
import { HEIGHTS, corner, onFloor, ring, steps, swept, wedgeTip } from './walls.js';
import { eulerNumber, facesIn, firstHeights, measure, parse } from './written.js';

const written = (data: MeshData) => parse(encodeMesh('msh', uniform(createMesh(data)), { order: 1 }));

test.each([
  ['a swept fan', () => swept(wedgeTip(), [0, 0.3])],
  ['two walls', corner],
  ['prisms under tets', () => onFloor('cube:tet', 1)],
])('the split layers of %s fill the same space, and the first cell has a third of its height', (_, make) => {
  const data = scrambled(make(), 2);
  const [before, after] = [written(data), written(splitLayers(data, 3))];
  const [was, is] = [measure(before), measure(after)];
  expectNear(
    { volume: is.volume, boundary: is.boundary, ...is.groups },
    { volume: was.volume, boundary: was.boundary, ...was.groups },
  );
  expect([eulerNumber(after), is.notPositive]).toEqual([eulerNumber(before), 0]);
  expect(facesIn(after, 'wall').length).toBeGreaterThanOrEqual(facesIn(before, 'wall').length);
  for (const height of firstHeights(after, 'wall')) expect(height).toBeCloseTo(HEIGHTS[1] / 3, 12);
});

test('only the first layers are split if asked, and data and periodic sides follow', () => {
  const { data } = createMesh(onFloor('square:quad', 1), { periodic: ['x'] });
  const y = { name: 'y', components: 1, values: data.vertices.filter((_, i) => i % 3 === 1) };
  const split = splitLayers({ ...data, pointData: [y] }, 2, { first: 2 });
  expect(split.shapes.length).toBe(data.shapes.length + 2 * 2);
  expect(split.pointData![0].values).toEqual(split.vertices.filter((_, i) => i % 3 === 1));
  let open = 0;
  uniform(createMesh(split)).forEachFace(({ neighbour }) => (open += Number(neighbour < 0)));
  expect(open).toBe(4);
});

test('second-order layers stay curved', () => {
  const round = uniform(createMesh(ring(), { geometry: cylinder({ group: 'wall' }) }));
  const bytes = Buffer.concat([...encodeMesh('msh', round, { order: 2 })]);
  const data = parseMesh({ name: 'ring.msh', bytes }, createContainer());
  const split = splitLayers(data, 2);
  const area = (each: MeshData) =>
    uniform(createMesh(each, { layers: 'auto' }), 0)
      .refine(() => true, { maxLevel: 2 })
      .volumes()
      .reduce((a, b) => a + b);
  expect(area(split)).toBeCloseTo(area(data), 10);
  expect(inspectMesh(split).problems).toEqual([]);
});

test('a layer that cannot be split gets a note, and a mesh with none is refused', () => {
  expect(splitLayers(steps(), 2).notes).toMatchObject([{ code: 'unsplit-layer' }]);
  expect(() => splitLayers(createMesh('cube:tet').data, 2)).toThrow('no wall layers');
});
