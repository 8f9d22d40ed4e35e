import { expect, test } from 'vitest';
import { createMesh, uniform } from '@coppice/facade';
import { meshDataFromJson } from '../../src/index.js';
import { simulateRanks } from '@coppice/kernel';
import { measure, parseMsh41 } from './plain-mesh.js';
import { conforming, encode, noise } from './support.js';
import { thorough } from '../../../../test/support/thorough.js';

const SOUND = { notPositive: 0, crowdedFaces: 0, unusedPoints: 0, unlisted: 0 };

function worstJacobian(cells) {
  let worst = 1;
  cells.forEachCell((cell) => (worst = Math.min(worst, cell.scaledJacobian)));
  return worst;
}

/** Unit hexes whose inner vertices are moved by a fifth along each axis. */
function shaken() {
  const { data } = createMesh('brick:4x4x4');
  const isInner = (at) => data.vertices.subarray(at - (at % 3), at - (at % 3) + 3).every((x) => x > 0 && x < 4);
  return createMesh({
    ...data,
    vertices: data.vertices.map((x, at) => x + (isInner(at) ? 0.2 * Math.sign(noise(5, at) - 0.5) : 0)),
  });
}

thorough.each(['conforming', 'simplex'])(
  '%s leaves no cell of twisted hexes turned over, on any number of ranks',
  async (name) => {
    const mesh = shaken();
    const build = (communicator?, trees = mesh) =>
      conforming(
        uniform(trees, 0, { communicator }).refine((cell) => cell.level === 0 && noise(1, cell.tree) < 0.08),
        name,
      );
    const cells = build();
    expect(worstJacobian(uniform(mesh))).toBeGreaterThan(0);
    expect(worstJacobian(cells)).toBeGreaterThan(0.02);
    expect(cells.cellCount).toBeGreaterThan(build(undefined, createMesh('brick:4x4x4')).cellCount);
    const file = encode('msh', cells);
    const found = measure(parseMsh41(file.toString()));
    expect(found).toMatchObject(SOUND);
    expect([found.volume, found.boundary]).toEqual([expect.closeTo(64, 9), expect.closeTo(96, 9)]);
    const [shared] = await simulateRanks(2, (communicator) => encode('msh', build(communicator)));
    expect(shared.equals(file)).toBe(true);
  },
);

test.each(['cube:tet', 'square:triangle'])(
  'a simplex of %s that has turned over as a whole has negative quality',
  (name) => {
    // The map folds the strip x > 3/4 back.
    const geometry = (point) => void (point[0] = Math.min(point[0], 1.5 - point[0]));
    const mesh = createMesh(name, { geometry: { place: geometry, description: { kind: 'second-order' } } });
    const signs: number[] = [];
    uniform(mesh, 2).forEachCell((cell) => signs.push(Math.sign(cell.scaledJacobian)));
    const [before, past] = [new Set(), new Set()];
    uniform(createMesh(name), 2).forEachCell(({ corners, index }) => {
      const xs = corners.filter((_, at) => at % 3 === 0);
      if (Math.max(...xs) <= 0.75) before.add(signs[index]);
      if (Math.min(...xs) >= 0.75) past.add(signs[index]);
    });
    expect([[...before], [...past]]).toEqual([[1], [-1]]);
  },
);

test.each(['cube:hybrid', 'square:quad'])('%s under a map that mirrors it is written with positive cells', (name) => {
  const cells = uniform(createMesh(name, { geometry: (point) => void (point[0] *= -2) }), 1);
  const found = measure(parseMsh41(encode('msh', cells).toString()));
  expect(found).toMatchObject({ ...SOUND, volume: expect.closeTo(2, 12) });
  expect(worstJacobian(cells)).toBeGreaterThan(0);
});

test('a legacy VTK file has its points first, as Gmsh needs, also with groups', () => {
  expect(encode('vtk', uniform(createMesh('cube:hex'))).toString()).toMatch(/UNSTRUCTURED_GRID\nPOINTS[^]*xmin/);
});

test('an edge that hangs between two trees with no common face is refused after the transition faces', () => {
  const { data } = createMesh('brick:4x4x3');
  const vertices = Array.from({ length: data.vertices.length / 3 }, (_, i) => [
    ...data.vertices.subarray(3 * i, 3 * i + 3),
  ]);
  const hexAt = (x, y, z) => ({
    shape: 'hex',
    vertices: [0, 1, 2, 3, 4, 5, 6, 7].map((i) =>
      vertices.findIndex((point) => String(point) === String([x + (i & 1), y + ((i >> 1) & 1), z + (i >> 2)])),
    ),
  });
  // The first hex has six refined neighbours, so it becomes its children and no face hangs.
  const cross = [
    [1, 1, 1],
    [0, 1, 1],
    [2, 1, 1],
    [1, 0, 1],
    [1, 2, 1],
    [1, 1, 0],
    [1, 1, 2],
  ].map(([x, y, z]) => hexAt(x, y, z));
  const write = (cells) => {
    const forest = uniform(createMesh(meshDataFromJson({ vertices, cells })));
    return encode(
      'msh',
      forest.refine((cell) => cell.level === 0 && cell.tree > 0 && cell.tree < 7).transition('faces'),
    );
  };
  expect(measure(parseMsh41(write(cross).toString()))).toMatchObject({ ...SOUND, cells: 56 });
  expect(() => write([...cross, hexAt(3, 2, 1)])).toThrow('hanging nodes');
});
