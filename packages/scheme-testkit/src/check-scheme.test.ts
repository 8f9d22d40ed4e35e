import { expect, test } from 'vitest';
import { checkScheme } from './check-scheme.js';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const SQUARE = { shape: 'quad', corners: [0, 1, 2, 3] };

// prettier-ignore
test.each([
  { name: 'vertex', types: [{ shape: 'vertex', corners: [0] }], children: [[[0, 0]]] },
  { name: 'line-64', splits: [64], types: [{ shape: 'line', corners: [0, 1] }], children: [range(64).map((id) => [id, 0])] },
  { name: 'quad-5-by-1', splits: [5, 1], types: [SQUARE], children: [range(5).map((id) => [id, 0])] },
  {
    name: 'quad-mirrored',
    types: [SQUARE, { shape: 'quad', corners: [3, 1, 2, 0] }],
    children: [[[0, 1], [1, 0], [3, 1], [2, 0]], [[3, 0], [2, 1], [0, 0], [1, 1]]],
  },
  {
    name: 'triangle-with-squares',
    types: [{ shape: 'triangle', corners: [0, 1, 3] }, SQUARE],
    children: [[[0, 0], [1, 1], [3, 0]], [[0, 1], [1, 1], [2, 1], [3, 1]]],
  },
])('$name, a rule unlike any plugin, keeps every law', (rule) => {
  expect(checkScheme(rule).message).toBe(`${rule.name} keeps all 12 laws.`);
});

test.each([undefined, null, 7, 'quad', [], {}, { rule: null }])('%j gets a report and no exception', (value) => {
  expect(checkScheme(value)).toMatchObject({ ok: false, failures: [{ law: 'the rule is well-formed' }] });
});
