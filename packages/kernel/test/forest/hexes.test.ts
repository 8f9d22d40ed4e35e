import { createMesh, checkCells, finishCells, uniform } from '@coppice/facade';
import { quadPeano } from '@coppice/peano';
import { defineScheme, shapeNamed } from '@coppice/scheme';
import { checkTransition } from '@coppice/scheme-testkit';
import { hexesTransition } from '@coppice/transition-schneiders';
import { describe, expect, test } from 'vitest';
import { thorough } from '../../../../test/support/thorough.js';
import { noise } from '../parallel/team.js';
import { cellsOnRanks, expectConforming, expectNodesShared, scattered, worstQuality } from './conformity.js';
import { LAYOUTS, randomMesh, seeded } from './random-meshes.js';
import { unstructuredHexes, unstructuredQuads } from './unstructured.js';

const schemes = ['quad-peano', 'hex-peano'];
const MESHES = {
  'the square': () => uniform(createMesh('square:quad', { schemes }), 2),
  'unstructured quads': (seed) => uniform(unstructuredQuads(seed, { schemes }), 1),
  'turned cubes': (seed) => uniform(randomMesh(LAYOUTS.cubes, seeded(seed), { schemes }), 1),
  'unstructured hexes': (seed) => uniform(unstructuredHexes(seed, { schemes })),
};

test('the templates for quads keep the laws of the testkit', () => {
  expect(checkTransition(hexesTransition, [quadPeano]).failures).toEqual([]);
});

thorough('so do those for all 4,096 masks of a hex, and where an axis stays whole', () => {
  expect(checkTransition(hexesTransition).failures).toEqual([]);
});

describe.each(Object.entries(MESHES))('hexes on %s', (name, make) => {
  const law = (seed) => {
    const cells = scattered(make(seed), seed, 2, 0.06).transition('hexes');
    expect(cells.subelementCount).toBeGreaterThan(0);
    expect(new Set(cells.shapeIds())).toEqual(new Set([cells.mesh.data.shapes[0]]));
    expect(worstQuality(cells)).toBeGreaterThan(0);
    expect(checkCells(cells)).toEqual([]);
    expectConforming(cells);
    expectNodesShared(cells, 1);
    return cells;
  };
  (name === 'turned cubes' ? thorough : test)('are valid, and every inner face has two cells', () =>
    expectNodesShared(law(1), 2),
  );
  thorough.each([2, 3])('with seed %i too', (seed) => void law(seed));
});

test('the cells and their nodes are the same on one rank and on three', () => {
  const mesh = unstructuredHexes(5, { schemes });
  const make = (communicator) =>
    finishCells(scattered(uniform(mesh, 0, { communicator, partitionMesh: true }), 5, 2, 0.03), {
      transition: 'hexes',
    });
  expect(cellsOnRanks(3, make)).toBe(cellsOnRanks(1, make));
});

test('a leaf at a refined edge has 5 hexes, and one at a refined face 13, as the crossings of their sheets give', () => {
  const forest = uniform(createMesh('cube:hex', { schemes }), 1);
  const cells = forest
    .refine(({ x, y, z, level }) => level === 1 && Math.hypot(x - 0.5, y - 0.5, z - 0.5) < 0.1)
    .transition('hexes');
  expect(cells.cellCount).toBe(27 + 6 * 13 + 12 * 5 + 8);
});

thorough('a hollow shell of fine cells stays hollow', () => {
  const isNear = ({ x, y, z }) => Math.abs(Math.hypot(x - 0.5, y - 0.5, z - 0.5) - 0.42) < 0.03;
  const forest = uniform(createMesh('cube:hex', { schemes }), 2).refine(isNear, { maxLevel: 3 });
  const cells = forest.transition('hexes');
  const [middle] = cells.locate([0.5, 0.5, 0.5]).cells;
  expect(cells.cell(middle).volume).toBeCloseTo(9 ** -3, 12);
});

test('among jolted hexes, the leaves whose fill would fold are refined', () => {
  const { data } = createMesh('brick:3x3x3');
  const vertices = data.vertices.map((x, at) => x + 0.6 * (noise(8, at) - 0.5));
  const roots = uniform(createMesh({ ...data, vertices }, { schemes }));
  expect(checkCells(roots)).toEqual([]);
  const forest = roots.refine(({ level, tree }) => level === 0 && noise(1, tree) < 0.15);
  const [kept, mended] = [{ ...hexesTransition, whenFolded: 'cone' }, hexesTransition].map((each) =>
    forest.transition(each),
  );
  expect(new Set(kept.shapeIds()).size).toBe(2);
  expect(checkCells(mended)).toEqual([]);
  expect(new Set(mended.shapeIds()).size).toBe(1);
  expect(mended.forest.leafCount).toBeLessThan(forest.leafCount + 3 * 27);
});

thorough('periodic sides match', () => {
  const periodic = [0, 1, 2].map((axis) => ({ translation: [0, 1, 2].map((i) => +(i === axis)) }));
  const cells = scattered(uniform(createMesh('cube:hex', { schemes, periodic }), 1), 2, 1, 0.1).transition('hexes');
  expect(cells.subelementCount).toBeGreaterThan(0);
  cells.forEachFace(({ neighbour }) => expect(neighbour).not.toBe(-1));
  expectNodesShared(cells, 2, 1);
});

test.each([
  [
    'hexes',
    defineScheme({
      name: 'columns',
      types: [{ shape: 'hex', corners: shapeNamed('hex').corners }],
      children: [[0, 1, 2, 3, 4, 5, 6, 7, 8].map((i) => [i, 0])],
      splits: [3, 3, 1],
    }),
  ],
  ['conforming', 'hex-layered'],
  ['simplex', 'hex-layered'],
])('%s serves a scheme that leaves an axis whole', (name, scheme) => {
  const cells = scattered(uniform(createMesh('brick:2x1x3', { schemes: [scheme] }), 1), 3, 3, 0.15).transition(name);
  expect(cells.subelementCount).toBeGreaterThan(0);
  expectConforming(cells);
  for (const order of [1, 2]) expectNodesShared(cells, order);
});

test('conforming serves prisms that are cut into columns', () => {
  const cells = scattered(uniform(createMesh('cube:prism', { schemes: ['prism-layered'] }), 2), 3, 2, 0.2).transition(
    'conforming',
  );
  expect(new Set(cells.shapeIds())).toEqual(new Set([4, 6]));
  expectConforming(cells);
  expectNodesShared(cells, 2);
});
