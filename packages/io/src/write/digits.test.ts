import { expect, test } from 'vitest';
import { THOROUGH } from '../../../../test/support/thorough.js';
import { noise } from '../../test/output/support.js';
import { TextBuffer } from './chunks.js';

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

test('a number is written as String writes it', () => {
  const [out, decoder] = [new TextBuffer(), new TextDecoder()];
  const all = [...numbers(THOROUGH ? 1e5 : 1e4)];
  for (const value of all) out.number(value).endLine();
  const lines = decoder.decode(out.take()).split('\n');
  expect(all.filter((value, i) => lines[i] !== String(value))).toEqual([]);
});
