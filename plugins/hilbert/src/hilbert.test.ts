import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hexHilbert, quadHilbert } from './hilbert.js';

const leavesOf = (scheme, level) =>
  level === 0 ? [scheme.root()] : leavesOf(scheme, level - 1).flatMap(scheme.children);
const distance = (a, b) => a.anchor.reduce((sum, value, axis) => sum + Math.abs(value - b.anchor[axis]), 0);

test("the square of level 2 is Hilbert's figure", () => {
  const places = leavesOf(quadHilbert, 2).map(({ anchor: [x, y] }) => `${x}${y}`);
  expect(places.join(' ')).toBe('00 10 11 01 02 03 13 12 22 23 33 32 31 21 20 30');
});

describe.each([quadHilbert, hexHilbert])('$name', (scheme) => {
  test("has Morton's leaves, each cube once with its corners in z-order, and each next to the one before", () => {
    const leaves = leavesOf(scheme, 4);
    expect(new Set(leaves.map(({ anchor }) => anchor.join())).size).toBe(16 ** scheme.shape.dimension);
    expect(new Set(scheme.rule.types.map(({ corners }) => corners.join()))).toEqual(
      new Set([scheme.shape.corners.join()]),
    );
    expect(new Set(leaves.slice(1).map((leaf, before) => distance(leaf, leaves[before])))).toEqual(new Set([1]));
  });

  test('consecutive leaves of any two levels share a face', () => {
    const paths = fc.array(fc.nat(scheme.shape.corners.length - 1), { minLength: 1, maxLength: 29, size: 'max' });
    const law = fc.property(paths, (path) => {
      const element = path.reduce((parent, id) => scheme.child(parent, id), scheme.root());
      const next = scheme.successor(element);
      fc.pre(next !== undefined);
      expect(distance(scheme.lastDescendant(element, 30), scheme.firstDescendant(next, 30))).toBe(1);
    });
    fc.assert(law, { seed: 1, numRuns: 200 });
  });
});
