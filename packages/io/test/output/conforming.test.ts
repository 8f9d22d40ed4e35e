import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createMesh, readMesh, uniform } from '@coppice/facade';
import { hasShared, ROOT, sharedPath } from '../../../../test/support/environment.js';
import { fromArrays, measure, parseMsh41, parseVtu } from './plain-mesh.js';
import { conforming, encode, expectNear, randomForest, scrambled } from './support.js';

const TRANSITIONS = ['conforming', 'simplex'];
const SOUND = { notPositive: 0, crowdedFaces: 0, unusedPoints: 0 };

/** Name, volume and the boundary's area. */
const BUILT_IN: [string, number, number][] = [
  ['line', 1, 2],
  ['square:quad', 1, 4],
  ['square:triangle', 1, 4],
  ['brick:3x2', 6, 10],
  ['cube:hex', 1, 6],
  ['cube:tet', 1, 6],
  ['cube:prism', 1, 6],
  ['cube:pyramid', 1, 6],
  ['cube:hybrid', 1, 6],
  ['brick:2x2x1', 4, 16],
];

function expectConforming(cells, expected: { volume: number; boundary: number }, label: string, share?: number) {
  const found = measure(parseMsh41(encode('msh', cells).toString()));
  const hasDirections = cells.mesh.data.groups?.some(({ oriented }) => oriented);
  expect
    .soft(found, label)
    .toMatchObject({ ...SOUND, cells: cells.cellCount, [hasDirections ? 'missing' : 'unlisted']: 0 });
  expectNear(
    { volume: found.volume, boundary: found.boundary },
    { volume: expected.volume, boundary: expected.boundary },
    label,
    share,
  );
  return found;
}

describe('in the written file, inner faces have two cells, volumes are positive, and volume and boundary are those of the input', () => {
  test.each(BUILT_IN)('%s, as it is and with its trees rotated and mirrored', (name, volume, boundary) => {
    for (const seed of [0, 1, 2]) {
      const mesh = createMesh(seed === 0 ? name : scrambled(createMesh(name).data, seed));
      const forest = randomForest(mesh, seed, { depth: seed === 0 || mesh.dimension < 3 ? 3 : 2, chance: 0.15 });
      for (const transition of TRANSITIONS)
        expectConforming(conforming(forest, transition), { volume, boundary }, `${transition}, seed ${seed}`);
      const written = measure(parseVtu(encode('vtu', conforming(forest))));
      expect(written).toMatchObject(SOUND);
      expectNear({ volume: written.volume, boundary: written.boundary }, { volume, boundary });
    }
  });

  test.each(TRANSITIONS)('the hybrid channel after %s', async (transition) => {
    const mesh = await readMesh(join(ROOT, 'examples/hybrid-channel.msh'));
    const input = measure(fromArrays(mesh.data));
    const forest = randomForest(mesh, 5, { depth: 2, chance: 0.01 });
    const found = expectConforming(
      conforming(forest, transition),
      { volume: 11.75, boundary: input.boundary },
      transition,
    );
    expectNear(found.groups, input.groups);
  });

  test('the check sees hanging faces', () => {
    const forest = uniform(createMesh('cube:hex'), 1).refine((cell) => cell.level < 2 && cell.x < 0.5);
    expect(measure(parseVtu(encode('vtu', forest)))).toMatchObject({ cells: 36, boundary: 6 + 2, notPositive: 0 });
  });
});

const entries = hasShared ? JSON.parse(readFileSync(sharedPath('meshes', 'index.json'), 'utf8')) : [];

test.skipIf(!hasShared)(
  "meshes from public repositories refine, and come out conforming with each group's size unchanged",
  async () => {
    expect(entries.length).toBeGreaterThan(20);
    for (const { file } of entries.filter((entry) => entry.file !== 'hybrid-channel.msh')) {
      const mesh = await readMesh(sharedPath('meshes', file), { geometry: false, lowerCells: false });
      const input = measure(fromArrays(mesh.data));
      const cells = conforming(randomForest(mesh, 3, { depth: 2, chance: Math.min(0.2, 20 / mesh.treeCount) }));
      expect(cells.cellCount).toBeGreaterThan(mesh.treeCount);
      // Triangles cannot follow a warped face on the boundary, and only this mesh has such faces.
      const share = file.includes('fichera') ? 1e-3 : undefined;
      const found = expectConforming(cells, input, file, share);
      // A set of vertices gains the new points between them.
      const sized = (groups) =>
        Object.fromEntries(Object.entries<number>(groups).map(([key, size]) => [key, key[0] === '0' ? 1 : size]));
      expectNear(sized(found.groups), sized(input.groups), file, share);
    }
  },
);
