import { SHAPES } from '@coppice/scheme';
import { expect, test } from 'vitest';
import { startForests, tiled } from './meshes.js';
import { Team, noise } from './team.js';

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** A leaf as a convex body: its corners, and its faces' outward planes. */
function body(cell, rank) {
  const corners = SHAPES[cell.shapeId].corners.map((_, i) => [...cell.corners.subarray(3 * i, 3 * i + 3)]);
  const planes = SHAPES[cell.shapeId].faces.map((face) => {
    const [a, b, c] = face.map((corner) => corners[corner]);
    const normal = b === undefined ? [1, 0, 0] : cross(minus(b, a), c === undefined ? [0, 0, 1] : minus(c, a));
    const outward = normal.map((value) => value * Math.sign(dot(normal, minus(a, [cell.x, cell.y, cell.z]))));
    return { outward, distance: dot(outward, a) };
  });
  return { rank, level: cell.level, corners, planes };
}

/** How many corners of the finer leaf lie on the coarser. Coordinates are dyadic, so this is exact. */
function sharedCorners(a, b, shifts) {
  const [fine, coarse] = a.level >= b.level ? [a, b] : [b, a];
  const isOn = (point, shift) =>
    coarse.planes.every(({ outward, distance }) => dot(outward, point) + dot(outward, shift) <= distance);
  return Math.max(...shifts.map((shift) => fine.corners.filter((point) => isOn(point, shift)).length));
}

test.each([
  ['line', [5], [0], 7],
  ['square:quad', [3, 2], [1], 16],
  ['square:triangle', [5, 1], [0], 7],
  ['cube:hex', [2, 1, 1], [0, 2], 16],
  ['cube:tet', [1, 1, 1], [], 7],
  ['cube:prism', [2, 1, 1], [2], 3],
  ['cube:pyramid', [1, 1, 1], [], 16],
  ['cube:hybrid', [1, 1, 1], [], 7],
])("ghosts are the other ranks' leaves that a brute force finds touching: %s", (name, copies, periodic, size) => {
  const data = tiled(name, copies, { periodic });
  const shifts = periodic.reduce(
    (all, axis) => all.flatMap((shift) => [-1, 0, 1].map((by) => shift.with(axis, by * copies[axis]))),
    [[0, 0, 0]],
  );
  for (let seed = 0; seed < (process.env.COPPICE_SLOW ? 12 : 2); seed++) {
    const team = new Team(size);
    const odds = (cell) => (cell.level === 0 ? 0.6 : 1.5 / 2 ** copies.length);
    const isChosen = (cell) => noise(seed, cell.tree, ...cell.path()) < odds(cell);
    let forests = startForests(team, seed % 2 ? 'cut' : 'whole', data, 0);
    forests = team.each(forests, (forest) => forest.refine(isChosen, { maxLevel: 4 - (name === 'cube:hybrid') }));
    forests = team.each(forests, (forest) => forest.partition());
    const leaves = [];
    forests.forEach((forest, rank) => forest.forEachCell((cell) => leaves.push(body(cell, rank))));
    const contact = forests.map(() => leaves.map(() => 0));
    leaves.forEach((a, i) =>
      leaves.slice(0, i).forEach((b, j) => {
        const shared = a.rank === b.rank ? 0 : sharedCorners(a, b, shifts);
        contact[a.rank][j] = Math.max(contact[a.rank][j], shared);
        contact[b.rank][i] = Math.max(contact[b.rank][i], shared);
      }),
    );
    for (const [across, least] of [
      ['face', copies.length],
      ['edge', Math.min(2, copies.length)],
      ['corner', 1],
    ]) {
      const layers = team.each(forests, (forest) => forest.ghosts(across));
      const found = team.each(layers, (ghosts) => [...ghosts.globalIndices()]);
      expect(found, across).toEqual(
        contact.map((row) => row.flatMap((shared, leaf) => (shared >= least ? [leaf] : []))),
      );
      expect(layers.map((ghosts) => [...ghosts.owners()])).toEqual(
        found.map((list) => list.map((leaf) => leaves[leaf].rank)),
      );
      const pairs = team.each(layers, (ghosts, rank) => {
        const { cellCount, firstCell } = forests[rank];
        const own = Int16Array.from({ length: 2 * cellCount }, (_, at) => 2 * firstCell + at);
        return [...ghosts.extend(own).subarray(own.length)];
      });
      expect(pairs).toEqual(found.map((list) => list.flatMap((leaf) => [2 * leaf, 2 * leaf + 1])));
    }
  }
});
