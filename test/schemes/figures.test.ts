// Figures of Holke (2018) and Knapp (2020). Those called counted come from a separate enumeration of the same rules.
import { expect, test } from 'vitest';
import { cornersOf, leavesOf, range, STANDARD } from './support.js';

const { triangle, tet, pyramid } = STANDARD;

/** Per leaf, seven slots with its face neighbours that come earlier on the curve, ended by −1. */
function earlierNeighbours(scheme, level) {
  const leaves = leavesOf(scheme, level);
  const key = ({ anchor, type }) => `${anchor} ${type}`;
  const places = new Map(leaves.map((leaf, index) => [key(leaf), index]));
  const earlier = new Int32Array(7 * leaves.length).fill(-1);
  leaves.forEach((leaf, index) => {
    const sides = range(scheme.faceCount(leaf)).flatMap((face) => scheme.faceNeighbourInside(leaf, face) ?? []);
    const others = sides.map(({ element }) => places.get(key(element))).filter((other) => other < index);
    earlier.set(others, 7 * index);
  });
  return earlier;
}

/** Sets `counts[last]` to the number of face-connected components of the segment from `first` to `last`. */
function countComponents(earlier, first, counts, sets) {
  for (let last = first, count = 0; last < counts.length; counts[last++] = count) {
    sets[last] = last;
    count++;
    for (let slot = 7 * last; earlier[slot] >= 0; slot++) {
      let top = earlier[slot];
      if (top < first) continue;
      while (sets[top] !== top) top = sets[top] = sets[sets[top]];
      if (top !== last) count--;
      sets[top] = last;
    }
  }
}

function survey(scheme, level) {
  const earlier = earlierNeighbours(scheme, level);
  const size = earlier.length / 7;
  const [counts, sets] = [new Int32Array(size), new Int32Array(size)];
  const figures = { segments: (size * (size + 1)) / 2, connected: 0, most: 0, mostFromStart: 0, mostToEnd: 0 };
  for (let first = 0; first < size; first++) {
    countComponents(earlier, first, counts, sets);
    let [most, connected] = [0, 0];
    for (let last = first; last < size; last++) {
      if (counts[last] === 1) connected++;
      if (counts[last] > most) most = counts[last];
    }
    figures.connected += connected;
    figures.most = Math.max(figures.most, most);
    if (first === 0) figures.mostFromStart = most;
    figures.mostToEnd = Math.max(figures.mostToEnd, counts[size - 1]);
  }
  return figures;
}

function componentsOf(scheme, level, first, last) {
  const counts = new Int32Array(last + 1);
  countComponents(earlierNeighbours(scheme, level), first, counts, new Int32Array(last + 1));
  return counts[last];
}

test('a uniform tree has 2^(dL) leaves, and a pyramid 2·8^L − 6^L', () => {
  for (const scheme of Object.values(STANDARD)) {
    for (const level of range(31)) {
      const power = (base) => BigInt(base) ** BigInt(level);
      const expected = scheme === pyramid ? 2n * power(8) - power(6) : power(2 ** scheme.shape.dimension);
      expect(scheme.countLeaves(scheme.root(), level)).toBe(expected);
    }
  }
  const trees = range(5).map((level) => leavesOf(pyramid, level));
  expect(trees.map((leaves) => leaves.length)).toEqual([1, 10, 92, 808, 6896]);
  const pyramids = trees.map((leaves) => leaves.filter((leaf) => pyramid.shapeOf(leaf).name === 'pyramid').length);
  expect(pyramids).toEqual([1, 6, 36, 216, 1296]);
});

test.each([
  ['quad', [2, 2, 2, 2, 2]],
  ['hex', [2, 2, 2]],
  ['triangle', [2, 3, 4, 6, 8]],
  ['tet', [2, 4, 6]],
  ['prism', [3, 4, 6]],
  ['pyramid', [2, 5, 7]],
])('segments of a %s have at most %j components, by level (Theorem 5.1; counted)', (name, maxima) => {
  expect(maxima.map((_, index) => survey(STANDARD[name], index + 1).most)).toEqual(maxima);
});

test('tets 22 to 25 of level 2 are four components (section 5.1)', () => {
  expect(componentsOf(tet, 2, 22, 25)).toBe(4);
});

test('triangles 0 to 5 of level 2 are three components, one more than Theorem 5.1 allows', () => {
  expect(componentsOf(triangle, 2, 0, 5)).toBe(3);
});

test('a segment of simplices with the first or last leaf has at most L + 1 components (Lemmas 5.5, 5.7)', () => {
  for (const [scheme, levels] of [
    [triangle, [1, 2, 3, 4, 5]],
    [tet, [1, 2, 3]],
  ]) {
    for (const level of levels) {
      const { mostFromStart, mostToEnd } = survey(scheme, level);
      expect(Math.max(mostFromStart, mostToEnd)).toBeLessThanOrEqual(level + 1);
      if (scheme === triangle) expect(mostToEnd).toBe(1);
    }
  }
});

test.each([
  ['quad', 1524, 2080],
  ['triangle', 1378, 2080],
  ['hex', 79360, 131328],
  ['tet', 81034, 131328],
  ['prism', 76073, 131328],
  ['pyramid', 193741, 326836],
])('in a %s of level 3, %i of %i segments are connected (counted)', (name, connected, segments) => {
  expect(survey(STANDARD[name], 3)).toMatchObject({ connected, segments });
});

const sharesMatch = (name, level, percent) => {
  const { connected, segments } = survey(STANDARD[name], level);
  expect(((100 * connected) / segments).toFixed(1)).toBe(percent);
};
const TITLE = 'in a %s of level %i, %s percent of the segments are connected (Table 5.1)';

test.each([
  ['quad', 5, '71.6'],
  ['triangle', 5, '63.9'],
])(TITLE, sharesMatch);

test.skipIf(!process.env.COPPICE_SLOW).each([
  ['hex', 5, '60.0'],
  ['tet', 5, '61.0'],
  ['quad', 8, '71.4'],
  ['triangle', 8, '63.7'],
])(TITLE, sharesMatch, 600_000);

test('the six tet types tend to equal shares (Proposition 4.10; counted)', () => {
  const leaves = leavesOf(tet, 3);
  let counts = range(6).map((type) => leaves.filter((leaf) => leaf.type === type).length);
  expect(counts).toEqual([120, 84, 84, 56, 84, 84]);
  for (let level = 3; level < 30; level++) {
    const finer = counts.map(() => 0);
    counts.forEach((count, type) => tet.rule.children[type].forEach(([, child]) => (finer[child] += count)));
    counts = finer;
  }
  for (const count of counts) expect(count / 8 ** 30).toBeCloseTo(1 / 6, 8);
});

/** How many leaves of level 3 hold each list of points that `parts` picks from their corners. */
function valences(scheme, parts) {
  const found = new Map();
  for (const points of leavesOf(scheme, 3).flatMap((leaf) => parts(cornersOf(scheme, leaf)))) {
    const key = points.map(String).sort().join(' ');
    found.set(key, { points, count: (found.get(key)?.count ?? 0) + 1 });
  }
  return [...found.values()];
}
const insideTet = ([x, y, z]) => 0 < y && y < z && z < x && x < 8;

test('6 triangles or 24 tets meet at an inner vertex (section 4.3.3)', () => {
  const atVertices = (scheme, inside) => {
    const inner = valences(scheme, (corners) => corners.map((corner) => [corner])).filter(({ points }) =>
      inside(points[0]),
    );
    return new Set(inner.map(({ count }) => count));
  };
  expect(atVertices(triangle, ([x, y]) => 0 < y && y < x && x < 8)).toEqual(new Set([6]));
  expect(atVertices(tet, insideTet)).toEqual(new Set([24]));
});

test("4 tets meet at a cube's face diagonal, and 6 at any other inner edge (section 4.3.3)", () => {
  const edges = valences(tet, (corners) => tet.shape.edges.map((ends) => ends.map((end) => corners[end])));
  const kinds = edges
    .filter(({ points: [a, b] }) => insideTet(a.map((value, axis) => (value + b[axis]) / 2)))
    .map(({ points: [a, b], count }) => `${a.filter((value, axis) => value !== b[axis]).length} axes: ${count}`);
  expect(new Set(kinds)).toEqual(new Set(['1 axes: 6', '2 axes: 4', '3 axes: 6']));
});

test.each(Object.entries(STANDARD))('descendants of a %s follow their ancestor at once (Theorem 4.18)', (_, scheme) => {
  const preorder = (element) => [element, ...(element.level < 3 ? scheme.children(element).flatMap(preorder) : [])];
  const byLevel = [3, 1, 0, 2].flatMap((level) => leavesOf(scheme, level).reverse());
  expect(byLevel.sort(scheme.compare)).toEqual(preorder(scheme.root()));
});
