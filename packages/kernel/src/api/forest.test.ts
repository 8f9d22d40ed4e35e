import { ELEMENT_SCHEME, InputError, defineScheme, shapeNamed } from '@coppice/scheme';
import { describe, expect, test } from 'vitest';
import { createCoarseMesh, simulateRanks, uniform } from '../index.js';

// The kernel's own scheme, which no plugin has: squares in the order of a U, cut in two along x and three along y.
const bricks = defineScheme({
  name: 'quad-bricks',
  splits: [2, 3],
  types: [{ shape: 'quad', corners: [0, 1, 2, 3] }],
  // prettier-ignore
  children: [[[0, 0], [2, 0], [4, 0], [5, 0], [3, 0], [1, 0]]],
});

const containerOf = (...schemes) => ({ isBound: (token) => token === ELEMENT_SCHEME, getAll: () => schemes });

function quads(...cells) {
  const vertices = Float64Array.from([0, 1].flatMap((y) => [0, 1, 2, 3].flatMap((x) => [x, y, 0])));
  const shapes = Uint8Array.from(cells, () => shapeNamed('quad').id);
  return { source: 'strip.json', vertices, shapes, cellVertices: Int32Array.from(cells.flat()) };
}

// The second tree is upside down and mirrored.
const strip = createCoarseMesh(quads([0, 1, 4, 5], [6, 5, 2, 1]), containerOf(bricks));
const atSeam = ({ corners }) =>
  [0, 3, 6, 9].some((at) => corners[at] === 1 && corners[at + 1] === 0) && Math.min(corners[0], corners[3]) < 1;

describe('a forest', () => {
  test('lists its leaves in the order of the rule', () => {
    const centres = [...uniform(strip, 1).centres().subarray(0, 18)].map((value) => Math.round(12 * value));
    expect(centres).toEqual([3, 2, 0, 3, 6, 0, 3, 10, 0, 9, 10, 0, 9, 6, 0, 9, 2, 0]);
  });

  test('has the faces of a grid when it is uniform', () => {
    const { count, neighbour } = uniform(strip, 2).faceTable();
    const [columns, rows] = [8, 9];
    expect(count).toBe((columns + 1) * rows + columns * (rows + 1));
    expect(neighbour.filter((index) => index < 0).length).toBe(2 * (columns + rows));
  });

  test('has the nodes of a grid when it is uniform', () => {
    expect([1, 2, 3].map((order) => uniform(strip, 2).nodes(order).count)).toEqual([9 * 10, 17 * 19, 25 * 28]);
  });

  test('refines again and again by a callback, and once by marks', () => {
    expect(uniform(strip).refine(atSeam, { maxLevel: 4 }).leafCount).toBe(2 + 4 * 5);
    expect(uniform(strip).refine(atSeam, { recursive: false }).leafCount).toBe(2 + 5);
    expect([...uniform(strip).refine([false, true]).levels]).toEqual([0, 1, 1, 1, 1, 1, 1]);
  });

  test('has all its faces when nearly every family has a split child, which takes the largest table', () => {
    // In each of 2 × 6^3 leaves, the first child is split again and again.
    const onTwoRanks = (communicator) => {
      const forest = uniform(strip, 3, { communicator }).refine(
        (cell) =>
          cell
            .path()
            .slice(3)
            .every((id) => id === 0),
        { maxLevel: 12 },
      );
      expect(forest.globalLeafCount).toBe(432 * (1 + 5 * 9));
      // Gauss: the flux of (x, 0) out of a leaf is its area.
      const flux = new Float64Array(forest.leafCount + forest.ghosts().count);
      forest.forEachFace(({ cell, neighbour, x, nx, area }) => {
        flux[cell] += x * nx * area;
        if (neighbour >= 0) flux[neighbour] -= x * nx * area;
      });
      return forest.volumes().every((area, leaf) => Math.abs(flux[leaf] / area - 1) < 1e-6);
    };
    expect(simulateRanks(2, onTwoRanks)).toEqual([true, true]);
  });

  test('coarsens a family only if all its leaves ask', () => {
    const forest = uniform(strip, 2);
    expect(forest.coarsen(() => true).leafCount).toBe(2);
    expect(forest.coarsen(() => true, { recursive: false }).leafCount).toBe(12);
    expect(forest.coarsen(() => true, { minLevel: 1 }).leafCount).toBe(12);
    expect(forest.coarsen(({ index }) => index !== 3).leafCount).toBe(6 + 5 + 1);
  });

  test('neither coarsens new children nor refines new parents in one call', () => {
    expect([...uniform(strip, 1).adapt(({ tree, level }) => ((tree === 0) === (level === 1) ? -1 : 1)).levels]).toEqual(
      [0, ...Array(36).fill(2)],
    );
  });

  test('is balanced across the seam of two trees', () => {
    // The first tree is split to level 4 at the seam's lower end, so the second must be to level 3.
    const forest = uniform(strip).refine(atSeam, { maxLevel: 4 });
    expect(forest.balance().leafCount).toBe(2 + 4 * 5 + 3 * 5);
    expect(forest.leafCount).toBe(22);
  });

  test('lets a search skip subtrees', () => {
    const offered = [];
    uniform(strip, 2).search((element, isLeaf) => offered.push([element.level, isLeaf]) && atSeam(element));
    expect(offered.filter(([, isLeaf]) => isLeaf).length).toBe(6);
    expect(offered.length).toBe(2 + 6 + 6);
  });

  test('is the same on five ranks', () => {
    const build = (communicator) =>
      uniform(strip, 1, { communicator }).refine(atSeam, { maxLevel: 5 }).balance('corner').partition();
    expect(simulateRanks(5, (communicator) => [...build(communicator).levels]).flat()).toEqual([...build().levels]);
  });
});

describe('bad input is refused with its cause:', () => {
  const make =
    (data, ...schemes) =>
    () =>
      createCoarseMesh(data, containerOf(...schemes));
  const one = quads([0, 1, 4, 5]);

  test.each([
    ['no scheme', make(one), /No scheme is bound for the shape quad/],
    ['two schemes', make(one, bricks, { ...bricks, name: 'quad-twin' }), /shape quad: quad-bricks, quad-twin/],
    ['no cells', make(quads(), bricks), /strip.json: the mesh has no cells/],
    ['an unknown vertex', make(quads([0, 1, 4, 8]), bricks), /cell 0 uses vertex 8/],
    ['a vertex twice', make(quads([0, 1, 4, 4]), bricks), /cell 0 uses vertex 4 twice/],
    [
      'a face of three cells',
      make(quads([0, 1, 4, 5], [1, 2, 5, 6], [1, 3, 5, 7]), bricks),
      /vertices 1, 5 belongs to 3 cells: 0, 1, 2/,
    ],
    [
      'a face split in two ways',
      make(quads([0, 1, 4, 5], [1, 5, 2, 6]), bricks),
      /cell 0 \(quad-bricks\) and cell 1 \(quad-bricks\)/,
    ],
    ['a level past the limit', () => uniform(strip, 31), /from 0 to 30, not 31/],
    ['too many leaves at once', () => uniform(strip, 20), /more than 1000000000 leaves/],
    [
      'a refinement that runs away',
      () => uniform(strip).refine(() => true, { maxLeaves: 1e5 }),
      /more than 100000 leaves/,
    ],
    ['too few marks', () => uniform(strip).refine([1]), /Expected 2 marks/],
    ['an unknown adjacency', () => uniform(strip).balance('vertex'), /not 'vertex'/],
  ])('%s', (_, action, message) => {
    expect(action).toThrow(InputError);
    expect(action).toThrow(message);
  });
});
