// Where parts meet by shells and beams, and what becomes of sets of nodes, periodic sides and rounded coordinates.
import { createMesh, uniform, type MeshData } from '@coppice/facade';
import { expect, test } from 'vitest';
import { extrude, mergeMeshes, meshOfCells, revolve, transformMesh } from '../src/index.js';
import { listener, sound, sum, withFields } from './support.js';

const part = (name: string, level: number, translate = [0], order?: 2) =>
  transformMesh(meshOfCells(uniform(createMesh(name), level), { order }), { translate });
const fin = (level: number, x: number) =>
  transformMesh(part('square:quad', level), { rotate: -90, axis: [0, 1], translate: [x] });
const single = (data: MeshData) => ({ ...data, vertices: data.vertices.map(Math.fround) });

const nodesWhere = ({ vertices }: MeshData, holds: (x: number, y: number) => boolean) =>
  [...Array(vertices.length / 3).keys()].filter((i) => holds(vertices[3 * i], vertices[3 * i + 1]));
const withSet = (data: MeshData, holds, span?: 'all' | 'boundary'): MeshData => ({
  ...data,
  groups: [{ name: 'set', dimension: 0, members: Int32Array.from(nodesWhere(data, holds)), ...(span && { span }) }],
});
const setOf = ({ groups }: MeshData) => [...groups!.find(({ name }) => name === 'set')!.members.toSorted()];
const [onFloor, anywhere] = [(_: number, y: number) => y === 0, () => true];

test.each([
  ['a finer skin', [part('cube:hex', 1), part('square:quad', 2, [0, 0, 1])]],
  ['a coarser skin', [part('cube:hex', 1), part('square:quad', 0, [0, 0, 1])]],
  ['triangles on quads', ['cube:hex', part('square:triangle', 0, [0, 0, 1])]],
  ['a quad on triangles', ['cube:tet', part('square:quad', 0, [0, 0, 1])]],
  ['a finer fin on a solid', ['cube:hex', part('square:quad', 1, [1, 0, 1])]],
  ['a finer fin on a plate', [part('square:quad', 1), fin(2, 0.5)]],
  ['a coarser fin on a plate', [part('square:quad', 1), fin(0, 0.5)]],
  ['a fin between the nodes', [part('square:quad', 1), fin(1, 0.3)]],
  ['a finer flange', [part('square:quad', 1), fin(2, 1)]],
  ['a finer beam', ['square:quad', part('line', 1)]],
  ['beams that lap', ['line', part('line', 0, [0.8])]],
])('%s is refused, since it would come apart', (_, parts) => {
  expect(() => mergeMeshes(parts)).toThrow(/touch at \(.*\), but their nodes do not match/);
});

test('shells and beams that match are joined, and none gives way to a pyramid', () => {
  const solids = ['cube:hex', part('cube:tet', 0, [0, 0, 1])];
  const thin = [part('square:quad', 0, [0, 0, 1]), part('square:quad', 0, [1]), fin(0, 1), 'line'];
  expect(sound(mergeMeshes([...solids, ...thin])).cellsByShape).toMatchObject({ line: 1, quad: 3, pyramid: 1 });
  expect(() => mergeMeshes([...solids, part('square:triangle', 0, [0, 0, 1])])).toThrow(/at \(0.5, 0.5, 1\)/);
});

test('a set of nodes on a side holds every node of that side, at either order', () => {
  for (const name of ['square:quad', 'square:triangle']) {
    for (const given of [undefined, 2] as const) {
      for (const order of [1, 2] as const) {
        const plate = withSet(part(name, 1, [0], given), onFloor);
        for (const solid of [
          extrude(plate, [0, 0, 1], { layers: 2, order }),
          revolve(plate, 360, { layers: 4, order }),
        ])
          expect(setOf(solid)).toEqual(nodesWhere(solid, onFloor));
      }
    }
  }
  const strip = extrude(withSet(part('line', 0, [0], 2), anywhere, 'all'), [0, 1]);
  sound(strip);
  expect(setOf(strip)).toHaveLength(9);
  // Three rings of eight nodes, without the middle of the diagonal.
  expect(
    setOf(extrude(withSet(part('square:triangle', 0), anywhere, 'boundary'), [0, 0, 1], { order: 2 })),
  ).toHaveLength(24);
});

test('the nodes that merging adds join the sets round them', () => {
  const mixed = mergeMeshes([part('cube:hex', 0, [0], 2), withSet(part('cube:hex', 0, [1]), onFloor)]);
  expect(setOf(mixed)).toEqual(nodesWhere(mixed, (x, y) => x >= 1 && y === 0));
  const opened = mergeMeshes([part('cube:hex', 1), part('cube:tet', 1, [1])].map((each) => withSet(each, anywhere)));
  expect(setOf(opened)).toEqual(nodesWhere(opened, anywhere));
});

test('two tets of different values do not become one pyramid', () => {
  const tets = withFields(part('cube:tet', 0, [0, 0, 1]), 0);
  tets.cellData![0].values.set([1, 2, 4, 8, 16, 32]);
  const merged = mergeMeshes([withFields(part('cube:hex', 0), 0), tets]);
  const { values } = merged.cellData![0];
  expect(new Set(values).size).toBe(7);
  expect(sum(uniform(createMesh(merged)).volumes())).toBeCloseTo(2, 12);
});

test('a periodic side that is covered, or lies on the axis, is told', () => {
  const ring = createMesh('square:quad', { periodic: ['x'] }).data;
  const tells = (compose) => {
    const options = listener();
    compose(options);
    return options.codes.includes('periodic-dropped');
  };
  const beside = (translate: number[]) => (options) => mergeMeshes([ring, transformMesh(ring, { translate })], options);
  expect([beside([1]), beside([0, 1]), (options) => revolve(ring, 90, options)].map(tells)).toEqual([
    true,
    false,
    true,
  ]);
});

test('single precision parts thin layers neither from each other nor from the axis', () => {
  const layers = (x: number) => extrude(part('line', 1, [x, 0.1]), [0, 1], { layers: 9, first: 1e-5 });
  expect(mergeMeshes([layers(0.1), single(layers(1.1))]).vertices.length / 3).toBe(50);
  const disc = revolve(single(layers(0.1)), 90, { layers: 1, axis: [1], about: [0, 0.1] });
  expect(sound(disc).cellsByShape).toEqual({ hex: 16, prism: 2 });
});

test('a tolerance keeps a gap of any width', () => {
  expect(mergeMeshes(['cube:hex', part('cube:hex', 0, [1.0002])], { tolerance: 1e-6 }).vertices.length / 3).toBe(16);
});

test('a map that folds, and slips in the arguments, are refused', () => {
  expect(() => transformMesh(part('cube:hex', 2), { map: (x, y, z) => [Math.abs(x - 0.4), y, z] })).toThrow(/folds/);
  expect(() => transformMesh('cube:hex', undefined as never)).toThrow(/as options/);
  expect(() => mergeMeshes(part('cube:hex', 0) as never)).toThrow(/as a list/);
  expect(() => extrude('line', [0, 1], { layers: '3' as never })).toThrow(/not "3"/);
});

test('tets stand on warped wall layers that are thinner than the warp', () => {
  for (const warp of [0.3, -0.3]) {
    const layers = extrude(part('square:quad', 1), [0, 0, -0.01], { layers: 4 });
    const map = (x, y, z) => [x, y, z + warp * x * y];
    const merged = mergeMeshes([layers, part('cube:tet', 1)].map((each) => transformMesh(each, { map })));
    expect(sound(merged).cellsByShape).toMatchObject({ hex: 16, pyramid: 4 });
    // The flat triangles of the lid stand off its warped squares by a twelfth of the warp across each, on average.
    expect(Math.abs(sum(uniform(createMesh(merged)).volumes()) - 1.01)).toBeCloseTo(0.3 / 4 / 12, 12);
  }
});
