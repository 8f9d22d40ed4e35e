import { expect, test } from 'vitest';
import { createMesh, uniform } from '@coppice/facade/browser';
import { Team, total } from './team.js';
import { cycleTraffic, ghostCounts } from './workloads.js';
import { thorough } from '../../../../test/support/thorough.js';

const slow = test.runIf(process.env.COPPICE_SLOW);
const MINUTES = 600_000;

function expectFirstRank(shape, level, adaptive, ...published) {
  const { leaves, ghosts } = ghostCounts(`cube:${shape}`, 1024, level, { adaptive });
  expect([leaves[0], ghosts[0]]).toEqual(published);
}

thorough('rank 0 of 1,024 has the leaves and ghosts of Holke 2018, Table 7.9: tets of level 4', () => {
  expectFirstRank('tet', 4, false, 24, 30);
});

slow.each([
  ['hex', 4, false, 4, 8],
  ['hex', 8, false, 16_384, 2_048],
  ['hex', 9, false, 131_072, 8_192],
  ['hex', 4, true, 41, 30],
  ['hex', 7, true, 21_162, 1_913],
  ['hex', 8, true, 169_301, 7_681],
  ['tet', 8, false, 98_304, 8_160],
  ['tet', 9, false, 786_432, 32_704],
  ['tet', 3, true, 31, 56],
  ['tet', 7, true, 126_976, 8_137],
])('so it has for the rest of the table: %s, level %i, adaptive %s', expectFirstRank, MINUTES);

test.each([
  ['square', 'quad', 8, 7, 2700, 2386],
  ['square', 'quad', 8, 13, 4064, 3956],
  ['cube', 'hex', 5, 7, 8726, 7736],
  ['cube', 'hex', 5, 13, 12_074, 10_796],
])(
  "Hilbert's curve has fewer ghosts than Morton's: %s:%s, level %i, %i ranks",
  (box, shape, level, size, ...stated) => {
    const counted = ['morton', 'hilbert'].map((curve) => {
      const schemes = [`${shape}-${curve}`];
      const found = total(ghostCounts(`${box}:${shape}`, size, level, { schemes }).ghosts);
      expect(found).toBe(ghostsOnGrid(uniform(createMesh(`${box}:${shape}`, { schemes }), level), 2 ** level, size));
      return found;
    });
    expect(counted).toEqual(stated);
  },
);

/** Paints each rank's cells on a grid, and counts for each cell the other ranks next to it. */
function ghostsOnGrid(forest, side, size) {
  const { dimension } = forest.mesh;
  const owners = new Int8Array(forest.leafCount);
  const strides = [1, side, side * side].slice(0, dimension);
  forest.forEachCell(({ x, y, z, index }) => {
    const place = Math.floor(x * side) + side * (Math.floor(y * side) + side * Math.floor(z * side));
    owners[place] = Math.ceil(((index + 1) * size) / forest.leafCount) - 1;
  });
  return owners.reduce((sum, owner, place) => {
    let ranks = 1 << owner;
    for (const stride of strides) {
      const along = Math.floor(place / stride) % side;
      if (along > 0) ranks |= 1 << owners[place - stride];
      if (along < side - 1) ranks |= 1 << owners[place + stride];
    }
    for (ranks &= ranks - 1; ranks !== 0; ranks &= ranks - 1) sum++;
    return sum;
  }, 0);
}

test.each(['cube:hex', 'cube:pyramid'])('balance takes one exchange and one allGather at any depth: %s', (name) => {
  for (const maxLevel of [2, 8, 30]) {
    const team = new Team(5);
    // The leaves close in on the last corner of the first child, where many others touch.
    const isOnTheWay = (cell) =>
      cell.tree === 0 && cell.path().every((child, level) => child === (level === 0 ? 0 : 7));
    let forests = team.start((communicator) => uniform(createMesh(name), 1, { communicator, partitionMesh: true }));
    forests = team.each(forests, (forest) => forest.refine(isOnTheWay, { maxLevel }));
    const serial = uniform(createMesh(name), 1).refine(isOnTheWay, { maxLevel }).balance('corner');
    const levels = team.each(forests, (forest) => [...forest.balance('corner').levels]);
    expect(levels.flat()).toEqual([...serial.levels]);
    expect(Math.max(...serial.levels)).toBe(maxLevel);
    for (const traffic of team.traffic) expect(traffic).toMatchObject({ exchanges: 1, allGathers: 1, allReduces: 0 });
  }
});

test('with 8 times the leaves, a rank sends at most 4 times the bytes', () => {
  const [small, large] = [3, 4].map((level) => cycleTraffic(8, level).costs);
  for (const verb of ['balance', 'ghosts']) {
    expect(large[verb].bytesSent / small[verb].bytesSent).toBeGreaterThan(3);
    expect(large[verb].bytesSent / small[verb].bytesSent).toBeLessThan(4);
  }
});

function expectStatedTraffic(size, level, ...stated) {
  const { refine, balance, partition, ghosts } = cycleTraffic(size, level).costs;
  expect([balance.bytesSent, ghosts.bytesSent, ghosts.messagesSent]).toEqual(stated);
  expect([refine, balance, partition, ghosts].map((cost) => cost.collectiveBytes / size)).toEqual([8, 8, 40, 0]);
}

test('the traffic of 8 ranks keeps its derived counts', () => expectStatedTraffic(8, 4, 827, 4263, 7));

slow.each([
  [8, 5, 3217, 15_974, 7],
  [64, 5, 1803, 8256, 28],
  [512, 6, 1829, 8422, 34],
])('and that of %i ranks from level %i', expectStatedTraffic);

test('what a rank gathers grows in proportion to the ranks (derived counts)', () => {
  const team = new Team(16);
  const forests = team.start((communicator) => uniform(createMesh('square:quad'), 2, { communicator }));
  const cost = (verb) => {
    team.each(forests, verb);
    return [team.traffic[0].exchanges, Math.floor(team.traffic[0].collectiveBytes / team.size)];
  };
  expect(cost((forest) => forest.coarsen(() => false))).toEqual([0, 56]);
  // The marker that follows a merge is sent only by the 4 ranks that still have a leaf.
  expect(cost((forest) => forest.coarsen(() => true, { minLevel: 1 }))).toEqual([0, 56 + 48 + (40 * 4) / 16]);
  expect(cost((forest) => forest.partition({ weights: [forest.firstCell === 0 ? 5 : 1] }))).toEqual([1, 40 + 16]);
  expect(cost((forest) => forest.ghosts('corner'))).toEqual([1, 0]);
  expect(cost((forest) => forest.nodes())).toEqual([3, 16]);
});
