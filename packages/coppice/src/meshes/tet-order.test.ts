import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ROOT } from '../../../../test/support/environment.js';
import { createMesh, readMesh, SHAPES, uniform } from '../index.js';

const distance = (a, b) => Math.hypot(...a.map((x, i) => x - b[i]));
const middle = (a, b) => a.map((x, i) => (x + b[i]) / 2);
const PAIRS = [0, 1, 2].flatMap((a) => [1, 2, 3].filter((b) => b > a).map((b) => [a, b]));

function tetsOf(cells) {
  const tets = [];
  cells.forEachCell((cell) => {
    if (cell.shape !== 'tet') return;
    const { corners } = cell;
    tets.push({ volume: cell.volume, points: [0, 3, 6, 9].map((at) => [...corners.subarray(at, at + 3)]) });
  });
  return tets;
}

const edgesOf = ({ points }) => PAIRS.map(([a, b]) => distance(points[a], points[b]));
const meanRatio = (tet) => (12 * (3 * tet.volume) ** (2 / 3)) / edgesOf(tet).reduce((sum, l) => sum + l * l, 0);
const worst = (mesh, level) => tetsOf(uniform(mesh, level)).reduce((least, tet) => Math.min(least, meanRatio(tet)), 1);

const point = fc.array(fc.integer({ min: 0, max: 997 }), { minLength: 3, maxLength: 3 });
const oneTet = (vertices) => ({ vertices, cells: [{ shape: 'tet', vertices: [0, 1, 2, 3] }] });

test('with the best order, the one new edge inside a tet is the shortest of the three diagonals', () => {
  fc.assert(
    fc.property(fc.uniqueArray(point, { minLength: 4, maxLength: 4, selector: String }), (v) => {
      const ends = PAIRS.slice(0, 3).map(([a, b], i) => [middle(v[a], v[b]), middle(...PAIRS[5 - i].map((c) => v[c]))]);
      const tets = tetsOf(uniform(createMesh(oneTet(v), { tetOrder: 'best' }), 1));
      fc.pre(tets.every(({ volume }) => volume > 1));
      const has = ({ points }, end) => points.some((each) => distance(each, end) < 1e-9);
      const cut = ends.filter((pair) => tets.some((tet) => pair.every((end) => has(tet, end))));
      expect(cut.map((pair) => distance(...pair))).toEqual([Math.min(...ends.map((pair) => distance(...pair)))]);
    }),
    { seed: 5, numRuns: 60 },
  );
});

test("the channel's worst mean ratio stays at 0.27 with the best order, and falls to 0.20 as given", async () => {
  const path = join(ROOT, 'examples/hybrid-channel.msh');
  const [best, given] = [await readMesh(path, { tetOrder: 'best' }), await readMesh(path)];
  expect(worst(given, 1)).toBeCloseTo(0.2, 2);
  for (const level of [0, 1]) expect(worst(best, level)).toBeCloseTo(0.27, 2);
});

test('the middle nodes of a turned tet stay on their edges', () => {
  const corners = [
    [0, 0, 0],
    [1, 0, 0],
    [3, 1, 0],
    [0.5, 0.4, 2],
  ];
  const bend = ([x, y, z]) => [x, y + 0.05 * x * x, z];
  const { id, edges } = SHAPES.find(({ name }) => name === 'tet');
  const turns = new Set();
  for (const order of ['0123', '0231', '0312'].map((digits) => Array.from(digits, Number))) {
    const v = order.map((corner) => corners[corner]);
    const data = {
      vertices: Float64Array.from([...v, ...edges.map(([a, b]) => middle(v[a], v[b]))].flatMap(bend)),
      shapes: Uint8Array.of(id),
      cellVertices: Int32Array.of(0, 1, 2, 3),
      midVertices: Int32Array.of(4, 5, 6, 7, 8, 9, -1, -1, -1, -1, -1),
    };
    const [best, given] = ['best', 'given'].map((tetOrder) => createMesh(data, { tetOrder }));
    const pointsOf = (mesh) =>
      new Set(
        tetsOf(uniform(mesh, 2)).flatMap(({ points }) => points.map((p) => p.map((x) => Math.round(1e8 * x)).join())),
      );
    expect(pointsOf(best)).toEqual(pointsOf(given));
    turns.add(best.data.cellVertices.join());
  }
  expect(turns.size).toBe(3);
});
