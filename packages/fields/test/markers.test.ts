import {
  createMesh,
  gradientIndicator,
  markByFraction,
  markByThreshold,
  markByDoerfler,
  markByCount,
  uniform,
  type CellMesh,
} from '@coppice/facade/browser';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as s from './support.js';

const line = uniform(createMesh('line'), 4);
/** Marks as text: + to refine, - to coarsen. */
const text = (marks: Int8Array) => Array.from(marks, (mark) => '-.+'[mark + 1]).join('');
const digits = (given: string) => Array.from(given, Number);
/** With many ties, and of any size. */
const values = (entry: fc.Arbitrary<number>) => fc.array(fc.oneof(fc.nat(3), entry), { minLength: 16, maxLength: 16 });
const descending = (keys: number[]) => keys.map((_, i) => i).toSorted((a, b) => keys[b]! - keys[a]! || a - b);
const marked = (marks: Int8Array, mark: number) => new Set([...marks.keys()].filter((i) => marks[i] === mark));

test('thresholds are strict, and may be shares of the largest value', () => {
  const indicator = digits('0123456787654321');
  expect(text(markByThreshold(line, indicator, { refineAbove: 6, coarsenBelow: 2 }))).toBe('--.....+++.....-');
  expect(text(markByThreshold(line, indicator, { refineAbove: 0.5, relative: true }))).toBe('.....+++++++....');
});

test('a fraction marks what sorting would, with ties in curve order', () => {
  const anyNumber = fc.double({ noNaN: true, noDefaultInfinity: true });
  fc.assert(
    fc.property(values(anyNumber), fc.nat(8), fc.nat(8), (indicator, up, down) => {
      const marks = markByFraction(line, indicator, { refine: up / 16, coarsen: down / 16 });
      const top = descending(indicator).slice(0, up);
      const bottom = descending(indicator.map((value) => -value)).filter((i) => !top.includes(i));
      expect([marked(marks, 1), marked(marks, -1)]).toEqual([new Set(top), new Set(bottom.slice(0, down))]);
    }),
    { seed: 6 },
  );
});

test('Dörfler’s set is the smallest whose squares reach the share', () => {
  fc.assert(
    fc.property(values(fc.nat(1000)), fc.nat(20), fc.constantFrom(1, 2 ** -600, 2 ** 600), (indicator, parts, unit) => {
      let missing = parts * indicator.reduce((sum, value) => sum + value * value, 0);
      const expected = descending(indicator).filter((i) => missing > 0 && ((missing -= 20 * indicator[i]! ** 2), true));
      const scaled = indicator.map((value) => value * unit);
      expect(marked(markByDoerfler(line, scaled, { theta: parts / 20 }), 1)).toEqual(new Set(expected));
    }),
    { seed: 6 },
  );
  expect(text(markByDoerfler(line, digits('9000000011122244'), { theta: 0.6, coarsen: 0.03 }))).toBe(
    '+----------.....',
  );
});

describe('buffers and level limits', () => {
  const spike = digits('0000000900000000');
  const thresholds = { refineAbove: 5, coarsenBelow: 1 };

  test('a buffer refines layers of neighbours, and spares them where the finest level is reached', () => {
    expect(text(markByThreshold(line, spike, { ...thresholds, buffer: 2 }))).toBe('-----+++++------');
    expect(text(markByThreshold(line, spike, { ...thresholds, buffer: 2, maxLevel: 4 }))).toBe('-----.....------');
    expect(text(markByThreshold(line, spike, { ...thresholds, minLevel: 4 }))).toBe('.......+........');
  });

  test('a buffer crosses periodic sides', () => {
    const ring = uniform(createMesh('line', { periodic: ['x'] }), 3);
    expect(text(markByThreshold(ring, digits('90000000'), { refineAbove: 5, buffer: 2 }))).toBe('+++...++');
  });

  test('a buffer holds the cells that a search by neighbours reaches', () => {
    const cells = s.filled(s.randomForest(createMesh('cube:hybrid'), 1, 3), 'conforming');
    const [seed, levels] = [300, [] as number[]];
    cells.forEachCell(({ level }) => void levels.push(level));
    let reached = [seed];
    for (let layer = 0; layer < 3; layer++)
      reached = [...new Set(reached.flatMap((cell) => [cell, ...cells.neighbours(cell).map(({ index }) => index)]))];
    const marks = markByThreshold(
      cells,
      levels.map((_, cell) => Number(cell === seed)),
      { refineAbove: 0, buffer: 3 },
    );
    expect(marked(marks, 1)).toEqual(new Set(reached.filter((cell) => levels[cell]! <= levels[seed]!)));
  });

  test('cells at the finest level do not use up a share', () => {
    const graded = uniform(createMesh('line'), 2).refine([1, 0, 0, 0]);
    expect(text(markByFraction(graded, digits('98132'), { refine: 0.4, maxLevel: 3 }))).toBe('...++');
    expect(text(markByDoerfler(graded, digits('98132'), { theta: 0.5, maxLevel: 3 }))).toBe('...+.');
  });
});

describe('a target count', () => {
  const miss = (cells: CellMesh, target: number) => Math.abs(cells.globalCellCount / target - 1);

  test.each(s.CASES.filter(({ name }) => !name.startsWith('twisted')))('is met within a twentieth on $name', (each) => {
    const mesh = each.mesh();
    let forest = uniform(mesh, 0);
    while (forest.cellCount < 400) forest = forest.refine(() => true, { recursive: false });
    for (const indicator of [gradientIndicator(s.sampled(forest, s.wavy)), new Float64Array(forest.cellCount)]) {
      for (const targetCells of [0.7, 1.8].map((factor) => Math.round(factor * forest.cellCount)))
        expect(miss(forest.adapt(markByCount(forest, indicator, { targetCells })), targetCells)).toBeLessThan(0.05);
    }
  });

  test('counts the buffer, the balance and the subelements', () => {
    const forest = s.randomForest(createMesh('cube:hybrid'), 1, 2).balance('corner');
    const indicate = (cells: CellMesh) => gradientIndicator(s.sampled(cells, s.wavy));
    const targetCells = 3 * forest.cellCount;
    const marks = markByCount(forest, indicate(forest), { targetCells, balance: 'corner', buffer: 1 });
    expect(miss(forest.adapt(marks).balance('corner'), targetCells)).toBeLessThan(0.05);
    const cells = forest.transition('conforming');
    const finer = cells.adapt(markByCount(cells, indicate(cells), { targetCells: 2 * cells.cellCount }));
    expect(miss(s.filled(finer, 'conforming'), 2 * cells.cellCount)).toBeLessThan(0.05);
  });

  test('out of reach, it gives the nearest step', () => {
    const indicator = digits('0123456787654321');
    expect(text(markByCount(line, indicator, { targetCells: 1000 }))).toBe('+'.repeat(16));
    expect(text(markByCount(line, indicator, { targetCells: 1 }))).toBe('-'.repeat(16));
    expect(text(markByCount(line, indicator, { targetCells: 1, coarsenRatio: 0 }))).toBe('.'.repeat(16));
  });
});

test('bad indicators and options are refused by name', () => {
  const ones = new Float64Array(16).fill(1);
  expect(() => markByDoerfler(line, [1, 2])).toThrow('Expected an indicator of 16 values, one per cell, but got 2.');
  expect(() => markByDoerfler(line, ones.with(3, NaN))).toThrow('The indicator of cell 3 is NaN');
  expect(() => markByDoerfler(line, ones, { theta: 50 })).toThrow('theta must be a number from 0 to 1, not 50.');
  expect(() => markByFraction(line, ones, { buffer: 1.5 })).toThrow('buffer must be a whole number');
  expect(() => markByCount(line, ones, { targetCells: 0 })).toThrow('targetCells must be');
  expect(() => markByThreshold(line, ones, { refineAbove: NaN })).toThrow('refineAbove must be a number, not NaN.');
});
