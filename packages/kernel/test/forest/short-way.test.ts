import { createMesh, finishCells, uniform } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { thorough } from '../../../../test/support/thorough.js';
import { LAYOUTS, randomMesh, seeded } from './random-meshes.js';
import { STRUCTURES } from './structures.js';

const COLUMNS = ['cell', 'neighbour', 'area', 'normal', 'centre', 'neighbourCentre'];

const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
/** The names of the arrays in which two results differ by any bit. */
const differences = (a, b, names) => names.filter((name) => !bytesOf(a[name]).equals(bytesOf(b[name])));

/** Refines a few leaves in one place of the curve, and coarsens some in another. All ranks draw the same numbers. */
function changed(forest, random) {
  const { globalLeafCount, firstCell, leafCount } = forest;
  const [refined, coarsened] = [random(), random()].map((share) => Math.floor(share * globalLeafCount));
  const [few, more] = [1 + 6 * random(), 60 * random()];
  const marks = Int8Array.from({ length: leafCount }, (_, local) => {
    const leaf = firstCell + local;
    return leaf >= refined && leaf < refined + few ? 1 : leaf >= coarsened && leaf < coarsened + more ? -1 : 0;
  });
  return forest.adapt(marks);
}

/** A brick whose vertices are shaken so hard that some fills fold. */
function shaken(name, random, reach = 0.7, options = {}) {
  const { data } = createMesh(name);
  return createMesh({ ...data, vertices: data.vertices.map((value) => value + reach * random()) }, options);
}

const bend = { place: (point) => void (point[2] += 0.2 * point[0] * point[0]) };
const curvedBrick = () => createMesh('brick:3x2x2', { geometry: bend });

const QUICK = [
  ['one tree of hexes', 'none', () => createMesh('cube:hex'), 4],
  ['many trees', 'none', () => createMesh('brick:9x8'), 1],
  ['many periodic trees', 'conforming', () => createMesh('brick:6x5x4', { periodic: ['x'] }), 0],
  ['twisted hexes', 'conforming', (random) => shaken('brick:5x5x5', random), 0],
  ['quads and triangles', 'conforming', (random) => randomMesh(LAYOUTS.plane, random), 5],
];
const LONGER = [
  ['one tree of hexes', 'conforming', () => createMesh('cube:hex'), 4],
  ['one tree of hexes', 'faces', () => createMesh('cube:hex'), 3],
  ['twisted hexes', 'hexes', (random) => shaken('brick:6x4x4', random, 0.3, { schemes: ['hex-peano'] }), 0],
  ['curved hexes', 'none', curvedBrick, 2],
  ['curved hexes', 'conforming', curvedBrick, 2],
  ['all solids', 'conforming', (random) => randomMesh(LAYOUTS.space, random), 2],
  ['quads and triangles', 'simplex', (random) => randomMesh(LAYOUTS.plane, random), 4],
];
const onRanks = (histories) => [1, 3].flatMap((ranks) => histories.map((history) => [ranks, ...history]));

/** Some steps move leaves to other ranks, and some do not. Each starts from the one before. */
function historyOf(forest, transition, random) {
  const history = [finishCells(forest, { transition })];
  for (const tolerance of [0.5, undefined, 0.5, undefined]) {
    const from = history.at(-1);
    history.push(finishCells(changed(from.forest, random), { transition, tolerance, from }));
  }
  return history;
}

/** A forest remembers that it has been found balanced, so each way gets its own. */
const copyOf = (forest) => forest.refine(new Uint8Array(forest.leafCount));

const describeCells = (cells) => ({
  levels: cells.forest.levels,
  firstCells: cells.firstCellOfLeaf ?? new Int32Array(),
  counts: Float64Array.of(cells.cellCount, cells.filledLeafCount, cells.subelementCount),
  centres: cells.centres(),
});
const describeNodes = (nodes) => ({ ...nodes, numbers: nodes.globalIndices() });

function checkHistory(ranks, _, transition, makeMesh, level) {
  const mesh = makeMesh(seeded(ranks));
  const results = simulateRanks(ranks, (communicator) => {
    const history = historyOf(uniform(mesh, level, { communicator }), transition, seeded(7 * ranks + level));
    const rebuilt = history.map(({ forest }) => finishCells(forest, { transition, partition: false }));
    for (const cells of [...history, ...rebuilt]) cells.ghosts();
    let nodes;
    const wrongNodes = history.flatMap((cells, step) => {
      // Simulated ranks start again at each collective call, and nodes make many.
      if (transition === 'faces' || (ranks > 1 && (level > 0 || step < 3))) return [];
      nodes = cells.nodes(1, { from: nodes, recycled: step === 2 ? undefined : nodes });
      return differences(describeNodes(nodes), describeNodes(rebuilt[step].nodes()), [
        'cellStarts',
        'cellNodes',
        'numbers',
      ]);
    });
    return { history, rebuilt, wrongNodes };
  });
  // Once the ghosts are known, each rank builds its face tables alone.
  for (const { history, rebuilt, wrongNodes } of results) {
    expect(wrongNodes).toEqual([]);
    let faces;
    history.forEach((cells, step) => {
      const twin = describeCells(rebuilt[step]);
      expect(differences(describeCells(cells), twin, Object.keys(twin))).toEqual([]);
      faces = cells.faceTable({ from: faces, recycled: step === 2 ? undefined : faces });
      expect(differences(faces, rebuilt[step].faceTable(), COLUMNS)).toEqual([]);
    });
  }
}

const LAW = 'on %i ranks and %s, with the transition %s, the short way gives the bits of a rebuild';
test.each(onRanks(QUICK))(LAW, checkHistory);
thorough.each(onRanks(LONGER))(LAW, checkHistory);

/** Deep, graded forests, where a change reaches far, and coarsening is undone by leaves that did not change. */
function checkDeepHistory(ranks, name, transition, seed) {
  const random = seeded(seed);
  const mesh =
    name in STRUCTURES
      ? randomMesh(STRUCTURES[name], random)
      : createMesh(name, { periodic: name === 'cube:hex' && ['x'] });
  const marksFor = (forest, round) => {
    const draw = seeded(1000 * seed + round);
    const places = [0, 1, 2].map(() => Math.floor(draw() * forest.globalLeafCount) - forest.firstCell);
    const deepest = forest.levels.indexOf(Math.max(...new Set(forest.levels)));
    return Int8Array.from(forest.levels, (_, leaf) =>
      leaf === places[0] || (leaf === deepest && round < 4)
        ? 1
        : -places.slice(1).some((at) => Math.abs(leaf - at) < 25),
    );
  };
  const wrong = simulateRanks(ranks, (communicator) => {
    let cells = finishCells(uniform(mesh, 2, { communicator }), { transition });
    let nodes;
    return Array.from({ length: ranks === 1 ? 8 : 4 }, (_, round) => {
      const adapted = cells.forest.adapt(marksFor(cells.forest, round));
      const options = { transition, partition: round % 2 === 1 };
      cells = finishCells(copyOf(adapted), { ...options, from: cells });
      const rebuilt = finishCells(adapted, options);
      const [own, twin] = [cells, rebuilt].map((each) => ({
        levels: each.forest.levels,
        fills: each.leafCells?.templateOf ?? new Int32Array(),
      }));
      if (ranks === 1 && transition === 'conforming') {
        nodes = cells.nodes(1, { from: nodes, recycled: nodes });
        [own.nodes, twin.nodes] = [nodes.cellNodes, rebuilt.nodes().cellNodes];
      }
      return differences(own, twin, Object.keys(own));
    });
  });
  expect(wrong.flat(2)).toEqual([]);
}

const DEEP = [
  ...['none', 'conforming', 'faces'].map((transition) => ['cube:hex', transition]),
  ...['cube:hybrid', 'square:triangle', ...Object.keys(STRUCTURES)].flatMap((name) => [
    [name, 'none'],
    [name, 'conforming'],
  ]),
];
const DEEP_LAW =
  'on %i ranks and a deep %s, with the transition %s and seed %i, the short way gives the leaves and fills of a rebuild';
test.each(onRanks(DEEP.slice(0, 5)).map((row) => [...row, 1]))(DEEP_LAW, checkDeepHistory);
thorough.each(onRanks(DEEP).map((row) => [...row, 2]))(DEEP_LAW, checkDeepHistory);

test('far from a change, balance, transition and nodes trust the last result', () => {
  const mesh = createMesh('square:quad');
  const only = (forest, chosen) => forest.refine(forest.levels.map((_, leaf) => +(leaf === chosen)));
  const last = only(uniform(mesh, 6), 0).transition('conforming');
  const forest = only(last.forest, 4000).balance('face');
  const nodes = last.nodes();
  nodes.cellNodes[4000] = nodes.cellNodes[0];
  expect(forest.transition('conforming').nodes(1, { from: nodes }).cellNodes[4000]).toBe(0);
  last.leafCells.templateOf.fill(0);
  expect(forest.transition('conforming', { from: last }).filledLeafCount).toBe(
    forest.transition('conforming').filledLeafCount - 2,
  );
  const steep = only(only(uniform(mesh, 6), 0), 3);
  steep.balancedFrom = 0;
  expect(only(steep, 4000).balance('face', { from: steep }).leafCount).toBe(steep.leafCount + 3);
  expect(only(steep, 4000).balance('face').leafCount).toBeGreaterThan(steep.leafCount + 3);
});

test('nodes that were recycled, or are of another kind, lead to a rebuild', () => {
  const before = uniform(createMesh('brick:2x2'), 4).transition('conforming');
  const after = finishCells(changed(before.forest, seeded(1)), { transition: 'conforming' });
  const overwritten = before.nodes();
  uniform(before.mesh, 3).nodes(1, { recycled: overwritten });
  for (const from of [overwritten, before.nodes(2), before.points(), before.forest.nodes()])
    expect(after.nodes(1, { from }).cellNodes).toEqual(after.nodes().cellNodes);
});

test('a leaf whose fill gave way to a cone keeps it, and one whose mask changed is judged again', () => {
  const random = seeded(3);
  const mesh = shaken('brick:5x5x5', random);
  const marks = Array.from({ length: 125 }, () => random() < 0.2);
  const from = uniform(mesh).refine(marks).transition('conforming');
  expect(from.cellCount).not.toBe(uniform(createMesh('brick:5x5x5')).refine(marks).transition('conforming').cellCount);
  const forest = uniform(mesh).refine(marks.map((mark, tree) => mark !== (tree % 20 === 0)));
  const [short, rebuilt] = [forest.transition('conforming', { from }), forest.transition('conforming')];
  expect([short.subelementCount, short.centres()]).toEqual([rebuilt.subelementCount, rebuilt.centres()]);
});

test('rows far from a change are copied from the last table, and only if it is named as `from`', () => {
  const before = uniform(createMesh('brick:2x2'), 5);
  const after = before.refine(Array.from(before.levels, (_, leaf) => leaf === 4000));
  const last = before.faceTable();
  last.area.fill(-1);
  const { area, count } = after.faceTable({ from: last });
  expect(area.filter((value) => value === -1).length).toBeGreaterThan(0.8 * count);
  expect(after.faceTable(after.ghosts(), last).area).not.toContain(-1);
});

test('a table that does not fit leads to a rebuild', () => {
  const before = uniform(createMesh('brick:2x2'), 4);
  const after = finishCells(changed(before, seeded(1)));
  const overwritten = before.faceTable();
  uniform(before.mesh, 3).faceTable({ recycled: overwritten });
  const sent = before.faceTable();
  structuredClone(sent.normal, { transfer: [sent.normal.buffer] });
  const others = [uniform(createMesh('brick:4x1'), 4), after.transition('conforming'), uniform(before.mesh, 1)];
  for (const from of [overwritten, sent, ...others.map((cells) => cells.faceTable())])
    expect(differences(after.faceTable({ from }), after.faceTable(), COLUMNS)).toEqual([]);
});
