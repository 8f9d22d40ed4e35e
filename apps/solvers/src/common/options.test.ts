import { expect, test } from 'vitest';
import { compileFormulas } from './formulas.js';
import { chooseLevels } from './marching.js';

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
