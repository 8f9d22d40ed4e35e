import { createMesh, cylinder, cellField, uniform, type MeshData } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { extractRegion, extrude, mergeMeshes, meshOfCells, revolve, transformMesh } from '../src/index.js';
import { boundaryArea, close, listener, sound, sum, withFields } from './support.js';

const heightsOf = ({ vertices }: MeshData) =>
  [...new Set(vertices.filter((_, i) => i % 3 === 2))].toSorted((a, b) => a - b);
const volumeAt = (data: MeshData, level: number) => sum(uniform(createMesh(data), level).volumes());

/** The sum of normal times area over a group's faces, each seen from the cell that it belongs to. */
function facing(data: MeshData, name: string): number[] {
  const total = [0, 0, 0];
  const add = (face) =>
    face.inGroup(name) && [face.nx, face.ny, face.nz].forEach((n, axis) => (total[axis] += n * face.area));
  uniform(createMesh(data)).forEachBoundaryFace(add, { taggedInner: true });
  return total.map((value) => Math.round(1e9 * value) / 1e9 + 0);
}

test('extrusion gives each group a dimension, and keeps fields and periodic sides', () => {
  const plate = mergeMeshes(
    { quads: 'square:quad', triangles: transformMesh('square:triangle', { translate: [1] }) },
    { innerFaces: 'drop' },
  );
  const solid = extrude(withFields(createMesh(plate, { periodic: ['x'] }).data, 4), [0, 0, 3], { layers: 5 });
  const { cellsByShape, measures } = sound(solid);
  expect(cellsByShape).toEqual({ hex: 5, prism: 10 });
  expect(measures).toEqual(close({ quads: 3, triangles: 3, xmin: 3, xmax: 3, ymin: 6, ymax: 6, start: 2, end: 2 }));
  expect(createMesh(solid).periodic).toBe(true);
  expect(new Set(solid.cellData![0].values)).toEqual(new Set([4]));
  solid.pointData![0].values.forEach((u, i) =>
    expect(u).toBe(1 + 2 * solid.vertices[3 * i] - 3 * solid.vertices[3 * i + 1]),
  );
  expect(sound(extrude('brick:3', [0, 2])).measures).toEqual(close({ xmin: 2, xmax: 2, start: 3, end: 3 }));
});

test('layers are graded by growth, by the first one, or by a list', () => {
  const expected = [0, 1, 3, 7, 15].map((height) => expect.closeTo(height, 12));
  for (const options of [{ layers: 4, growth: 2 }, { layers: 4, first: 1 }, { layers: [2, 4, 8, 16] }])
    expect(heightsOf(extrude('square:quad', [0, 0, 15], options))).toEqual(expected);
});

test('an inner face keeps its side when it is extruded either way, or mirrored', () => {
  const { vertices, shapes, cellVertices } = createMesh('brick:2x1').data;
  const plate = {
    vertices,
    shapes,
    cellVertices,
    groups: [{ name: 'wall', dimension: 1, members: Int32Array.of(1, 4) }],
  };
  expect(facing(plate, 'wall')).toEqual([1, 0, 0]);
  for (const z of [1, -1]) expect(facing(extrude(plate, [0, 0, z]), 'wall')).toEqual([1, 0, 0]);
  for (const mesh of [plate, extrude(plate, [0, 0, 1])])
    expect(facing(transformMesh(mesh, { mirror: [1] }), 'wall')).toEqual([-1, 0, 0]);
  for (const degrees of [2, -2])
    expect(facing(revolve(transformMesh(plate, { translate: [1] }), degrees), 'wall')[0]).toBeGreaterThan(0);
});

test.each([
  ['quads off the axis', transformMesh('brick:2x2', { translate: [1] }), 4 * 2, ['hex']],
  ['quads on the axis', 'brick:2x1', 2 * 1, ['hex', 'prism']],
  ['triangles on the axis', 'square:triangle', 1 * 0.5, ['tet', 'pyramid']],
  ['a quad with a corner on the axis', transformMesh('square:quad', { rotate: -45 }), Math.SQRT1_2, ['pyramid']],
])("revolving %s gives Pappus's volume", (_, section, moment, shapes) => {
  for (const [degrees, layers] of [
    [360, 7],
    [-90, 3],
  ]) {
    const ring = revolve(section, degrees, { layers, ...listener() });
    const { volume, cellsByShape, measures } = sound(ring);
    const angle = (Math.abs(degrees) * Math.PI) / 180;
    expect(volume).toBeCloseTo(layers * Math.sin(angle / layers) * moment, 12);
    expect(Object.keys(cellsByShape)).toEqual(shapes);
    expect('start' in measures).toBe(degrees !== 360);
  }
  const curved = revolve(section, 60, { layers: 2, order: 2, ...listener() });
  sound(curved);
  expect(volumeAt(curved, 3) / ((Math.PI / 3) * moment)).toBeCloseTo(1, 2);
});

test('vectors turn with the mesh if they are named, and a note tells of those that do not', () => {
  const section = {
    ...transformMesh('square:quad', { translate: [1] }),
    cellData: [{ name: 'v', components: 3, values: Float64Array.of(1, 2, 0) }],
  };
  expect([...transformMesh(section, { rotate: 90, vectors: ['v'] }).cellData![0].values]).toEqual([-2, 1, 0]);
  expect([...revolve(section, 180, { layers: 3, vectors: ['v'] }).cellData![0].values.subarray(3, 6)]).toEqual([
    0, 2, -1,
  ]);
  const { codes, onNote } = listener();
  transformMesh(section, { mirror: [1], onNote });
  transformMesh(section, { translate: [1], onNote });
  expect(codes).toEqual(['components-kept']);
});

test.each([
  [() => extrude('cube:hex', [0, 0, 1]), /has solids/],
  [() => extrude('square:quad', [1, 0, 0]), /the new cell at \(1, 0.5, 0\) would be flat/],
  [() => extrude('square:quad', [0, 0, 0]), /is 0/],
  [() => extrude('square:quad', [0, 0, 1], { layers: 3, first: 2 }), /cannot start with one of 2/],
  [() => extrude('brick:10x10', [0, 0, 1], { layers: 1e5 }), /at most 4000000/],
  [() => revolve(transformMesh('brick:2x1', { translate: [-1] }), 90), /opposite sides of the axis/],
  [() => revolve('square:quad', 360, { layers: 2 }), /less than 180/],
  [() => transformMesh('cube:hex', { map: () => [NaN] }), /The image of \(0, 0, 0\)/],
  [() => extractRegion('cube:hex', 'core'), /no region "core"/],
  [() => meshOfCells(uniform(createMesh('square:quad'), 1).refine([1, 0, 0, 0])), /hanging nodes/],
])('bad input is refused, case %#', (call, message) => expect(call).toThrow(message));

test('a region is cut out with its share of each group, and the faces that this opens', () => {
  const holed = extractRegion(
    withFields(createMesh('brick:3x3x1').data, 2),
    ({ x, y }) => Math.hypot(x - 1.5, y - 1.5) > 0.5,
  );
  expect(sound(holed).measures).toEqual(close({ xmin: 3, xmax: 3, ymin: 3, ymax: 3, zmin: 8, zmax: 8, cut: 4 }));
  expect([holed.cellData![0].values.length, holed.pointData![0].values.length]).toEqual([8, 32]);
  const pair = mergeMeshes(
    { left: 'cube:hex', right: transformMesh('cube:tet', { translate: [1] }) },
    { innerFaces: 'drop' },
  );
  const { codes, onNote } = listener();
  expect(sound(extractRegion(pair, 'right', { onNote })).measures).toMatchObject(close({ right: 1, cut: 1, xmax: 1 }));
  expect(codes).toEqual(['group-emptied']);
});

test("a transition's cells become a coarse mesh with their groups and fields, the same on three ranks", () => {
  const make = (options = {}) => {
    const mesh = createMesh(withFields(createMesh('cube:hybrid').data, 2), { periodic: ['z'] });
    const cells = uniform(mesh, 1, options)
      .refine((cell) => cell.level < 2 && cell.x < 0.3)
      .balance('edge')
      .partition()
      .transition('conforming');
    return { cells, data: meshOfCells(cells, { fields: [cellField(cells, 'x', (cell) => cell.x)] }) };
  };
  const { cells, data } = make();
  expect(sound(data).measures).toEqual(close({ xmin: 1, xmax: 1, ymin: 1, ymax: 1, zmin: 1, zmax: 1 }));
  expect([data.shapes.length, boundaryArea(data), createMesh(data).periodic]).toEqual([
    cells.cellCount,
    expect.closeTo(6, 12),
    true,
  ]);
  uniform(createMesh(data)).forEachCell(({ index, x }) => expect(data.cellData![1].values[index]).toBeCloseTo(x, 14));
  simulateRanks(3, (communicator) => expect(make({ communicator }).data).toEqual(data));
});

test('a curved geometry lives on in middle nodes', () => {
  const square = transformMesh('square:quad', { translate: [-0.5, -0.5], scale: 1 });
  const disc = createMesh(square, { geometry: cylinder({ group: 'xmax' }) });
  const { codes, onNote } = listener();
  expect(volumeAt(extrude(disc, [0, 0, 1], { onNote }), 3)).toBeCloseTo(1, 12);
  expect(codes).toEqual(['geometry-dropped']);
  const curved = meshOfCells(uniform(disc, 1));
  expect(volumeAt(curved, 3)).toBeCloseTo(3 / 4 + Math.PI / 8, 2);
  expect(volumeAt(extrude(curved, [0, 0, 1]), 3)).toBeCloseTo(volumeAt(curved, 3), 12);
});
