import { InputError } from '@coppice/facade';
import { expect, test } from 'vitest';
import { compileFormulas } from './formulas.js';
import { chooseLevels } from './marching.js';
import { numberAbove, wholeNumber } from './options.js';
import { ProgressLine } from './progress.js';

test('a number is a decimal in its range, and anything else is refused by the name of its option', () => {
  expect(['3', ' 3 ', '3.0', '+3', '0.3e1'].map(wholeNumber('--level', 0, 30))).toEqual([3, 3, 3, 3, 3]);
  for (const text of ['', ' ', '0x10', '2.5', '-1', '31', 'Infinity', '3a'])
    expect(() => wholeNumber('--level', 0, 30)(text)).toThrow(
      `--level must be a whole number from 0 to 30, not "${text}"`,
    );
  for (const text of ['0', '1e999', 'NaN']) expect(() => numberAbove('--cfl', 0)(text)).toThrow(InputError);
});

test('a level that is left out gives way to the one that is given', () => {
  const defaults = { level: 3, maxLevel: 6 };
  expect(chooseLevels({ maxLevel: 2 }, defaults)).toEqual({ level: 2, maxLevel: 2 });
  expect(chooseLevels({ level: 8 }, defaults)).toEqual({ level: 8, maxLevel: 8 });
  expect(() => chooseLevels({ level: 4, maxLevel: 3 }, defaults)).toThrow('--max-level 3 is below --level 4');
});

test('a list of expressions splits only at commas outside brackets', () => {
  const out = new Float64Array(2);
  compileFormulas('--velocity', 'hypot(x, y), max(z, min(t, 9))', ['u', 'v'])(3, 4, 1, 2, out);
  expect([...out]).toEqual([5, 2]);
});

test.each([true, false])(
  'progress is shown on a terminal alone, within its width, and erased (terminal: %s)',
  (isTTY) => {
    const written: string[] = [];
    const line = new ProgressLine({ isTTY, columns: 6, write: (text) => written.push(text) });
    line.show('0123456789');
    line.clear();
    expect(written).toEqual(isTTY ? ['\r\u001B[K01234', '\r\u001B[K'] : []);
  },
);
