// The innermost loops run as TypeScript or as WebAssembly, and the tuned ones have a general twin. All must agree.
import { createMesh, SHAPES, uniform, type CellMesh } from '@coppice/facade';
import { afterEach, expect, test } from 'vitest';
import { Nodes } from '../../src/api/nodes.js';
import { CellNodeIds } from '../../src/cells/nodes/cell-node-ids.js';
import { HangingNodes } from '../../src/cells/nodes/hanging-nodes.js';
import { numberIds } from '../../src/cells/nodes/number-nodes.js';
import { cellKinds, simulateRanks } from '../../src/index.js';
import { tuning, Workspace } from '../../src/tree/workspace.js';
import { onFloor } from '../layers/walls.js';
import { LAYOUTS, randomMesh, seeded } from './random-meshes.js';
import { STRUCTURES } from './structures.js';

const { leastLeaves } = tuning;
afterEach(() => void (tuning.leastLeaves = leastLeaves));

const MESHES = {
  ...Object.fromEntries(
    Object.entries({ ...LAYOUTS, ...STRUCTURES }).map(([name, layout]) => [
      name,
      (random) => randomMesh(layout, random),
    ]),
  ),
  'periodic hybrid': () => createMesh('cube:hybrid', { periodic: ['z'] }),
  'periodic hex': () => createMesh('cube:hex', { periodic: ['x', 'y', 'z'] }),
  peano: () => createMesh('brick:2x1x1', { schemes: ['hex-peano'] }),
  layered: () => createMesh('brick:2x1x2', { schemes: ['hex-layered'] }),
  'wall layers': () => createMesh(onFloor('cube:hex', 0), { layers: 'auto' }),
};

/** A forest that is far from balanced. */
function forestOf(name: string) {
  const random = seeded(21);
  let forest = uniform(MESHES[name](random));
  for (let round = 0; round < (name === 'peano' ? 3 : 4); round++) {
    const chosen = [0, 1, 2].map(() => Math.floor(random() * forest.leafCount));
    forest = forest.refine(forest.levels.map((_, leaf) => +chosen.includes(leaf)));
  }
  return forest;
}

const describeNodes = (nodes: Nodes) => [
  nodes.cellStarts,
  nodes.cellNodes,
  nodes.independentCount,
  nodes.globalIndices(),
  nodes.constraints,
];

function views(name: string): CellMesh[] {
  const forest = forestOf(name);
  const balanced = ['face', 'edge', 'corner'].map((across) => forest.balance(across));
  const transition = { peano: 'hexes', layered: '' }[name] ?? 'conforming';
  return [forest, ...balanced, ...(transition ? [balanced[2].transition(transition)] : [])];
}

function everything(name: string) {
  return views(name).map((cells) => {
    const { cell, neighbour, part, orientation, centre } = cells.faceTable();
    return [
      cells.forest.levels,
      cells.leafCells?.firstCells,
      cell,
      neighbour,
      part,
      orientation,
      centre,
      describeNodes(cells.nodes(1)),
    ];
  });
}

/** Much faster than `toEqual` on long arrays. */
const text = (value: unknown) => JSON.stringify(value, (_, each) => (ArrayBuffer.isView(each) ? `${each}` : each));

test('a large forest gets WebAssembly, and a small one does not', () => {
  const usesOwnMemory = (space: Workspace) => space.holds(space.ints(4));
  expect([1e3, 1e6].map((leaves) => usesOwnMemory(new Workspace(leaves, 1e6)))).toEqual([false, true]);
});

function expectSameBits(run: () => unknown) {
  const plain = text(run());
  tuning.leastLeaves = 0;
  expect(text(run()) === plain).toBe(true);
}

test.each(Object.keys(MESHES))('WebAssembly gives the same bits on %s', (name) =>
  expectSameBits(() => everything(name)),
);

test('WebAssembly gives the same bits on three ranks', () => {
  const mesh = createMesh('cube:hybrid');
  const onRank = (communicator) => {
    const forest = uniform(mesh, 1, { communicator })
      .refine((cell) => cell.level < 3 && Math.hypot(cell.x - 0.4, cell.y - 0.5, cell.z - 0.5) < 0.4 * cell.h)
      .balance();
    return [forest.levels, forest.faceTable().neighbour, describeNodes(forest.nodes(1))];
  };
  expectSameBits(() => simulateRanks(3, onRank));
});

test.each(Object.keys(MESHES))('the loops for corners give the nodes of the general walk on %s', (name) => {
  for (const cells of views(name)) {
    const ghosts = cells.ghosts('corner');
    const ids = new CellNodeIds(ghosts, 1, 'solver', false);
    const general = new Nodes(
      cells,
      1,
      'solver',
      false,
      numberIds(ghosts, ids, cells.leafCells ? undefined : new HangingNodes(ids)),
    );
    expect(text(describeNodes(cells.nodes(1))) === text(describeNodes(general))).toBe(true);
  }
});

test('a table that outgrows its memory moves to a larger one, and a callback may run other loops', () => {
  const run = () => {
    // Balance makes some thousand leaves of each hundred.
    const spikes = uniform(createMesh('cube:hex'), 2).refine(
      (cell) =>
        cell.level < 9 &&
        cell
          .path()
          .slice(2)
          .every((child) => child === 7),
    );
    const balanced = spikes.balance('corner');
    let [sum, calls] = [0, 0];
    balanced.forEachFace((face) => (sum += face.neighbour + (++calls % 20000 === 0 ? spikes.balance().leafCount : 0)));
    return [balanced.leafCount, sum, balanced.nodes(1).count];
  };
  expectSameBits(run);
});

test.each(Object.keys(MESHES))('kinds, measures and places are those that a cursor gives on %s', (name) => {
  for (const cells of views(name)) {
    const { kinds, levels, trees, transitionTypes } = cellKinds(cells);
    const points = cells.points();
    const places = points.coordinates();
    const [rows, expected, cellsByShape, placed] = [[], [], {}, new Set()];
    let [volume, scaledJacobian, aspectRatio] = [0, Infinity, Infinity];
    cells.forEachCell((cell) => {
      const { index, corners } = cell;
      rows.push(kinds[index], levels[index], trees[index], transitionTypes[index]);
      expected.push(2 * cell.shapeId + +cell.mirrored, cell.level, cell.tree, cell.transitionType);
      points.cellNodes.subarray(points.cellStarts[index], points.cellStarts[index + 1]).forEach((node, corner) => {
        if (placed.has(node)) return;
        placed.add(node);
        rows.push(...places.subarray(3 * node, 3 * node + 3));
        expected.push(...corners.subarray(3 * corner, 3 * corner + 3));
      });
      cellsByShape[cell.shape] = (cellsByShape[cell.shape] ?? 0) + 1;
      if (SHAPES[cell.shapeId].dimension === cells.mesh.dimension) volume += cell.volume;
      scaledJacobian = Math.min(scaledJacobian, cell.scaledJacobian);
      aspectRatio = Math.min(aspectRatio, cell.aspectRatio);
    });
    expect(`${rows}` === `${expected}`).toBe(true);
    const rest = { cellsByShape, volume: expect.closeTo(volume, 10), cellsMeasured: cells.cellCount };
    expect(cells.measure({ all: true })).toEqual({ ...rest, scaledJacobian, aspectRatio });
    expect(cells.measure()).toEqual({
      ...rest,
      scaledJacobian: expect.closeTo(scaledJacobian, 10),
      aspectRatio: expect.closeTo(aspectRatio, 10),
    });
  }
});
