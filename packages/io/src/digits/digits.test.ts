import { expect, test } from 'vitest';
import { THOROUGH } from '../../../../test/support/thorough.js';
import { noise } from '../../test/output/support.js';
import { Scanner } from '../read/bytes/scanner.js';
import { TextBuffer, utf8 } from '../write/chunks.js';
import { machine, PLAIN_MACHINE, printForm } from './machine.js';
import { scanNumbers } from './scan.js';

function* numbers(count: number): Generator<number> {
  yield* [0, -0, NaN, Infinity, -Infinity, 5e-324, Number.MAX_VALUE, 0.1 + 0.2];
  const bits = new DataView(new ArrayBuffer(8));
  const beside = (value: number, steps: number): number => {
    bits.setFloat64(0, value);
    bits.setBigInt64(0, bits.getBigInt64(0) + BigInt(steps));
    return bits.getFloat64(0);
  };
  for (let power = -25; power <= 55; power++)
    for (const value of [2 ** power, Number(`1e${power}`), Number(`5e${power}`), 2 ** power - 1 || 3])
      for (let steps = -2; steps <= 2; steps++) yield beside(value, steps);
  for (let i = 0; i < count; i++) {
    const full = (noise(i, 1) + noise(i, 2) / 2 ** 32 - 0.5) * 10 ** Math.floor(24 * noise(i, 3) - 7);
    const short = Number(full.toPrecision(1 + (i % 16)));
    yield* [full, short, beside(short, 1), Math.fround(full), Math.round(full), Math.round(full * 1024) / 1024];
  }
}

const ALL = [...numbers(THOROUGH ? 1e5 : 1e4)];
const MACHINES = [
  ['WebAssembly', machine()],
  ['TypeScript', PLAIN_MACHINE],
] as const;

test('WebAssembly is used where it is allowed', () => expect(machine()).not.toBe(PLAIN_MACHINE));

test.each(MACHINES)('%s writes a number as String does, and keeps the text between', (_, on) => {
  const out = new TextBuffer();
  for (const value of ALL) out.number(value).text('þÿ%').next(value).endLine();
  const lines = Buffer.concat(printForm(out.takeForm(), on)).toString().split('\n');
  expect(ALL.filter((value, i) => lines[i] !== `${value}þÿ% ${value}`)).toEqual([]);
});

test.each(MACHINES)('%s reads a number as Number does, and leaves odd spellings to the scanner', (_, on) => {
  const spellings = [String, (x) => x.toExponential(16), (x) => x.toPrecision(9).toUpperCase(), (x) => x.toFixed(20)];
  const words = [...ALL.map((value, i) => spellings[i % 4](value)), '+1', '.5', '5.', '-0', '1e0001', '007'];
  const text = words.map((word, i) => word + [' ', '\r\n', '\t  '][i % 3]).join('');
  const scanner = new Scanner({ name: 'numbers', bytes: utf8(`${text}1.5D+03 $End`) });
  const out = new Float64Array(words.length + 1);
  let odd = 0;
  scanNumbers(scanner, out, (index) => ++odd > 0 && (out[index] = scanner.number('a number')) !== undefined, on);
  expect(words.filter((word, i) => !Object.is(out[i], Number(word)))).toEqual([]);
  expect([out.at(-1), scanner.word(), odd < words.length / 2]).toEqual([1500, '$End', true]);
});

test.each(['1.2.3', '1e', '--1', '12x', '-', '1e5.0'])('a run of numbers fails at %s, with its line', (word) => {
  const scanner = new Scanner({ name: 'numbers', bytes: utf8(`1 2\n3 ${word} 4`) });
  expect(() => scanner.numbers(new Float64Array(5), 'a coordinate')).toThrow(/numbers:2: expected a coordinate/);
});

test('whole numbers are read as pairs of words, up to one that is not small', () => {
  const read = (text, count) => {
    const out = new Int32Array(2 * count).fill(-1);
    return new Scanner({ name: 'labels', bytes: utf8(text) }).smallIntegers(out) && [...out];
  };
  const many = Array.from({ length: 1e5 }, (_, i) => Math.floor(2 ** (31 * noise(i, 1))));
  expect(`${read(many.join(' '), many.length)}`).toBe(`${many.flatMap((value) => [value, 0])}`);
  for (const text of ['1 2147483648', '1 -2', '1 2.0', '1 2x', '1']) expect(read(text, 2)).toBe(false);
});
