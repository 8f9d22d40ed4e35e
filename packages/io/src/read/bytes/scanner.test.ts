import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileOf } from '../../../test/reading.js';
import { Scanner } from './scanner.js';

const numberIn = (text: string) => new Scanner(fileOf('a', text)).number('a number');

test('any decimal reads as the double that the engine itself gives', () => {
  const digits = fc.array(fc.nat(9), { minLength: 12, maxLength: 24 }).map((list) => list.join(''));
  const decimals = fc
    .tuple(digits, fc.nat(12), fc.integer({ min: -25, max: 25 }))
    .map(([text, point, power]) => `${text.slice(0, point)}.${text.slice(point)}e${power}`);
  const printed = fc
    .tuple(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer({ min: 1, max: 21 }))
    .map(([x, precision]) => x.toPrecision(precision));
  fc.assert(
    fc.property(fc.oneof(decimals, printed), (text) => Object.is(numberIn(text), Number(text))),
    { seed: 1, numRuns: 20_000 },
  );
});

test('a decimal half way between two doubles goes to the even one', () => {
  for (const text of [
    '9007199254740993',
    '9007199254740995',
    '4503599627370496.5',
    '4503599627370497.5',
    '1125899906842624.125',
  ]) {
    expect(numberIn(text)).toBe(Number(text));
  }
});

test('what only begins like a number is refused', () => {
  for (const text of ['1,5', '1.2.3', '1e', '-', '.', '0x10', '1-2'])
    expect(() => numberIn(text)).toThrow(`found "${text}"`);
});
