import { readFileSync } from 'node:fs';
import { createMesh, uniform } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { hasShared, sharedPath } from '../../../../test/support/environment.js';
import { sphereShell } from './random-meshes.js';

const reference = (name) => JSON.parse(readFileSync(sharedPath('reference', name), 'utf8'));

function perLevel({ levels }) {
  const counts = [];
  for (const level of levels) counts[level] = (counts[level] ?? 0) + 1;
  return Array.from(counts, (count) => count ?? 0);
}

// Refined, then balanced across faces, edges and corners. The first two are t8code's; the others are by brute force.
const SHELLS = [
  ['quad', 'square:quad', 6, [775, 868, 868, 937]],
  ['triangle', 'square:triangle', 6, [1523, 1577, 1577, 1790]],
  ['hex', 'cube:hex', 4, [1926, 1961, 1982, 1982]],
  ['tet', 'cube:tet', 4, [11185, 11339, 11437, 11479]],
  ['prism', 'cube:prism', 4, [3761, 3831, 3859, 3866]],
  ['pyramid', 'cube:pyramid', 4, [9606, 9688, 9751, 9826]],
  ['hybrid', 'cube:hybrid', 4, [30361, 30361, 30641, 31138]],
];

describe.each(SHELLS)('the sphere shell on %s trees', (key, name, maxLevel, counts) => {
  test('has the known leaf counts under each balance', () => {
    const mesh = createMesh(name);
    const forest = uniform(mesh, 2).refine(sphereShell(mesh.dimension, maxLevel));
    expect(
      [forest, ...['face', 'edge', 'corner'].map((across) => forest.balance(across))].map((f) => f.leafCount),
    ).toEqual(counts);
  });

  test.skipIf(!hasShared)("has t8code's leaves on each level, before and after balance", () => {
    const { mesh, dimension, cases, uniform: start } = reference('forests.json')[key];
    const level2 = uniform(createMesh(mesh), 2);
    expect(perLevel(level2)).toEqual(start.perLevel);
    for (const { maxLevel: level, refined, balanced } of cases) {
      const forest = level2.refine(sphereShell(dimension, level));
      expect([perLevel(forest), perLevel(forest.balance())]).toEqual([refined.perLevel, balanced.perLevel]);
    }
  });
});

test("the level 6 shell has p4est's leaves and nodes", () => {
  const forest = uniform(createMesh('cube:hex'), 3).refine(sphereShell(3, 6));
  const balanced = ['face', 'edge', 'corner'].map((across) => forest.balance(across));
  expect([forest, ...balanced].map(({ leafCount }) => leafCount)).toEqual([30136, 33216, 35106, 35904]);
  expect(balanced[2].nodes(1).independentCount).toBe(26148);
});

test('Hilbert gives the leaves of Morton, and consecutive ones share a face', () => {
  for (const [name, scheme] of [
    ['square:quad', 'quad-hilbert'],
    ['cube:hex', 'hex-hilbert'],
  ]) {
    const [morton, hilbert] = [[], [scheme]].map((schemes) => {
      const mesh = createMesh(name, { schemes });
      return uniform(mesh, 1).refine(sphereShell(mesh.dimension, 4)).balance();
    });
    const centres = (forest) => Array.from(forest.levels, (_, leaf) => forest.cell(leaf).corners.join()).toSorted();
    expect(centres(hilbert)).toEqual(centres(morton));
    for (let leaf = 1; leaf < hilbert.leafCount; leaf++) {
      expect(hilbert.neighbours(leaf).map(({ index }) => index)).toContain(leaf - 1);
    }
  }
});

// Holke 2018, Figure 4.12. The count per tree is derived from the rule: 8^k + 2387 (8^k + 2^(k+1)) / 3.
test.each([0, 1, 2])('the fractal from level %i has the leaves of its formula', (k) => {
  const tet = {
    vertices: [
      [0, 0, 0],
      [1, 0, 0],
      [1, 0, 1],
      [1, 1, 1],
    ],
    cells: [{ shape: 'tet', vertices: [0, 1, 2, 3] }],
  };
  const forest = uniform(createMesh(tet), k).refine(({ type }) => type === 0 || type === 3, { maxLevel: k + 5 });
  expect(forest.leafCount).toBe(8 ** k + (2387 * (8 ** k + 2 ** (k + 1))) / 3);
});

const SIX_TETS = {
  vertices: [0, 1, 2, 3, 4, 5, 6, 7].map((id) => [id & 1, (id >> 1) & 1, id >> 2]),
  cells: ['0157', '0137', '0237', '0267', '0467', '0457'].map((ids) => ({
    shape: 'tet',
    vertices: Array.from(ids, Number),
  })),
};

// Holke 2018, Figure 8.2, which leaves details open and prints 78,100 and 56,566. These counts are by brute force.
test.each([
  ['one hex', 'cube:hex', 4, 75580],
  ['six tets', SIX_TETS, 3, 53304],
])('the band on %s has the leaves that its centroids give', (_, name, level, leaves) => {
  const step = (0.8 * 0.64) / 2 ** level;
  const inBand = ({ x, y, z }) => {
    const distance = (2 * x + 2 * y + z) / 3 - (0.56 - 0.5 * step);
    return distance >= 0 && distance <= 0.25;
  };
  expect(
    uniform(createMesh(name), level)
      .refine(inBand, { maxLevel: level + 2 })
      .balance().leafCount,
  ).toBe(leaves);
});
