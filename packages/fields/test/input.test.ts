import {
  InputError,
  SHAPES,
  adaptToField,
  createMesh,
  meshField,
  meshFields,
  nodeField,
  uniform,
  type CellField,
  type NodeField,
} from '@coppice/facade/browser';
import { simulateRanks } from '@coppice/kernel';
import { describe, expect, test } from 'vitest';
import * as s from './support.js';

type F = typeof s.linear;
const at = (places: Float64Array, f: F) =>
  Float64Array.from({ length: places.length / 3 }, (_, i) => f(places[3 * i]!, places[3 * i + 1]!, places[3 * i + 2]!));

/** A mesh as a solver would save it: `f` at the vertices as "p" and in the cells as "c", and each cell's number twice. */
function withData(name: string, f: F, schemes: string[] = []) {
  const mesh = createMesh(name);
  const { data } = mesh;
  const numbers = Float64Array.from({ length: 2 * mesh.treeCount }, (_, i) => (i % 2 === 0 ? i / 2 : -(i - 1) / 2));
  const cellData = [
    { name: 'number', components: 2, values: numbers },
    { name: 'c', components: 1, values: s.sampled(uniform(mesh), f).values },
  ];
  const pointData = [{ name: 'p', components: 1, values: at(data.vertices, f) }];
  return createMesh({ ...data, cellData, pointData }, { schemes });
}

describe('meshFields', () => {
  test.each([
    ['cube:hybrid', 'conforming', []],
    ['cube:pyramid', 'simplex', []],
    ['square:triangle', undefined, []],
    ['brick:2x2x1', 'faces', ['hex-hilbert']],
    ['brick:2x2x1', undefined, ['hex-peano']],
  ])('on %s, cells inherit their tree’s data and points interpolate it', (name, transition, schemes) => {
    const cells = s.filled(s.randomForest(withData(name, s.linear, schemes), 0, 5), transition);
    const [number, , p] = meshFields(cells) as [CellField, CellField, NodeField];
    const trees: number[] = [];
    cells.forEachCell(({ tree }) => trees.push(tree, -tree));
    expect(s.worstDifference(number.values, trees)).toBe(0);
    expect(s.worstDifference(p.values, at(p.nodes.coordinates(), s.linear))).toBeLessThan(1e-13);
  });

  test('data on the edges of second-order cells gives quadratic fields back', () => {
    const quadratic: F = (x, y, z) => x * x - 2 * y * z + 3 * z * z + x * y;
    for (const name of ['cube:hybrid', 'cube:pyramid', 'square:quad']) {
      const { data } = createMesh(name);
      const [places, middles] = [[...data.vertices], [] as number[]];
      uniform(createMesh(name)).forEachCell(({ shapeId, corners }) => {
        for (const { dimension, corners: ends } of SHAPES[shapeId]!.entities.filter((entity) => entity.dimension > 0)) {
          middles.push(dimension === 1 ? places.length / 3 : -1);
          if (dimension === 1)
            places.push(...[0, 1, 2].map((k) => (corners[3 * ends[0]! + k]! + corners[3 * ends[1]! + k]!) / 2));
        }
      });
      const vertices = Float64Array.from(places);
      const pointData = [{ name: 'p', components: 1, values: at(vertices, quadratic) }];
      const mesh = createMesh({ ...data, vertices, midVertices: Int32Array.from(middles), pointData });
      const p = meshField(uniform(mesh, 2), 'p') as NodeField;
      expect(s.worstDifference(p.values, at(p.nodes.coordinates(), quadratic))).toBeLessThan(1e-13);
    }
  });

  test('a rank that holds only some trees gets their data', () => {
    const mesh = withData('brick:36x1', s.linear);
    const parts = simulateRanks(3, (communicator) => {
      const forest = uniform(mesh, 1, { communicator, partitionMesh: true });
      const [, c, p] = meshFields(forest) as [CellField, CellField, NodeField];
      expect(forest.mesh.heldTreeCount).toBeLessThan(36);
      expect(s.worstDifference(p.values, at(p.nodes.coordinates(), s.linear))).toBeLessThan(1e-13);
      return c.values;
    });
    expect(s.joined(parts)).toEqual(meshField(uniform(mesh, 1), 'c').values);
  });

  test('an unknown name is refused with the names that exist', () => {
    const forest = uniform(withData('square:quad', s.linear));
    expect(() => meshField(forest, 'q')).toThrow('square:quad has no field "q". Use one of: number, c, p.');
    expect(() => meshField(uniform(createMesh('line')), 'q')).toThrow('no cell or point data');
  });
});

describe('adaptToField', () => {
  const front: F = (x) => Math.tanh(x - 7.3);

  test.each([
    ['p', {}],
    ['c', { balance: 'corner' }],
    ['p', { transition: 'conforming' }],
    ['c', { criterion: 'gradient' }],
  ] as const)('meets the count within a twentieth, and refines at the front of %s with %o', (name, options) => {
    for (const [mesh, targetCells] of [
      ['brick:16x4', 3000],
      ['brick:16x2x2', 6000],
    ] as const) {
      const forest = adaptToField(uniform(withData(mesh, front)), name, { targetCells, ...options });
      const cells = s.filled(forest, 'transition' in options ? options.transition : undefined);
      expect(Math.abs(cells.globalCellCount / targetCells - 1)).toBeLessThan(0.05);
      const near = cells.centres().filter((x, i) => i % 3 === 0 && Math.abs(x - 7.3) < 3);
      expect(near.length).toBeGreaterThan(0.8 * targetCells);
      if ('balance' in options) expect(forest.balance('corner').globalCellCount).toBe(forest.globalCellCount);
    }
  });

  test('a field without features gives an even mesh of the right size', () => {
    for (const f of [s.linear, () => 0]) {
      const forest = adaptToField(uniform(withData('cube:hybrid', f)), 'p', { targetCells: 2500 });
      expect(Math.abs(forest.cellCount / 2500 - 1)).toBeLessThan(0.05);
      expect(new Set(forest.levels)).toEqual(new Set([2, 3]));
    }
  });

  test('level limits bind, and only minLevel lets it coarsen', () => {
    const mesh = withData('brick:16x4', front);
    expect(adaptToField(uniform(mesh), 'p', { targetCells: 1e6, maxLevel: 2 }).cellCount).toBe(64 * 16);
    const fine = uniform(mesh, 3);
    expect(adaptToField(fine, 'p', { targetCells: 1000 }).cellCount).toBe(fine.cellCount);
    const forest = adaptToField(fine, nodeField(fine.nodes(), 'u', front), { targetCells: 1000, minLevel: 1 });
    expect(Math.abs(forest.cellCount / 1000 - 1)).toBeLessThan(0.05);
    expect(Math.min(...forest.levels)).toBe(1);
  });

  test('bad input is refused', () => {
    const forest = uniform(withData('brick:2x2', (x) => 1 / x));
    expect(() => adaptToField(forest, 'p', { targetCells: 100 })).toThrow('not finite');
    expect(() => adaptToField(forest, 'c', { targetCells: 1e12 })).toThrow(InputError);
    expect(() => adaptToField(forest, 'number', { targetCells: 100, component: 2 })).toThrow('no component 2');
  });
});

test.each([1e-2, 1e-5, 1e-8])(
  'beside a wall layer of %d, a front gets far more cells than a flat strip',
  (thickness) => {
    const ys = [0];
    for (let h = thickness / 2; ys.at(-1)! < 1; h = Math.min(1.5 * h, 0.05)) ys.push(ys.at(-1)! + h);
    const { data } = createMesh(`brick:20x${ys.length - 1}`);
    const vertices = data.vertices.map((value, i) => (i % 3 === 0 ? value / 20 : i % 3 === 1 ? ys[value]! : 0));
    const roots = uniform(createMesh({ ...data, vertices }));
    const u = nodeField(roots.nodes(), 'u', (x, y) => (1 - Math.exp(-y / thickness)) * (2 + Math.tanh(20 * (x - 0.5))));
    let [front, flat] = [0, 0];
    adaptToField(roots, u, { targetCells: 6000 }).forEachCell(({ x, y }) => {
      front += +(y > 0.5 && Math.abs(x - 0.5) < 0.1);
      flat += +(y > 0.5 && x < 0.2);
    });
    // The flat strip keeps its roots, four to a row.
    expect(flat).toBe(4 * ys.filter((y, row) => (y + ys[row + 1]!) / 2 > 0.5).length);
    expect(front).toBeGreaterThan(10 * flat);
  },
);
