import { createMesh, uniform } from '@coppice/facade';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { extrude, mergeMeshes, meshOfCells, transformMesh } from '../src/index.js';
import { boundaryArea, close, linear, listener, sound, sum, withFields } from './support.js';

const cube = (shape: string, level: number, translate = [0, 0, 0], order?: 2) =>
  transformMesh(meshOfCells(uniform(createMesh(`cube:${shape}`), level), { order }), { translate });

test('a hex on two tets becomes a hex on a pyramid, of the same volume', () => {
  const vertices = [...Array.from({ length: 8 }, (_, i) => [i & 1, (i >> 1) & 1, i >> 2]), [2, 0.5, 0.5]];
  const cells = [
    { shape: 'hex', vertices: [0, 1, 2, 3, 4, 5, 6, 7] },
    { shape: 'tet', vertices: [1, 3, 7, 8] },
    { shape: 'tet', vertices: [1, 5, 7, 8] },
  ] as const;
  const { volume, cellsByShape } = sound(mergeMeshes([{ vertices, cells }]));
  expect([volume, cellsByShape]).toEqual([expect.closeTo(4 / 3, 14), { hex: 1, pyramid: 1 }]);
});

test('hexes and any other cube merge into a closed, conforming box, however both are turned and warped', () => {
  const angle = fc.double({ min: -180, max: 180, noNaN: true });
  const cases = fc.tuple(fc.constantFrom('tet', 'prism', 'pyramid', 'hex'), fc.nat(5), fc.nat(2), angle, fc.boolean());
  fc.assert(
    fc.property(cases, ([shape, side, level, rotate, isWarped]) => {
      const translate = [0, 1, 2].map((axis) => (axis === side >> 1 ? (side & 1) * 2 - 1 : 0));
      const map = (x, y, z) => (isWarped ? [x + 0.1 * y * z, y + 0.1 * x * z, z + 0.05 * x * y] : [x, y, z]);
      // The refined sides of a pyramid's cube are not all made of whole squares.
      const parts = [
        cube('hex', shape === 'pyramid' ? 0 : level),
        cube(shape, shape === 'pyramid' ? 0 : level, translate),
      ];
      const placed = parts.map((part) => transformMesh(transformMesh(part, { map }), { rotate, axis: [1, 2, 3] }));
      const merged = mergeMeshes(placed);
      const { volume, cellsByShape } = sound(merged);
      expect(cellsByShape.hex).toBeGreaterThanOrEqual(parts[0].shapes.length);
      expect(volume).toBeCloseTo(2, isWarped ? 1 : 12);
      expect(boundaryArea(merged)).toBeCloseTo(10, isWarped ? 0 : 12);
    }),
    { seed: 18, numRuns: 30 },
  );
});

test('groups and fields come along, through the pyramids too', () => {
  const { codes, onNote } = listener();
  const parts = { block: withFields(cube('hex', 1), 3), tets: withFields(cube('tet', 1, [1, 0, 0]), 7) };
  const merged = mergeMeshes(parts, { onNote });
  const { measures, cellsByShape } = sound(merged);
  expect(cellsByShape.pyramid).toBe(4);
  expect(measures).toEqual(close({ block: 1, tets: 1, xmin: 2, xmax: 2, ymin: 2, ymax: 2, zmin: 2, zmax: 2 }));
  expect(codes).toEqual(['inner-faces-kept']);
  const { vertices: xyz, pointData, cellData } = merged;
  pointData![0].values.forEach((u, i) => expect(u).toBeCloseTo(linear(xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]), 12));
  const forest = uniform(createMesh(merged));
  expect(sum(forest.volumes().map((volume, cell) => volume * cellData![0].values[cell]))).toBeCloseTo(10, 12);
  // Each side of the interface still faces out of its own part.
  const normals = { xmin: 0, xmax: 0 };
  const single = uniform(createMesh(mergeMeshes([{ ...parts.block, groups: [] }, parts.tets])));
  single.forEachBoundaryFace(
    (face) => face.groups.forEach(({ name }) => name in normals && (normals[name] += face.nx * face.area)),
    { taggedInner: true },
  );
  expect(normals).toEqual(close({ xmin: -1, xmax: 1 }));
  expect(sound(mergeMeshes(parts, { innerFaces: 'drop' })).measures).toMatchObject(close({ xmin: 1, xmax: 1 }));
});

test('what the parts do not agree on is told', () => {
  const { codes, onNote } = listener();
  const other = {
    ...withFields(cube('hex', 0), 1),
    cellData: [],
    groups: [{ name: 'steel', tag: 1, dimension: 2, members: Int32Array.of(1, 3, 5, 7), sizes: Uint8Array.of(4) }],
  };
  const parts = [
    withFields(cube('hex', 0), 1),
    transformMesh(other, { translate: [1 + 1e-6] }),
    cube('hex', 0, [5, 0, 0]),
  ];
  const merged = mergeMeshes(parts, { onNote, innerFaces: 'keep' });
  expect([...new Set(codes)].toSorted()).toEqual([
    'field-missing',
    'nodes-moved',
    'part-apart',
    'renumbered',
    'values-dropped',
  ]);
  expect([...merged.cellData![0].values]).toEqual([1, NaN, NaN]);
  expect(new Set(createMesh(merged).groups.map(({ tag }) => tag)).size).toBe(7);
});

test('curved parts share their middle nodes, and a straight part takes them', () => {
  const bend = (part) => transformMesh(part, { map: (x, y, z) => [x, y, z + 0.2 * y * y] });
  const [hexes, tets] = [bend(cube('hex', 1, [0, 0, 0], 2)), bend(cube('tet', 1, [1, 0, 0], 2))];
  for (const parts of [
    [hexes, tets],
    [hexes, bend(cube('hex', 1, [1, 0, 0]))],
  ]) {
    const merged = mergeMeshes(parts);
    sound(merged);
    const places = Array.from(
      { length: merged.vertices.length / 3 },
      (_, i) => `${merged.vertices.subarray(3 * i, 3 * i + 3)}`,
    );
    expect(new Set(places).size).toBe(places.length);
  }
});

test("a part's own crack stays open, unless it is merged alone", () => {
  const vertices = [0, 1, 1, 2].flatMap((x) => [
    [x, 0],
    [x, 1],
  ]);
  const cracked = {
    vertices,
    cells: [0, 4].map((v) => ({ shape: 'quad' as const, vertices: [v, v + 2, v + 1, v + 3] })),
  };
  const { codes, onNote } = listener();
  expect(mergeMeshes([cracked, transformMesh('square:quad', { translate: [2] })], { onNote }).vertices.length / 3).toBe(
    10,
  );
  expect(codes).toContain('crack-kept');
  expect(mergeMeshes([cracked]).vertices.length / 3).toBe(6);
});

const bar = (scale: number[], translate: number[]) => transformMesh('cube:hex', { scale, translate });

test.each([
  ['the same mesh twice', ['cube:tet', 'cube:tet'], /part 1 \(cube:tet\) and part 2 \(cube:tet\) overlap at \(/],
  ['one inside the other', ['cube:tet', bar([0.1, 0.1, 0.1], [0.3, 0.3, 0.3])], /overlap at \(0.35, 0.35, 0.35\)/],
  ['a slight overlap', ['cube:tet', bar([1, 1, 1], [0.9, 0, 0])], /overlap at|do not match/],
  ['two bars that cross', [bar([9, 1, 1], [-2, 0, 0]), bar([1, 9, 0.5], [0, -2, 0.25])], /overlap at/],
  ['a finer side', ['cube:hex', cube('hex', 1, [1, 0, 0])], /touch at \(1, 0.25, 0.25\), but their nodes do not match/],
  ['a shifted side', ['cube:tet', bar([1, 1, 1], [1, 0.4, 0.3])], /touch at \(1, /],
  [
    'triangles cut the other way',
    ['cube:tet', transformMesh(cube('tet', 0, [1, 0, 0]), { mirror: [0, 1], about: [0, 0.5] })],
    /do not match/,
  ],
  [
    'a narrow gap',
    ['cube:tet', cube('tet', 0, [1.001, 0, 0])],
    /the node at \(1.001, 0, 0\) misses one of .* by 0.0010/,
  ],
  [
    'a finer edge in 2D',
    ['brick:1x2', transformMesh('square:quad', { scale: 2, translate: [1] })],
    /touch at \(1, 0.5, 0\)/,
  ],
  ['an overlap in 2D', ['square:triangle', transformMesh('square:quad', { translate: [0.8, 0.8] })], /overlap at/],
])('%s is refused with the place', (_, parts, message) => {
  expect(() => mergeMeshes(parts)).toThrow(message);
});

test('a tolerance closes a gap or keeps it, and parts may meet at an edge or across thin layers', () => {
  const parts = ['cube:tet', cube('tet', 0, [1.001, 0, 0])];
  expect([0.01, 1e-6].map((tolerance) => mergeMeshes(parts, { tolerance }).vertices.length / 3)).toEqual([12, 16]);
  expect(mergeMeshes(['cube:hex', cube('tet', 0, [1, 1, 0])]).vertices.length / 3).toBe(14);
  const layers = (shape: string, x: number) =>
    extrude(transformMesh(`square:${shape}`, { translate: [x] }), [0, 0, 1], { layers: 20, first: 1e-6 });
  expect(sound(mergeMeshes([layers('quad', 0), layers('triangle', 1)])).cellsByShape).toEqual({ hex: 20, prism: 40 });
});
