import {
  cellField,
  createMesh,
  gradients,
  nodeField,
  transfer,
  uniform,
  type Communicator,
  type TransferRule,
} from '@coppice/facade/browser';
import { simulateRanks } from '@coppice/kernel';
import { describe, expect, test } from 'vitest';
import * as s from './support.js';

/** Extrapolates from the first old cell, with a gradient that only its neighbours can give. */
const extrapolate: TransferRule = {
  prepare: (field) => cellField(field.cells, 'slopes', gradients(field), 3),
  fill(source, target, slopes) {
    for (let i = 0; i < target.count; i++) {
      target.values[i] = source.values[0]!;
      for (let axis = 0; axis < 3; axis++)
        target.values[i]! += slopes[axis]! * (target.centroids[3 * i + axis]! - source.centroids[axis]!);
    }
  },
};

const keepSums: TransferRule = {
  fill({ count, components, values }, target) {
    for (let component = 0; component < components; component++) {
      let sum = 0;
      for (let i = 0; i < count; i++) sum += values[i * components + component]!;
      for (let i = 0; i < target.count; i++) target.values[i * components + component] = sum / target.count;
    }
  },
};

const total = (values: Float64Array) => values.reduce((a, b) => a + b, 0);
const named = (...names: string[]) => s.CASES.filter(({ name }) => names.includes(name));

describe('a transfer rule', () => {
  test.each(named('line', 'square:quad', 'cube:hybrid', 'hex-peano'))(
    'sees each changed cell of $name once',
    (setup) => {
      for (const [from, to] of s.pairsOf(setup)) {
        const exact = s.sampled(to, s.linear).values;
        expect(
          s.worstDifference(transfer(s.sampled(from, s.linear), to, { rule: extrapolate }).values, exact),
        ).toBeLessThan(1e-11);
        const counts = [cellField(from, 'a', 1), cellField(from, 'b', ({ index }) => [index, 3], 2)];
        transfer(counts, to, { rule: keepSums }).forEach(({ values }, i) =>
          expect(total(values) / total(counts[i]!.values)).toBeCloseTo(1, 12),
        );
      }
    },
  );

  test('that does nothing leaves the usual transfer', () => {
    for (const [from, to] of s.pairsOf(named('square:triangle')[0]!)) {
      const u = s.sampled(from, s.wavy);
      const usual = transfer(u, to, { method: 'linear' }).values;
      expect(transfer(u, to, { method: 'linear', rule: { fill() {} } }).values).toEqual(usual);
    }
  });

  test('is told which cells split, and where they lie in space and in their tree', () => {
    const from = uniform(createMesh('brick:2'), 1);
    const seen: number[][] = [];
    const rule: TransferRule = {
      prepare(field, splitting) {
        seen.push([...splitting]);
        return field;
      },
      fill: (source, { count, corners, treeCorners }) =>
        void seen.push([source.count, count, corners[3]!, treeCorners[3]!]),
    };
    transfer(cellField(from, 'u'), from.adapt([-1, -1, 0, 1]), { rule });
    expect(seen).toEqual([[0, 0, 0, 1], [2, 1, 1, 1], [1, 2, 1.75, 0.75]]); // prettier-ignore
  });

  test('gives the same bits on 1 and 3 ranks', () => {
    const run = (communicator?: Communicator) => {
      const [from, to] = [1, 2].map((seed) => s.randomForest(mesh, 1, seed, communicator));
      return transfer(s.sampled(from!, s.wavy), to!, { rule: extrapolate }).values;
    };
    const mesh = createMesh('square:triangle');
    expect(s.joined(simulateRanks(3, run))).toEqual(run());
  });

  test('is refused for nodes and directional meshes, and if it prepares no field', () => {
    const cells = uniform(createMesh('square:quad'), 0);
    const u = cellField(cells, 'u');
    expect(() => transfer(nodeField(cells.nodes(), 'p'), cells, { rule: keepSums })).toThrow('"p" lies on nodes');
    expect(() => transfer(u, cells.split([1]), { rule: keepSums })).toThrow('directional');
    const rule = { ...keepSums, prepare: () => u.values } as unknown as TransferRule;
    expect(() => transfer(u, cells, { rule })).toThrow('must return a cell field');
  });
});
