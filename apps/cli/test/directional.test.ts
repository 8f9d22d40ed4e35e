import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  cellField,
  centroids,
  createMesh,
  decodeCheckpoint,
  directionalIndicator,
  encodeMesh,
  loadCheckpoint,
  markDirections,
  nodeField,
  readMesh,
  saveCheckpoint,
  uniform,
  writeMesh,
} from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { expect, test } from 'vitest';
import { ROOT } from '../../../test/support/environment.js';
import { coppice, file, refusal, report } from './support.js';

const front = (x) => Math.tanh((x - 0.43) / 0.002);
const sampled = (cells, of) => {
  const places = centroids(cells);
  return cellField(
    cells,
    'u',
    cells.volumes().map((_, cell) => of(...places.subarray(3 * cell, 3 * cell + 3))),
  );
};

test("van der Vegt's sensor is the square of a cell's length times its largest jump, direction by direction", () => {
  const cells = uniform(createMesh('cube:hex'), 1).split(() => 1);
  const expected = Array.from({ length: 16 }, () => [(0.25 * 0.25) ** 2, 0, (0.5 * 1.5) ** 2]).flat();
  const nodes = cells.nodes();
  const places = nodes.coordinates();
  const onNodes = nodeField(
    nodes,
    'u',
    new Float64Array(nodes.count).map((_, i) => places[3 * i] + 3 * places[3 * i + 2]),
  );
  for (const field of [sampled(cells, (x, _, z) => x + 3 * z), onNodes])
    expect([...directionalIndicator(field)]).toEqual(expected.map((value) => expect.closeTo(value, 14)));
});

test.each(['cube:hex', 'cube:prism'])(
  'in %s, a plane front four levels deep takes under a twentieth of the isotropic cells',
  (name) => {
    const start = uniform(createMesh(name), 2);
    let [isotropic, directional] = [start, start.split(() => 0)];
    const alongZ = (_x, _y, z) => front(z);
    for (let step = 0; step < 4; step++) {
      const { split } = markDirections(directional, directionalIndicator(sampled(directional, alongZ)), {
        tolerance: 0.01,
      });
      directional = directional.split(split);
      // Only the cells that the front runs through, which is the least that an isotropic mesh can do with.
      isotropic = isotropic.refine(({ z, level }) => Math.abs(z - 0.43) < 2 ** -(level + 1), { recursive: false });
    }
    const [cell] = directional.locate([0.3, 0.1, 0.43]).cells;
    expect([...directional.halvings().subarray(3 * cell, 3 * cell + 3)]).toEqual([0, 0, 4]);
    expect(directional.cellCount).toBeLessThan(isotropic.cellCount / 20);
  },
);

/** What the sample checkpoint holds. */
function sampleCells(communicator = undefined) {
  const forest = uniform(createMesh('cube:prism'), 1, { communicator });
  return forest.split(({ x }) => (x < 0.5 ? 4 : 0)).split(({ y, z }) => (y + z < 0.7 ? 1 : 0));
}

test('a checkpoint gives the cells and their fields back, on any number of ranks', async () => {
  const cells = sampleCells();
  const field = sampled(cells, (x, y, z) => x + 2 * y + 3 * z);
  await saveCheckpoint(file('split.coppice'), cells, { fields: [field] });
  const [fromThree] = simulateRanks(3, (communicator) => {
    const part = sampleCells(communicator);
    return Buffer.concat([...encodeMesh('coppice', part, { fields: [sampled(part, (x, y, z) => x + 2 * y + 3 * z)] })]);
  });
  const stored = readFileSync(join(ROOT, 'packages/io/test/output/sample-directional.coppice'));
  for (const bytes of [readFileSync(file('split.coppice')), fromThree, stored]) {
    const parts = simulateRanks(2, (communicator) => {
      const loaded = decodeCheckpoint({ name: 'split.coppice', bytes }, { communicator });
      return { centres: [...loaded.cells.centres()], values: [...loaded.fields[0].values] };
    });
    expect(parts.flatMap(({ centres }) => centres)).toEqual([...cells.centres()]);
    expect(parts.flatMap(({ values }) => values)).toEqual([...field.values]);
  }
});

test('a field of other splits is refused, and so are hanging nodes where the format has none', async () => {
  const forest = uniform(createMesh('square:quad'), 1);
  const fields = [
    sampled(
      forest.split(() => 1),
      front,
    ),
  ];
  await expect(
    writeMesh(
      file('stale.vtu'),
      forest.split(() => 2),
      { fields },
    ),
  ).rejects.toThrow('"u"');
  await expect(writeMesh(file('hangs.msh'), forest.split([1, 0, 0, 0]))).rejects.toThrow('hanging nodes');
  await writeMesh(file('graded.msh'), forest.split([1, 0, 1, 0]));
  const graded = uniform(await readMesh(file('graded.msh')));
  expect([graded.cellCount, graded.nodes().count]).toEqual([6, 12]);
});

test('refine --directional halves across a front alone, and its checkpoint is written again as it is', async () => {
  const start = uniform(createMesh('cube:hex'), 3);
  await writeMesh(file('front.vtu'), start, { fields: [sampled(start, front)] });
  const line = 'refine --field u --target-cells 1400 --directional';
  const { cells, volume } = await report(line, file('front.vtu'), '-o', file('a.coppice'), '-o', file('a.vtu'));
  expect([Math.abs(cells / 1400 - 1) < 0.05, volume]).toEqual([true, 1]);
  const halvings = (await loadCheckpoint(file('a.coppice'))).cells.halvings();
  expect([0, 1, 2].map((axis) => Math.max(...halvings.filter((_, at) => at % 3 === axis)))).toEqual([3, 0, 0]);
  await report('refine', file('a.coppice'), '-o', file('b.vtu'));
  const [first, again] = await Promise.all(['a.vtu', 'b.vtu'].map((name) => readMesh(file(name))));
  expect(again.data.vertices).toEqual(first.data.vertices);
  expect((await coppice('refine --level 1', file('a.coppice'))).stderr).toContain('directional splits are dropped');
  expect(await refusal('refine cube:hex --directional')).toContain('needs --field');
});
