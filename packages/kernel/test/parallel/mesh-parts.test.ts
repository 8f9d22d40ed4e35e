import { shareOf, simulateRanks } from '@coppice/kernel';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, createMesh, cylinder, distributeMesh, uniform } from '@coppice/facade/browser';
import { unpack } from '../../src/coarse/parts/messages.js';
import { keepPart, moveTrees } from '../../src/coarse/move-trees.js';
import { STARTS, cellsOf, slice, startForests, tiled } from './meshes.js';
import { Team, noise } from './team.js';

const heldTrees = (mesh) => Array.from({ length: mesh.heldTreeCount }, (_, index) => mesh.globalTree(index));

/** Moves each rank's part to new offsets, and lists by receiver and sender the trees in the messages. */
function watchMove(mesh, from, to) {
  return simulateRanks(from.length - 1, (inner) => {
    let arrived = {};
    const exchange = (outgoing) => {
      const incoming = inner.exchange(outgoing);
      arrived = Object.fromEntries(Array.from(incoming, ([rank, bytes]) => [rank, [...unpack(bytes).trees]]));
      return incoming;
    };
    const before = keepPart(mesh, { rank: inner.rank, size: inner.size, exchange }, Int32Array.from(from));
    const after = heldTrees(moveTrees(before, Int32Array.from(to)));
    return { before: heldTrees(before), after, arrived };
  });
}

const triangles = (vertices, cells) =>
  createMesh({ vertices, cells: cells.map((corners) => ({ shape: 'triangle', vertices: corners })) });

test('two triangles whose 8 leaves are split 3, 3, 2 have the offsets of Holke 2018, Figure 6.4', () => {
  const results = simulateRanks(3, (communicator) => {
    const even = uniform(createMesh('square:triangle'), 1, { communicator, partitionMesh: true });
    const forest = even.partition({ weights: new Float64Array(even.leafCount).fill(1) });
    const trees = new Set();
    forest.forEachCell((cell) => trees.add(cell.tree));
    return [forest.leafCount, [...trees], [...forest.mesh.treeOffsets]];
  });
  const offsets = [0, -1, -2, 2];
  expect(results).toEqual([
    [3, [0], offsets],
    [3, [0, 1], offsets],
    [2, [1], offsets],
  ]);
});

test('trees that touch nothing move as in Figure 6.5', () => {
  const apart = [0, 1, 2, 3, 4];
  const mesh = triangles(
    apart.flatMap((i) => [
      [2 * i, 0],
      [2 * i + 1, 0],
      [2 * i, 1],
    ]),
    apart.map((i) => [3 * i, 3 * i + 1, 3 * i + 2]),
  );
  expect(watchMove(mesh, [0, -2, 3, 5], [0, -3, -4, 5])).toEqual([
    { before: [0, 1], arrived: { 1: [2] }, after: [0, 1, 2] },
    { before: [1, 2], arrived: { 2: [3] }, after: [2, 3] },
    { before: [3, 4], arrived: {}, after: [3, 4] },
  ]);
});

test('the ranks of Figure 6.6 end with its trees and ghosts, and get none that they had as ghosts', () => {
  const mesh = triangles(
    [
      [0, 0],
      [2, 0],
      [1, 2],
      [1, 1],
    ],
    [
      [0, 1, 3],
      [1, 2, 3],
      [2, 0, 3],
    ],
  );
  const all = [0, 1, 2];
  expect(watchMove(mesh, [0, 1, 3, 3], [0, -1, 2, 3])).toEqual([
    { before: all, arrived: {}, after: all },
    { before: all, arrived: {}, after: all },
    { before: [], arrived: { 0: [0], 1: [1, 2] }, after: all },
  ]);
});

/** The trees within two steps of some, where a step goes through a common point, periodic in x. */
function withTwoRings(data, period, trees) {
  const keyOf = (vertex) =>
    String(data.vertices.slice(3 * vertex, 3 * vertex + 3).with(0, data.vertices[3 * vertex] % period));
  const cells = cellsOf(data).map((corners) => corners.map(keyOf));
  const grow = (some) => {
    const points = new Set(some.flatMap((tree) => cells[tree]));
    return [...cells.keys()].filter((tree) => cells[tree].some((key) => points.has(key)));
  };
  return grow(grow(trees));
}

test('a rank holds its trees and two rings, and each tree that it lacks arrives once', () => {
  const data = tiled('square:triangle', [12, 5], { periodic: [0] });
  const mesh = createMesh(data);
  // A rank starts at a half of a tree, so that trees are shared and ranks are empty.
  const cuts = fc
    .array(fc.oneof(fc.nat(240), fc.constantFrom(0, 77, 240)), { minLength: 5, maxLength: 5 })
    .map((list) => [0, ...list.toSorted((a, b) => a - b), 240]);
  const encode = (halves) =>
    halves.map((half, rank) => (half % 2 === 0 ? half / 2 : ((half + 1) / 2) * (halves[rank + 1] > half ? -1 : 1)));
  const needed = (halves, rank) =>
    withTwoRings(
      data,
      12,
      Array.from({ length: halves[rank + 1] - halves[rank] }, (_, i) => (halves[rank] + i) >> 1),
    );
  const law = fc.property(cuts, cuts, (from, to) => {
    watchMove(mesh, encode(from), encode(to)).forEach(({ before, after, arrived }, rank) => {
      expect([before, after]).toEqual([needed(from, rank), needed(to, rank)]);
      expect(Object.values(arrived).flat()).toEqual(after.filter((tree) => !before.includes(tree)));
    });
  });
  fc.assert(law, { seed: 6, numRuns: 15 });
});

test.each(STARTS.slice(1))('labels and data stay with their trees and vertices: %s', (start) => {
  const data = tiled('square:quad', [12, 6], { periodic: [0] });
  const team = new Team(5);
  const forests = team.each(startForests(team, start, data, 1), (forest, rank) =>
    forest.partition({ weights: Array.from(forest.levels, (_, leaf) => rank * noise(leaf)) }),
  );
  for (const { mesh, leafCount } of forests) {
    const trees = heldTrees(mesh);
    expect(trees.length < 72 && leafCount > 0).toBe(true);
    expect([mesh.treeCount, mesh.periodic, mesh.groups]).toEqual([72, true, createMesh(data).groups]);
    expect([...mesh.data.cellLabels]).toEqual(trees.map((tree) => 100 + tree));
    expect([...mesh.data.cellData[0].values]).toEqual(trees.flatMap((tree) => [tree, -tree]));
    const { vertices, pointData } = mesh.data;
    expect(pointData[0].values).toEqual(pointData[0].values.map((_, v) => vertices[3 * v] + 10 * vertices[3 * v + 1]));
    expect(trees.map((tree) => mesh.localTree(tree))).toEqual([...trees.keys()]);
  }
  const shares = forests.map(({ mesh }) => shareOf(mesh));
  const corners = shares.flatMap((share) => cellsOf(share).map((cell) => cell.map((v) => share.vertexNumbers[v])));
  expect(corners).toEqual(cellsOf(data));
  const again = team.start((communicator) => distributeMesh(shares[communicator.rank], communicator));
  for (const mesh of again) expect([mesh.isSameAs(createMesh(data)), mesh.periodic]).toEqual([true, true]);
});

test('the vertices in the middle of second-order cells move with them', () => {
  const count = 20;
  const data = {
    vertices: Float64Array.from({ length: 3 * (2 * count + 1) }, (_, at) => (at % 3 === 0 ? at / 3 : 0)),
    shapes: new Uint8Array(count).fill(createMesh('line').data.shapes[0]),
    cellVertices: Int32Array.from({ length: 2 * count }, (_, at) => at + (at % 2)),
    midVertices: Int32Array.from({ length: count }, (_, cell) => (cell % 3 === 0 ? -1 : 2 * cell + 1)),
  };
  for (const { mesh } of startForests(new Team(3), 'dealt', data, 0)) {
    const places = Array.from(mesh.data.midVertices, (vertex) => mesh.data.vertices[3 * vertex] ?? -1);
    expect(places).toEqual(heldTrees(mesh).map((tree) => data.midVertices[tree]));
  }
});

test('a part that is flat knows that the whole is not, and geometry gets global tree numbers', () => {
  const data = tiled('square:quad', [12, 1]);
  data.vertices.forEach((x, at) => at % 3 === 0 && data.vertices.set([-x, data.vertices[at + 1], +(x === 12)], at));
  const geometry = { bends: (tree) => tree % 2 === 1, place: (point, tree) => (point[1] += tree) };
  const describe = (forests) =>
    forests.flatMap((forest) => Array.from(forest.levels, (_, i) => [forest.cell(i).mirrored, forest.cell(i).y]));
  const expected = Array.from({ length: 12 }, (_, tree) => [false, 0.5 + (tree % 2) * tree]);
  for (const start of STARTS)
    expect(describe(startForests(new Team(4), start, data, 0, { geometry }))).toEqual(expected);
});

test.each(STARTS.slice(1))('new nodes land on a curved boundary wherever its trees have moved: %s', (start) => {
  const data = tiled('square:quad', [16, 1]);
  for (let at = 0; at < data.vertices.length; at += 3) {
    const [angle, radius] = [0.3 * data.vertices[at], 1 + data.vertices[at + 1]];
    data.vertices.set([radius * Math.cos(angle), radius * Math.sin(angle)], at);
  }
  const team = new Team(3);
  const even = startForests(team, start, data, 2, { geometry: cylinder({ radius: 2 }) });
  const forests = team.each(even, (forest, rank) => forest.partition({ weights: forest.levels.map(() => rank ** 3) }));
  let onCircle = 0;
  for (const forest of forests) {
    forest.forEachCell(({ corners }) => {
      for (let at = 0; at < 12; at += 3) onCircle += Math.abs(Math.hypot(corners[at], corners[at + 1]) - 2) < 1e-12;
    });
  }
  expect(onCircle).toBe(16 * 4 * 2);
});

test('a forest on a whole mesh can be laid over one on its parts, but not over one on another mesh', () => {
  const run = (name) =>
    simulateRanks(3, (communicator) => {
      const source = uniform(createMesh(name), 1, { communicator });
      const target = uniform(createMesh('brick:9x1'), 0, { communicator }).partition({ partitionMesh: true });
      return target.overlay(source).sourceCount;
    });
  expect(run('brick:9x1')).toEqual([12, 12, 12]);
  expect(() => run('brick:1x9')).toThrow('one coarse mesh');
});

const strip = tiled('square:quad', [4, 1]);

test.each([
  ['no rank brings a tree', () => undefined, /bring 0 trees/],
  [
    'vertices have no numbers',
    (share) => ({ ...share, vertexNumbers: undefined, periodic: [] }),
    /Give "vertexNumbers"/,
  ],
  [
    'a number has two places',
    (share, rank) => ({ ...share, vertices: share.vertices.map((x) => x + rank) }),
    /vertex number \d+ has x = /,
  ],
  [
    'the groups differ',
    (share, rank) => ({ ...share, groups: share.groups.slice(rank) }),
    /ranks 0 and 1 differ in their groups/,
  ],
  [
    'a cell has one number twice',
    (share) => ({ ...share, vertexNumbers: share.vertexNumbers.map(() => 0), vertices: share.vertices.map(() => 0) }),
    /twice/,
  ],
  ['a pair is cut short', (share) => ({ ...share, periodic: [Int32Array.of(0)] }), /periodic/],
])('trees are refused if %s', (_, spoil, message) => {
  const run = () =>
    simulateRanks(2, (communicator) => {
      const { rank } = communicator;
      return distributeMesh(spoil(slice(strip, 2 * rank, 2 * rank + 2), rank), communicator);
    });
  expect(run).toThrow(InputError);
  expect(run).toThrow(message);
});

// Table 6.2 has 405,000 trees a rank, of which 174,149 move on average, with 11,381 ghosts across faces.
const BRICKS = [[10, 10, 10], ...(process.env.COPPICE_SLOW ? [[90, 90, 50]] : [])];

test.each(BRICKS)(
  'passing on 43 in 100 trees of a %i x %i x %i brick sends those and two layers',
  (nx, ny, nz) => {
    const { data } = createMesh(`brick:${nx}x${ny}x${nz}`);
    const [count, team] = [nx * ny * nz, new Team(2)];
    const shares = [0, 1].map((rank) => ({
      ...data,
      vertexNumbers: Int32Array.from(
        { length: data.vertices.length / 3 },
        (_, v) => v + (rank * data.vertices.length) / 3,
      ),
    }));
    const meshes = team.start((communicator) => distributeMesh(shares[communicator.rank], communicator));
    const kept = Math.round(0.57 * count);
    const moved = team.each(meshes, (mesh) => moveTrees(mesh, Int32Array.of(0, kept, 2 * count)));
    // A tree is within two steps of the moved ones if the last tree of its 5 x 5 x 5 box is among them.
    const reach = (tree) =>
      Math.min(nx - 1, (tree % nx) + 2) +
      nx * Math.min(ny - 1, (Math.floor(tree / nx) % ny) + 2) +
      nx * ny * Math.min(nz - 1, Math.floor(tree / (nx * ny)) + 2);
    const ghosts = Array.from({ length: kept }, (_, tree) => tree).filter((tree) => reach(tree) >= kept).length;
    expect(moved[1].heldTreeCount).toBe(2 * count - kept + ghosts);
    expect(
      team.traffic.map(({ exchanges, messagesSent, allGathers }) => [exchanges, messagesSent, allGathers]),
    ).toEqual([
      [1, 1, 0],
      [1, 0, 0],
    ]);
    if (count === 405_000)
      expect([count - kept, ghosts, Math.round(team.traffic[0].bytesSent / 1e6)]).toEqual([174_150, 16_380, 14]);
  },
  600_000,
);
