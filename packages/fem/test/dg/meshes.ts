import { createMesh, uniform, type CellMesh, type CoarseMesh, type Forest } from '@coppice/facade';
import { SERIAL } from '@coppice/kernel';
import { LAYOUTS, randomMesh, seeded } from '../../../kernel/test/forest/random-meshes.js';

/** The same number in [0, 1) for a cell on any rank. */
export const chance = ({ x, y, z }, seed: number) =>
  Math.abs(Math.sin(1234.567 * x + 891.23 * y + 456.7 * z + seed) * 1e4) % 1;

/** Makes quads, hexes, prisms and pyramids twisted. */
export const twist = ([x, y, z]) => [x + 0.03 * y * (z + x), y + 0.04 * x * (z - y), z * (1 + 0.02 * x * y)];

const PRISMS = 'hex 000 100 010 110 001 101 011 111, prism 100 200 210 101 201 211, prism 100 210 110 101 211 111';

/** Meshes of every shape, each cell turned or mirrored at random. */
export const turnedMesh = (layout: keyof typeof LAYOUTS | 'prisms', seed: number, move?, options = {}) =>
  randomMesh(layout === 'prisms' ? PRISMS : LAYOUTS[layout], seeded(seed), options, move);

/** An unbalanced forest that is the same on any number of ranks. */
export function roughForest(mesh: CoarseMesh, seed: number, communicator = SERIAL, share = 0.25, maxLevel = 2): Forest {
  const isChosen = (cell) =>
    cell.tree === seed % mesh.treeCount
      ? cell.level === 0 || chance(cell, seed) < share
      : chance(cell, seed) < share / 2;
  return uniform(mesh, 0, { communicator }).refine(isChosen, { maxLevel }).partition();
}

export function splitAtRandom(cells, seed: number, rounds = 2): CellMesh {
  const masks = (salt: number) => (cell) => Math.floor(2 ** cells.mesh.dimension * chance(cell, seed + salt));
  for (let round = 0; round < rounds; round++) cells = cells.split(masks(round));
  return cells.partition();
}

export const KINDS = {
  forest: (forest: Forest) => forest,
  conforming: (forest: Forest) => forest.balance('edge').partition().transition('conforming'),
  faces: (forest: Forest) => forest.balance('face').partition().transition('faces'),
  directional: (forest: Forest) => splitAtRandom(forest, 1),
};

/** A polynomial of that total degree, with no symmetry. */
export const polynomial = (degree: number) => (x, y, z) =>
  (0.4 + 0.2 * x - 0.15 * y + 0.1 * z) ** degree + (0.1 * x + 0.2 * y - 0.15 * z) ** degree;

/** A quarter of the ring between the radii 1 and 2, on the unit square or cube. */
export const ring = (name: string, options = {}) =>
  createMesh(name, {
    ...options,
    geometry(point) {
      const [radius, angle] = [1 + point[0], (Math.PI / 2) * point[1]];
      point[0] = radius * Math.cos(angle);
      point[1] = radius * Math.sin(angle);
    },
  });

export const largest = (values: ArrayLike<number>) =>
  Array.from(values).reduce((most, x) => Math.max(most, Math.abs(x)), 0);
