import {
  cellField,
  centroids,
  createMesh,
  gradients,
  integral,
  nodeField,
  transfer,
  uniform,
  type Cell,
  type CellField,
  type CellMesh,
} from '@coppice/facade/browser';
import { describe, expect, test } from 'vitest';
import * as s from './support.js';

const METHODS = ['constant', 'linear'] as const;
const drift = (a: CellField, b: CellField) => Math.abs(integral(a) / integral(b) - 1);

/** Tells a cell by its corners, in whatever order they come. */
function outline({ corners }: Cell) {
  const points = [];
  for (let at = 0; at < corners.length; at += 3) points.push(s.placeKey(corners, at));
  return points.toSorted().join(' ');
}

describe.each(s.CASES)('$name', (each) => {
  const pairs = s.pairsOf(each);

  test('transfer keeps the integral and constants, and makes no new extremes', () => {
    for (const [source, target] of pairs) {
      const fields = [cellField(source, 'u', ({ index }) => s.hash(index)), cellField(source, 'c', 0.1)] as const;
      for (const method of METHODS) {
        expect(drift(transfer(fields[0], target, { method }), fields[0])).toBeLessThan(1e-13);
        const [u, c] = transfer(fields, target, { method, conservative: !each.warped });
        expect(new Set(c.values)).toEqual(new Set([0.1]));
        expect(s.least(u.values)).toBeGreaterThanOrEqual(s.least(fields[0].values));
        expect(s.greatest(u.values)).toBeLessThanOrEqual(s.greatest(fields[0].values));
      }
    }
  });

  test('gradients, and linear transfer without the limiter, are exact for a linear field', () => {
    for (const [source, target] of pairs) {
      const u = s.sampled(source, s.linear);
      const conservative = !each.warped || (source === source.forest && target === target.forest);
      const moved = transfer(u, target, { method: 'linear', limiter: false, conservative });
      expect(s.worstDifference(moved.values, s.sampled(target, s.linear).values)).toBeLessThan(1e-12);
      const found = gradients(u);
      const exact = found.map((_, i) => (i % 3 < source.mesh.dimension ? [2, -3, 5][i % 3]! : 0));
      expect(s.worstDifference(found, exact)).toBeLessThan(1e-11);
    }
  });

  test('a cell that both meshes have keeps its bits', () => {
    for (const [source] of pairs) {
      const scheme = source === source.forest ? undefined : each.transitions[0];
      const target = s.filled(
        source.refine((cell) => cell.index % 97 === 3, { recursive: false }),
        scheme,
      );
      const u = cellField(source, 'u', ({ index }) => s.hash(index));
      const before = new Map<string, number>();
      source.forEachCell((cell) => void before.set(outline(cell), u.values[cell.index]!));
      const kept: [index: number, value: number][] = [];
      target.forEachCell(
        (cell) => void (before.has(outline(cell)) && kept.push([cell.index, before.get(outline(cell))!])),
      );
      expect(kept.length).toBeGreaterThan(0);
      for (const method of METHODS) {
        const { values } = transfer(u, target, { method });
        expect(kept.filter(([index, value]) => values[index] !== value)).toEqual([]);
      }
    }
  });

  test('node fields keep the polynomials of their order', () => {
    const quadratic: typeof s.linear = (x, y, z) => x * x - 2 * y * z + 3 * z * z + x * y + z;
    for (const [source, target] of pairs.filter((pair) => pair.every(s.hasNodes))) {
      for (const [order, f] of each.name.startsWith('twisted')
        ? [[1, s.linear] as const]
        : ([
            [1, s.linear],
            [2, quadratic],
          ] as const)) {
        const moved = transfer(nodeField(source.nodes(order), 'u', f), target);
        expect(s.worstDifference(moved.values, nodeField(moved.nodes, 'u', f).values)).toBeLessThan(1e-12);
      }
    }
  });
});

test('constant transfer is the mean over the overlap, as a brute force finds it', () => {
  const mesh = createMesh('cube:hybrid');
  const [source, target] = [3, 4].map((seed) => s.randomForest(mesh, 0, seed)) as [CellMesh, CellMesh];
  const u = cellField(source, 'u', ({ index }) => [s.hash(index), index], 2);
  const old: { path: string; volume: number }[] = [];
  const pathOf = (cell: Cell) => `${[cell.tree, ...cell.path()].join()},`;
  source.forEachCell((cell) => void old.push({ path: pathOf(cell), volume: cell.volume }));
  const expected = cellField(
    target,
    'u',
    (cell) =>
      [0, 1].map((component) =>
        old.reduce((sum, { path, volume }, i) => {
          const overlaps = path.startsWith(pathOf(cell)) || pathOf(cell).startsWith(path);
          return overlaps ? sum + u.values[2 * i + component]! * Math.min(1, volume / cell.volume) : sum;
        }, 0),
      ),
    2,
  );
  expect(s.worstDifference(transfer(u, target).values, expected.values)).toBeLessThan(1e-12);
});

test('the limiter keeps children between their parent’s neighbours, and leaves smooth slopes alone', () => {
  const line = uniform(createMesh('line'), 3);
  const u = cellField(line, 'u', [0, 0, 1, 2, 3, 3.25, 9, 0]);
  const children = (limiter: boolean) => [...transfer(u, uniform(line.mesh, 4), { method: 'linear', limiter }).values];
  expect(children(true)).toEqual([0, 0, 0, 0, 0.75, 1.25, 1.75, 2.25, 2.84375, 3.15625, 3, 3.5, 9, 9, 0, 0]);
  expect(children(false).slice(2, 4)).toEqual([-0.125, 0.125]);
});

test('centroids are those of the geometry books', () => {
  const cell = (shape: 'quad' | 'pyramid', vertices: number[][]) =>
    centroids(uniform(createMesh({ vertices, cells: [{ shape, vertices: vertices.map((_, i) => i) }] })));
  const pyramid = cell('pyramid', [[0, 0, 0], [2, 0, 0], [0, 2, 0], [2, 2, 0], [1, 5, 4]]); // prettier-ignore
  expect(s.worstDifference(pyramid, [1, 2, 1])).toBeLessThan(1e-15);
  // A unit square and a triangle of the same area, whose centroid is (5/3, 1/3).
  const trapezium = cell('quad', [[0, 0], [3, 0], [0, 1], [1, 1]]); // prettier-ignore
  expect(s.worstDifference(trapezium, [13 / 12, 5 / 12, 0])).toBeLessThan(1e-15);
});

describe.each(['square:triangle', 'cube:hybrid'])('curved %s', (name) => {
  const mesh = s.curved(name);
  const [source, target] = [uniform(mesh, 1), s.filled(s.randomForest(mesh, 1, 7), 'conforming')];

  test('the volume changes, but the integral does not', () => {
    expect(drift(cellField(source, 'one', 1), cellField(target, 'one', 1))).toBeGreaterThan(1e-3);
    const u = s.sampled(source, s.wavy);
    for (const method of METHODS) {
      const there = transfer(u, target, { method });
      expect(drift(there, u)).toBeLessThan(1e-13);
      expect(drift(transfer(there, uniform(mesh), { method }), u)).toBeLessThan(1e-13);
    }
  });

  test('without conservation a linear field stays exact', () => {
    const moved = transfer(s.sampled(source, s.linear), target, {
      method: 'linear',
      limiter: false,
      conservative: false,
    });
    expect(s.worstDifference(moved.values, s.sampled(target, s.linear).values)).toBeLessThan(1e-12);
  });

  test('a node field follows the bent trees', () => {
    // Bending leaves x and z alone.
    const f = (x: number, _: number, z: number) => x * x - x * z;
    const moved = transfer(nodeField(source.nodes(2), 'u', f), target);
    expect(s.worstDifference(moved.values, nodeField(moved.nodes, 'u', f).values)).toBeLessThan(1e-12);
  });
});

describe('periodic meshes', () => {
  test.each(['square:triangle', 'cube:hex'])(
    'on %s, a gradient at the seam is as inside a mesh twice as long',
    (name) => {
      const mesh = createMesh(name, { periodic: ['x'] });
      const forest = uniform(mesh, 3);
      const wave = (shift: number) => (x: number, y: number) => Math.sin(2 * Math.PI * (x + shift)) + y;
      const [here, shifted] = [0, 0.5].map((shift) => gradients(s.sampled(forest, wave(shift))));
      const places = forest.centres();
      const byPlace = new Map<string, number>();
      for (let at = 0; at < places.length; at += 3) byPlace.set(s.placeKey(places, at), at);
      const moved = places.map((value, i) => (i % 3 === 0 ? (value + 0.5) % 1 : value));
      const expected = places.map((_, i) => here![byPlace.get(s.placeKey(moved, i - (i % 3)))! + (i % 3)]!);
      expect(s.worstDifference(shifted!, expected)).toBeLessThan(1e-11);
    },
  );

  test.each(['square:quad', 'cube:hex'])('a quarter of %s that is joined by a rotation acts as the whole', (name) => {
    const f = (x: number, y: number, z: number) => x * y * (x * x - y * y) + x * x + y * y + z;
    const { data } = createMesh(name === 'cube:hex' ? 'brick:2x2x1' : 'brick:2x2');
    const whole = createMesh({ ...data, vertices: data.vertices.map((value, i) => (i % 3 < 2 ? value - 1 : value)) });
    const quarter = createMesh(name, { periodic: [{ rotation: [0, 0, 1], angle: Math.PI / 2 }] });
    const [small, large] = [quarter, whole].map((mesh) => {
      // Only one side of the seam is fine.
      const forest = uniform(mesh, 2).refine(
        (cell) => cell.level < 3 && cell.x * cell.y * (cell.x ** 2 - cell.y ** 2) > 1e-9,
      );
      return gradients(s.sampled(forest, f));
    });
    expect(s.worstDifference(small!, large!.subarray(-small!.length))).toBeLessThan(1e-12);
  });
});

test('on a surface in space the gradient is the tangential one', () => {
  const { data } = createMesh('square:triangle');
  const vertices = data.vertices.map((value, i) => (i % 3 === 2 ? data.vertices[i - 2]! : value));
  const cells = s.randomForest(createMesh({ ...data, vertices }), 1, 1);
  // (2, -3, 5) without its part along the normal (-1, 0, 1).
  for (const found of [gradients(s.sampled(cells, s.linear)), gradients(nodeField(cells.nodes(), 'u', s.linear))])
    expect(
      s.worstDifference(
        found,
        found.map((_, i) => [3.5, -3, 3.5][i % 3]!),
      ),
    ).toBeLessThan(1e-11);
});

describe('node fields', () => {
  const mesh = createMesh('square:quad');
  const [a, b] = [1, 2].map((seed) => s.randomForest(mesh, 2, seed)) as [CellMesh, CellMesh];

  test('refining and coarsening back changes no bit, at any order', () => {
    for (const order of [1, 2, 3, 5]) {
      const u = nodeField(uniform(mesh, 2).nodes(order), 'u', (x, y) => [s.wavy(x, y, 0), x], 2);
      const fine = transfer(u, a);
      expect(integral(fine)).toBeCloseTo(integral(u), 13);
      expect(transfer(fine, u.nodes).values).toEqual(u.values);
    }
  });

  test('hanging nodes follow their masters', () => {
    const { values, nodes } = transfer(nodeField(a.nodes(2), 'u', s.wavy), b);
    const constrained = values.slice().fill(NaN, nodes.independentCount);
    nodes.constrain(constrained);
    expect(nodes.count).toBeGreaterThan(nodes.independentCount);
    expect(values).toEqual(constrained);
  });

  test('a field may change its order', () => {
    const cubic = (x: number, y: number) => x ** 3 * y - y ** 3;
    const moved = transfer(nodeField(a.nodes(3), 'u', cubic), b.nodes(4));
    expect(s.worstDifference(moved.values, nodeField(moved.nodes, 'u', cubic).values)).toBeLessThan(1e-13);
    expect(integral(moved)).toBeCloseTo(1 / 8 - 1 / 4, 13);
  });

  test('a field on a file’s points stays on points', () => {
    expect(transfer(nodeField(a.points(), 'u', 1), b).nodes.constraints.masters).toHaveLength(0);
  });
});

test('a cell at level 30 still gets the right slope', () => {
  const mesh = createMesh('square:triangle');
  const deep = (maxLevel: number) =>
    uniform(mesh, 1).refine((cell) => cell.path().every((id) => id === 0), { maxLevel });
  const u = s.sampled(deep(28), (x, y) => 2 * x - y);
  const moved = transfer(u, deep(30), { method: 'linear', limiter: false });
  expect(moved.values[0]! / s.sampled(moved.cells, (x, y) => 2 * x - y).values[0]!).toBeCloseTo(1, 10);
});

test('bad fields and options are refused by name', () => {
  const forest = uniform(createMesh('line'), 2);
  const u = cellField(forest, 'u');
  expect(() => cellField(forest, 'u', [1, 2])).toThrow(
    'The field "u" needs 4 values, 1 for each of 4 cells, but has 2.',
  );
  expect(() => cellField(forest, 'u', 0, 0)).toThrow('cannot have 0 components');
  expect(() => cellField(forest, 'u', () => 1, 2)).toThrow('has 2 components, but its function returned 1');
  expect(() => integral(u, 1)).toThrow('has no component 1');
  expect(() => transfer(u, forest, { method: 'cubic' as 'linear' })).toThrow('"cubic" is no method');
  expect(() => transfer(u, uniform(createMesh('brick:2')))).toThrow('one coarse mesh');
});
