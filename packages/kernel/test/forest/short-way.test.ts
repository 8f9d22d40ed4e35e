import { createMesh, finishCells, uniform } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { LAYOUTS, randomMesh, seeded } from './random-meshes.js';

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

const twist = ([x, y, z]) => [x + 0.03 * y * z, y + 0.02 * x * z, z];

const HISTORIES = [
  ['one tree of hexes', () => createMesh('cube:hex'), 4, 'none'],
  ['one tree of hexes', () => createMesh('cube:hex'), 3, 'conforming'],
  ['many periodic trees', () => createMesh('brick:6x5x4', { periodic: ['x'] }), 0, 'conforming'],
  ['many trees', () => createMesh('brick:9x8'), 1, 'none'],
  ['all solids, twisted', (random) => randomMesh(LAYOUTS.space, random, {}, twist), 2, 'conforming'],
  ['quads and triangles', (random) => randomMesh(LAYOUTS.plane, random), 5, 'conforming'],
];

test.each(HISTORIES.flatMap((history) => [1, 3].map((ranks) => [history[0], history[3], ranks, history])))(
  'on %s, transition %s, on %i ranks, the short way gives the bits of a rebuild',
  (_, transition, ranks, [, makeMesh, level]) => {
    const mesh = makeMesh(seeded(ranks));
    const histories = simulateRanks(ranks, (communicator) => {
      const random = seeded(7 * ranks + level);
      const history = [finishCells(uniform(mesh, level, { communicator }), { transition })];
      for (const tolerance of [0.5, undefined, 0.5, undefined])
        history.push(finishCells(changed(history.at(-1).forest, random), { transition, tolerance }));
      for (const cells of history) cells.ghosts();
      return history;
    });
    for (const [first, ...later] of histories) {
      let faces = first.faceTable();
      later.forEach((cells, step) => {
        faces = cells.faceTable({ from: faces, recycled: step === 1 ? undefined : faces });
        expect(differences(faces, cells.faceTable(), COLUMNS)).toEqual([]);
      });
    }
  },
);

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
