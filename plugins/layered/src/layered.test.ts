import { describe, expect, test } from 'vitest';
import { hexLayered, prismLayered } from './layered.js';

describe.each([hexLayered, prismLayered])('$name', (scheme) => {
  const [bottom, top] = [-2, -1].map((fromEnd) => scheme.shape.faces.length + fromEnd);

  test('has 4^L leaves, each a column from the bottom of the tree to its top', () => {
    const leaves = [1, 2, 3].reduce((level) => level.flatMap(scheme.children), [scheme.root()]);
    expect(leaves).toHaveLength(64);
    for (const leaf of [...leaves, scheme.lastDescendant(scheme.root(), 30)]) {
      const heights = (face) =>
        scheme.faceCorners(leaf, face).map((corner) => scheme.vertexCoordinates(leaf, corner)[2]);
      expect([new Set(heights(bottom)), new Set(heights(top))]).toEqual([new Set([0]), new Set([1])]);
      expect([scheme.treeFace(leaf, bottom), scheme.treeFace(leaf, top)]).toEqual([bottom, top]);
    }
  });

  test('cuts its sides in two, and its top and bottom in four', () => {
    const pieces = scheme.shape.faces.map((_, face) => scheme.childrenAtFace(scheme.root(), face).length);
    expect(pieces).toEqual([...Array(bottom).fill(2), 4, 4]);
  });
});
