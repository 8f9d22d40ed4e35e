import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { defineScheme } from './define-scheme.js';
import { InputError } from './input-error.js';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const grid = (across, along) => ({
  name: 'grid',
  splits: [across, along],
  types: [{ shape: 'quad', corners: [0, 1, 2, 3] }],
  children: [range(across * along).map((subcube) => [subcube, 0])],
});

describe('a rule', () => {
  test('gets its defaults, and is copied', () => {
    const rule = { ...grid(2, 2), splits: undefined };
    const scheme = defineScheme(rule);
    rule.children[0].reverse();
    expect(scheme.rule).toEqual({ ...grid(2, 2), splits: [2, 2, 1], rootType: 0 });
  });

  test.each([
    [{ name: '' }, 'An unnamed scheme breaks the law "the rule is well-formed" at name'],
    [{ name: 'two\nlines' }, 'not one line'],
    [{ types: [] }, 'at types: it is [], not a list of 1 to 128 types'],
    [{ types: [{ shape: 'square' }] }, 'its shape is "square". Use one of: vertex, line'],
    [{ types: [{ shape: 'quad', corners: [0, 1, 2, 4] }] }, 'needs 4 corners from 0 to 3, not [0, 1, 2, 4]'],
    [{ types: [...grid(2, 2).types, { shape: 'line', corners: [0, 1] }] }, 'a line has not the dimension of the root'],
    [{ rootType: 1 }, 'at rootType: it is 1, but the types are 0 to 0'],
    [{ splits: [2] }, 'at splits'],
    [{ splits: [2, 2, 2] }, 'at splits'],
    [{ splits: [2, 1.5] }, 'at splits'],
    [{ splits: [1, 1] }, 'no axis is cut'],
    [grid(13, 5), 'a list of 65, not a list of 1 to 64 children'],
    [{ children: [[0, 1, 2, 3]] }, 'at children[0][0]: it is 0, not [subcube, type]'],
  ])('is refused with the place of its fault: %#', (change, message) => {
    expect(() => defineScheme({ ...grid(2, 2), ...change })).toThrow(message);
  });

  test('with any value in any field is accepted or gets an InputError', () => {
    const fields = fc.constantFrom('name', 'types', 'children', 'splits', 'rootType');
    const law = fc.property(fields, fc.anything({ withBigInt: true, withSparseArray: true }), (field, value) => {
      try {
        expect(
          defineScheme({ ...grid(2, 2), [field]: value }).childCount({ level: 0, anchor: [0, 0, 0], type: 0 }),
        ).toBe(4);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(law, { seed: 1, numRuns: 500 });
  });

  test('whose triangles overlap is refused, though their areas add up', () => {
    const halves = [
      [0, 1, 3],
      [0, 1, 2],
    ].map((corners) => ({ shape: 'triangle', corners }));
    const children = [[...grid(2, 2).children[0].slice(0, 3), [3, 1], [3, 2]], [[0, 1]], [[0, 2]]];
    const rule = { ...grid(2, 2), types: [...grid(2, 2).types, ...halves], children };
    expect(() => defineScheme(rule)).toThrow('child 3, [3, 1], and child 4, [3, 2], overlap');
  });

  test('of squares is accepted just if it lists each subcube once', () => {
    const law = fc.property(fc.array(fc.nat(3), { minLength: 3, maxLength: 5 }), (subcubes) => {
      const define = () => defineScheme({ ...grid(2, 2), children: [subcubes.map((subcube) => [subcube, 0])] });
      if (subcubes.toSorted().join('') === '0123') expect(define).not.toThrow();
      else expect(define).toThrow('children tile the parent');
    });
    fc.assert(law, { seed: 1, numRuns: 300 });
  });
});

test.each([
  [2, 30],
  [3, 30],
  [4, 26],
  [7, 18],
  [32, 10],
])('anchors of a %i-way split are exact down to level %i', (parts, level) => {
  const scheme = defineScheme(grid(parts, 2));
  expect(scheme.maxLevel).toBe(level);
  const last = scheme.lastDescendant(scheme.root(), level);
  expect(BigInt(last.anchor[0])).toBe(BigInt(parts) ** BigInt(level) - 1n);
  expect(scheme.linearId(last, level)).toBe(BigInt(2 * parts) ** BigInt(level) - 1n);
  expect(scheme.parent(last)).toEqual(scheme.lastDescendant(scheme.root(), level - 1));
  expect(scheme.successor(last)).toBeUndefined();
  expect(scheme.faceNeighbourInside(last, 1)).toBeUndefined();
});

describe('a closed form', () => {
  test('replaces its operation and no other, behind the same checks', () => {
    const scheme = defineScheme(grid(2, 2), { child: () => 'mine' });
    expect(scheme.child(scheme.root(), 1)).toBe('mine');
    expect(scheme.children(scheme.root())[1]).toEqual({ level: 1, anchor: [1, 0, 0], type: 0 });
    expect(() => scheme.child(scheme.root(), 4)).toThrow('grid: child id 4 is not a whole number from 0 to 3.');
  });

  test('must be a function with the name of an operation', () => {
    expect(() => defineScheme(grid(2, 2), { parnet: () => 0 })).toThrow('"parnet" replaces no operation');
    expect(() => defineScheme(grid(2, 2), { parent: 0 })).toThrow('"parent" is no function');
  });
});

describe('an argument out of range is refused', () => {
  const scheme = defineScheme(grid(2, 3));
  const root = scheme.root();
  const child = scheme.child(root, 0);
  const piece = scheme.boundaryFace(child, 0);
  test.each([
    ['the root has no parent', () => scheme.parent(root)],
    ['level 30, the deepest, has no children', () => scheme.children(scheme.firstDescendant(root, 30))],
    ['level 31 is not a whole number from 0 to 30', () => scheme.linearId(root, 31)],
    ['level 0 is not a whole number from 1 to 30', () => scheme.firstDescendant(child, 0)],
    ['level 2 is not a whole number from 0 to 1', () => scheme.ancestor(child, 2)],
    ['linear id 6 is not a bigint from 0n to 5n', () => scheme.fromLinearId(6n, 1)],
    ['linear id 1 is not a bigint', () => scheme.fromLinearId(1, 1)],
    ['face 4 is not', () => scheme.faceNeighbourInside(child, 4)],
    ['corner -1 is not', () => scheme.vertexCoordinates(child, -1)],
    ['index 3 is not', () => scheme.faceChildFace(root, 0, 3)],
    ['no element has level 1, anchor (2,0,0)', () => scheme.childId({ ...child, anchor: [2, 0, 0] })],
    ['no element has level undefined', () => scheme.childId(undefined)],
    ['lies inside the tree', () => scheme.boundaryFace(child, 1)],
    ['orientation 2 is not', () => scheme.transformFace(piece, { orientation: 2, sign: 1, isFirst: true })],
    ['root face 2 is a line cut 2 × 1, not a line cut 3 × 1', () => scheme.extrudeFace(piece, 2)],
  ])('%s', (message, call) => {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  });
});
