import { join } from 'node:path';
import { bisectionTransition, tetBisection, triangleBisection } from '@coppice/bisection';
import {
  createMesh,
  distributeMesh,
  loadCheckpoint,
  readMeshData,
  saveCheckpoint,
  SHAPES,
  uniform,
} from '@coppice/facade';
import { checkScheme, checkTransition } from '@coppice/scheme-testkit';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../../../test/support/environment.js';
import { newFolder } from '../../../../test/support/new-folder.js';
import { thorough } from '../../../../test/support/thorough.js';
import { noise } from '../parallel/team.js';
import { pointsOf } from './brute-force.js';
import { cellsOnRanks, expectConforming, expectNodesShared, scattered, worstQuality } from './conformity.js';
import { sum } from './random-meshes.js';

const schemes = ['triangle-bisection', 'tet-bisection'];
const channel = await readMeshData(join(ROOT, 'examples/hybrid-channel.msh'));

/** The cells of one shape, with their corners shuffled. */
function only(name, { vertices, shapes, cellVertices }) {
  const { id, corners } = SHAPES.find((shape) => shape.name === name);
  const kept = [];
  let at = 0;
  for (const shape of shapes) {
    const own = [...cellVertices.subarray(at, (at += SHAPES[shape].corners.length))];
    if (shape === id) kept.push(...own.sort((a, b) => noise(at, a) - noise(at, b)));
  }
  return {
    vertices,
    shapes: new Uint8Array(kept.length / corners.length).fill(id),
    cellVertices: Int32Array.from(kept),
  };
}

const MESHES = {
  "the channel's tets": only('tet', channel),
  "Gmsh's triangles": await readMeshData(join(import.meta.dirname, 'plate.msh')),
};

/** How far inside its simplex a point lies: its least barycentric coordinate, by Cramer's rule. */
function depthIn(corners, point) {
  const measure = ([o, ...rest]) => {
    const [a, b, c = [0, 0, 1]] = rest.map((p) => p.map((x, axis) => x - o[axis]));
    return sum([0, 1, 2].map((i) => c[i] * (a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])));
  };
  return Math.min(...corners.map((_, i) => measure(corners.with(i, point)) / measure(corners)));
}

function simplicesByTree(cells) {
  const trees = Array.from({ length: cells.mesh.treeCount }, () => []);
  cells.forEachCell(({ tree, corners }) => trees[tree].push(pointsOf(corners)));
  return trees;
}

test('the triangles and the transition keep the laws of the testkit', () => {
  const reports = [
    checkScheme(triangleBisection),
    checkTransition(bisectionTransition, [triangleBisection, tetBisection]),
  ];
  expect(reports.flatMap(({ failures }) => failures)).toEqual([]);
});

thorough('so do the tets', () => expect(checkScheme(tetBisection).failures).toEqual([]));

describe.each(Object.entries(MESHES))('bisection of %s', (_, data) => {
  const mesh = createMesh(data, { schemes });
  const roots = uniform(mesh).transition('bisection');
  const steps = [roots];
  for (let step = 0; step < 3; step++) {
    const cells = steps[step];
    const finest = [...cells.leafOfCell().entries()].filter(([, leaf]) => cells.forest.levels[leaf] === step);
    const marked = [1, 2, 3].map((draw) => finest[Math.floor(noise(step, draw) * finest.length)][0]);
    steps.push(
      cells
        .refine(({ index }) => marked.includes(index))
        .balance('edge')
        .transition('bisection'),
    );
  }

  test('conforms', () => {
    expect(Math.max(...steps[3].forest.levels)).toBe(3);
    expectConforming(steps[3]);
  });

  thorough('shares its nodes', () => expectNodesShared(steps[2], 2));

  test('is nested: each cell lies in one cell of the mesh before', () => {
    const trees = steps.map(simplicesByTree);
    for (let step = 1; step < trees.length; step++) {
      const strays = trees[step].flatMap((fine, tree) =>
        fine.filter((cell) => !trees[step - 1][tree].some((old) => cell.every((point) => depthIn(old, point) > -1e-9))),
      );
      expect(strays).toEqual([]);
    }
  });

  test('coarsens back to its roots, a level with each step', () => {
    let cells = steps[3];
    for (let finest = Math.max(...cells.forest.levels); finest > 0; finest--)
      cells = cells
        .coarsen(() => true)
        .balance('edge')
        .transition('bisection');
    expect(cells.points().coordinates()).toEqual(roots.points().coordinates());
    expect(cells.cellCount).toBe(mesh.treeCount);
  });

  test('has the same worst quality at depth 4 and at depth 12', () => {
    // At a corner of the root with the worst children, so that no other cell hides a decline.
    let [worst, at] = [1, []];
    uniform(mesh, 1).forEachCell(({ scaledJacobian, tree }) => {
      if (scaledJacobian < worst) [worst, at] = [scaledJacobian, pointsOf(roots.cell(tree).corners)[0]];
    });
    const touches = (cell) => pointsOf(cell.corners).some((p) => Math.hypot(...p.map((x, i) => x - at[i])) < 1e-12);
    const [shallow, deep] = [4, 12].map((maxLevel) => {
      const cells = uniform(mesh).refine(touches, { maxLevel }).balance('edge').transition('bisection');
      expect(Math.max(...cells.forest.levels)).toBe(maxLevel);
      return worstQuality(cells);
    });
    expect(shallow).toBeGreaterThan(0.01);
    expect(deep).toBeCloseTo(shallow, 9);
  });

  (data.shapes[0] === 5 ? thorough : test)(
    'gives the same cells and nodes on three ranks that share the coarse mesh out',
    () => {
      const size = data.cellVertices.length / data.shapes.length;
      const part = {
        vertices: data.vertices,
        shapes: data.shapes.slice(0, 100),
        cellVertices: data.cellVertices.slice(0, 100 * size),
      };
      const fill = (whole) => scattered(uniform(whole), 1, 2, 0.06).transition('bisection');
      const shared = (communicator) =>
        distributeMesh(communicator.rank === 1 ? part : undefined, communicator, { schemes });
      expect(cellsOnRanks(3, (communicator) => fill(shared(communicator)))).toBe(
        cellsOnRanks(1, () => fill(createMesh(part, { schemes }))),
      );
    },
  );
});

test('one marked triangle of a square adds just what newest-vertex bisection needs', () => {
  // It becomes 4. Its neighbour across the diagonal is halved, and nothing else is there.
  const cells = uniform(createMesh('square:triangle', { schemes }))
    .refine([1, 0])
    .balance('edge')
    .transition('bisection');
  expect([cells.forest.leafCount, cells.cellCount]).toEqual([5, 6]);
});

test("the cube's six tets have descendants of three shapes, one for each step of a round", () => {
  const cells = scattered(uniform(createMesh('cube:tet', { schemes }), 1), 2, 3, 0.1).transition('bisection');
  const shapes = new Set();
  cells.forEachCell(({ corners, h }) => {
    const points = pointsOf(corners);
    const lengths = SHAPES[5].edges.map(([a, b]) => Math.hypot(...points[a].map((x, i) => x - points[b][i])) / h);
    shapes.add(
      lengths
        .sort()
        .map((x) => x.toFixed(6))
        .join(),
    );
  });
  expect(shapes.size).toBe(3);
});

thorough('shells and beams on tets follow them, and shells keep their normal', () => {
  const vertices = [
    [0, 0, 0],
    [1, 0, 0.2],
    [0.3, 1, 0],
    [0.2, 0.3, 1],
    [-1, -0.4, 0.5],
  ];
  const cells = [
    [0, 1, 2, 3],
    [1, 0, 3],
    [3, 0, 4],
    [0, 2],
  ].map((own) => ({
    shape: ['line', 'triangle', 'tet'][own.length - 2],
    vertices: own,
  }));
  const mesh = createMesh({ vertices, cells }, { schemes });
  expect([...mesh.data.cellVertices.subarray(4, 7), ...mesh.data.cellVertices.subarray(4, 6)].join('')).toContain(
    '103',
  );
  const filled = scattered(uniform(mesh, 1), 5, 3, 0.2).transition('bisection');
  expect(filled.subelementCount).toBeGreaterThan(0);
  expectNodesShared(filled, 2);
});

test('sides that are joined by a shift are cut alike', () => {
  const periodic = [0, 1, 2].map((axis) => ({ translation: [0, 1, 2].map((i) => +(i === axis)) }));
  const mesh = createMesh(only('tet', createMesh('cube:tet').data), { schemes, periodic });
  const cells = scattered(uniform(mesh, 1), 3, 2, 0.1).transition('bisection');
  let open = 0;
  cells.forEachFace(({ neighbour }) => (open += +(neighbour < 0)));
  expect(open).toBe(0);
  expectNodesShared(cells, 2, 1);
});

thorough('sides that are joined by a turn are cut alike, on one rank or several', () => {
  // A sector of a ring, whose first side is turned onto its last. Height alone would order the two differently.
  const side = [
    [1, 0],
    [2, 0.1],
    [1, -1.005],
    [2, 1],
  ];
  const turned = (angle) => side.map(([r, z]) => [r * Math.cos(angle), r * Math.sin(angle), z]);
  const vertices = Float64Array.from([0, 1, 2].flatMap((step) => turned(step * 1.5)).flat());
  const prisms = [0, 4].flatMap((first) =>
    [
      [0, 1, 2],
      [0, 1, 3],
    ].map((foot) => foot.map((corner) => first + corner)),
  );
  const tets = prisms.flatMap(([a, b, c]) => [a, b, c, c + 4, a, b, b + 4, c + 4, a, a + 4, b + 4, c + 4]);
  const plain = { vertices, shapes: new Uint8Array(12).fill(5), cellVertices: Int32Array.from(tets) };
  const data = { ...plain, periodic: [Int32Array.of(0, 8, 1, 9, 2, 10, 3, 11)] };
  const ordered = { ...createMesh(plain, { schemes }).data, periodic: data.periodic };
  expect(() => createMesh(ordered, { schemes, cornerOrder: 'given' })).toThrow(/differently/);
  const fill = (mesh) => scattered(uniform(mesh, 1), 4, 2, 0.1).transition('bisection');
  const half = (rank) => ({
    ...data,
    shapes: data.shapes.slice(0, 6),
    cellVertices: data.cellVertices.slice(24 * rank, 24 * rank + 24),
    vertexNumbers: Int32Array.from({ length: 12 }, (_, vertex) => vertex),
  });
  expect(
    cellsOnRanks(2, (communicator) => fill(distributeMesh(half(communicator.rank), communicator, { schemes }))),
  ).toBe(cellsOnRanks(1, () => fill(createMesh(data, { schemes }))));
});

thorough('a checkpoint gives back the same cells', async () => {
  const cells = scattered(uniform(createMesh(MESHES["the channel's tets"], { schemes })), 6, 1, 0.02).transition(
    'bisection',
  );
  const path = join(newFolder(), 'tets.coppice');
  await saveCheckpoint(path, cells);
  const { cells: opened } = await loadCheckpoint(path, { tetOrder: 'best' });
  expect(opened.points().coordinates()).toEqual(cells.points().coordinates());
});

test('a transition that does not fit says which scheme to choose', () => {
  expect(() => uniform(createMesh('cube:tet')).transition('bisection')).toThrow(/Choose the scheme "tet-bisection"/);
  expect(() => uniform(createMesh('square:quad')).transition('hexes')).toThrow(/Choose the scheme "quad-peano"/);
  expect(() => uniform(createMesh('cube:tet', { schemes })).transition('conforming')).toThrow(
    /the scheme "tet-tm".*or the transition "bisection"/,
  );
  expect(() => uniform(createMesh('cube:tet')).transition('hexes')).toThrow(
    /alone\. Choose the transition "conforming" or/,
  );
});
