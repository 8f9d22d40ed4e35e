import { uniform } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createMesh } from '../meshes/create-mesh.js';
import { cellExpression, compileExpression } from './expression.js';

const value = (text: string, x = 2, y = 3) => compileExpression(text, ['x', 'y'])(Float64Array.of(x, y));

test.each([
  ['1 + x * y', 7],
  ['x - y - 1', -2],
  ['12 / x / y', 2],
  ['x ^ y ^ 2', 512],
  ['-x ^ 2', -4],
  ['x ^ -1 * 4', 2],
  ['- -x + +y', 5],
  ['1.5e1 + .5 + 2. + 1E-1', 17.6],
  ['x < y || x > y && 0', 1],
  ['x + 1 >= y', 1],
  ['!x + 1', 1],
  ['!sqrt(-x)', 1],
  ['hypot(x, y, 6)', 7],
  ['hypot(-x)', 2],
  ['min(y, x, 4) + max(1, y, x)', 5],
  ['cos(pi)', -1],
  ['y', 3],
])('%s is read as in mathematics', (text, expected) => expect(value(text)).toBe(expected));

test('a random expression has the value of the tree that it was printed from', () => {
  type Term = { text: string; value: number };
  const [x, y] = [0.7, -1.3];
  const binary: Record<string, (a: number, b: number) => number | boolean> = {
    '+': (a, b) => a + b,
    '-': (a, b) => a - b,
    '*': (a, b) => a * b,
    '/': (a, b) => a / b,
    '^': (a, b) => (b === 2 ? a * a : a ** b),
    '<': (a, b) => a < b,
    '<=': (a, b) => a <= b,
    '>': (a, b) => a > b,
    '>=': (a, b) => a >= b,
    '==': (a, b) => a === b,
    '!=': (a, b) => a !== b,
    '&&': (a, b) => Boolean(a && b),
    '||': (a, b) => Boolean(a || b),
  };
  const unary = ['abs', 'sqrt', 'sin', 'cos', 'tan', 'tanh', 'exp', 'log', 'floor'] as const;
  const { term } = fc.letrec<{ term: Term }>((tie) => ({
    term: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom(
        { text: 'x', value: x },
        { text: 'y', value: y },
        ...[0, 1, 2, 2.5].map((n) => ({ text: `${n}`, value: n })),
      ),
      fc
        .tuple(fc.constantFrom(...Object.keys(binary)), tie('term'), tie('term'))
        .map(([op, a, b]) => ({ text: `(${a.text}${op}${b.text})`, value: Number(binary[op]!(a.value, b.value)) })),
      fc
        .tuple(fc.constantFrom(...unary), tie('term'))
        .map(([name, a]) => ({ text: `${name}(${a.text})`, value: Math[name](a.value) })),
      fc
        .tuple(fc.constantFrom('min', 'max', 'atan2'), tie('term'), tie('term'))
        .map(([name, a, b]) => ({ text: `${name}(${a.text}, ${b.text})`, value: Math[name](a.value, b.value) })),
    ),
  }));
  fc.assert(
    fc.property(term, (each) => void expect(value(each.text, x, y)).toBe(each.value)),
    { seed: 1, numRuns: 1000 },
  );
});

test.each([
  ['', 'column 1: expected a number, a name or "(", but it ends'],
  ['x <', 'column 4: expected a number'],
  ['2x', 'column 2: expected an operator, but found "x"'],
  ['(x + 1', 'column 7: expected an operator or ")"'],
  ['0 < x < 1', 'column 7: comparisons do not chain'],
  ['x = 1', 'column 3: compare with =='],
  ['x === 1', 'column 3: compare with =='],
  ['x and y', 'column 3: write "and" as &&'],
  ['x ** 2', 'column 3: write a power with ^'],
  ['1 + sin(x, y)', 'column 5: sin takes one argument, not 2'],
  ['sqrt x', 'column 1: sqrt is a function'],
  ['constructor', 'column 1: "constructor" is unknown. The names are x, y, pi'],
  ['toString(1)', 'column 1: "toString" is no function'],
  ['Math.PI', 'column 5: "." has no meaning here'],
  ['group("a")', '"group" is no function'],
  [`${'('.repeat(4000)}x${')'.repeat(4000)}`, 'column 102: it is nested more than 100 deep'],
  [`${'x^'.repeat(4000)}x`, 'nested more than 100 deep'],
  [`${'x+'.repeat(5000)}x`, 'longer than 10000 characters'],
])('mistake %# is refused with its column and cause', (text, message) => {
  expect(() => value(text)).toThrow(InputError);
  expect(() => value(text)).toThrow(message);
});

test('an expression at the limits works', () => {
  expect(value(`${'x+'.repeat(4999)}x`)).toBe(10_000);
  expect(value(`${'('.repeat(100)}x${')'.repeat(100)}`)).toBe(2);
});

test('any text compiles or gives an InputError', () => {
  const words = fc.constantFrom(...'x 1 . e ( ) , - ^ < = ! & " \' min sin pi \n é'.split(' '));
  fc.assert(
    fc.property(fc.array(words), (parts) => {
      try {
        expect(value(parts.join(''))).toBeTypeOf('number');
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { seed: 2, numRuns: 1000 },
  );
});

test('a cell test sees the centre, level, size and groups of a cell', () => {
  const mesh = createMesh('cube:hex');
  const count = (text: string) =>
    (uniform(mesh, 2).refine(cellExpression(text, mesh), { maxLevel: 3 }).leafCount - 64) / 7;
  expect(['x < 0.5', 'y < 0.25 && z > 0.5', 'level == 2 && h == 0.25', 'tag', 'log(-x)'].map(count)).toEqual([
    32, 8, 64, 0, 0,
  ]);
  expect(['group("xmin")', "group('xmin') && group(ymax)", '!group(zmin)'].map(count)).toEqual([16, 4, 48]);
  expect(() => count('group("wall")')).toThrow('column 7: the mesh has no group "wall". Its groups are "xmin", ');
});

test('any group can be named, and tag is its number', () => {
  const { data } = createMesh('brick:2x1');
  const mesh = createMesh({ ...data, groups: [{ name: `<a&"b">'`, tag: 7, dimension: 2, members: Int32Array.of(1) }] });
  for (const text of [`group("<a&""b"">'")`, `group('<a&"b">''')`, 'tag == 7']) {
    expect([0, 1].map((index) => cellExpression(text, mesh)(uniform(mesh).cell(index)))).toEqual([false, true]);
  }
});

test('a cell test reads only what it names', () => {
  const read: unknown[] = [];
  const cell = new Proxy({}, { get: (_, name) => read.push(name) });
  cellExpression('level < 3 && y > y', createMesh('line'))(cell as never);
  expect(read).toEqual(['y', 'level']);
});
