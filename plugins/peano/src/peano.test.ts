import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hexPeano, quadPeano } from './peano.js';

describe.each([quadPeano, hexPeano])('$name', (scheme) => {
  const { dimension } = scheme.shape;
  const count = 3n ** BigInt(30 * dimension);

  test("follows Peano's own formula on ternary digits, with the last axis slowest", () => {
    const law = fc.property(fc.bigInt(0n, count - 1n), (id) => {
      const digits = Array.from(id.toString(3).padStart(30 * dimension, '0'), Number);
      const axisOf = (place) => dimension - 1 - (place % dimension);
      const anchor = [0, 0, 0];
      digits.forEach((digit, place) => {
        // A digit is reflected if the digits before it that belong to other axes have an odd sum.
        const others = digits.slice(0, place).filter((_, earlier) => axisOf(earlier) !== axisOf(place));
        const isReflected = others.reduce((sum, other) => sum + other, 0) % 2 === 1;
        anchor[axisOf(place)] = 3 * anchor[axisOf(place)] + (isReflected ? 2 - digit : digit);
      });
      expect(scheme.fromLinearId(id, 30).anchor).toEqual(anchor);
    });
    fc.assert(law, { seed: 1 });
  });

  test('consecutive leaves share a face', () => {
    const leaves = [1, 2, 3].reduce((level) => level.flatMap(scheme.children), [scheme.root()]);
    const steps = leaves
      .slice(1)
      .map(({ anchor }, before) => Math.hypot(...anchor.map((value, axis) => value - leaves[before].anchor[axis])));
    expect(new Set(steps)).toEqual(new Set([1]));
  });
});
