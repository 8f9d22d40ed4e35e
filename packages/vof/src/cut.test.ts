import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutOffset, cutVolume } from './cut.js';

const options = { seed: 1, numRuns: 2000 };
const between = (min: number, max: number) =>
  fc.integer({ min: 0, max: 1e6 }).map((i) => min + ((max - min) * i) / 1e6);

test('a cut is the signed sum of the tets at the corners', () => {
  const component = fc.tuple(between(0.1, 1), fc.constantFrom(-1, 1)).map(([size, sign]) => size * sign);
  fc.assert(
    fc.property(component, component, component, between(-1.6, 1.6), (x, y, z, offset) => {
      let sum = 0;
      for (const [i, j, k] of Array.from({ length: 8 }, (_, c) => [c & 1, c & 2, c & 4].map((bit) => (bit ? 1 : -1))))
        sum -= i! * j! * k! * Math.max(0, offset - (i! * x + j! * y + k! * z) / 2) ** 3;
      expect(cutVolume(x, y, z, offset)).toBeCloseTo(sum / (6 * x * y * z), 11);
    }),
    options,
  );
});

test('the offset of a share gives that share back, however small a component or the share is', () => {
  const component = fc.oneof(between(-1, 1), fc.constantFrom(0, 1e-300, 1e-17, 1e-9, 1e-4));
  const share = fc.oneof(between(1e-6, 1 - 1e-6), fc.constantFrom(1e-12, 0.5, 1 - 1e-12));
  fc.assert(
    fc.property(component, between(0.5, 1), component, share, (x, y, z, wanted) => {
      expect(cutVolume(x, y, z, cutOffset(x, y, z, wanted))).toBeCloseTo(wanted, 14);
    }),
    options,
  );
});
