import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasShared, sharedPath } from '../support/environment.js';
import { leavesOf, range, STANDARD } from './support.js';

describe.skipIf(!hasShared).each(Object.entries(STANDARD))('the %s scheme and t8code', (name, scheme) => {
  const reference = () => JSON.parse(readFileSync(sharedPath('reference', 'curves.json'), 'utf8'))[name];
  const corners = (leaf) =>
    scheme.shapeOf(leaf).corners.map((_, corner) =>
      scheme
        .vertexCoordinates(leaf, corner)
        .slice(0, scheme.shape.dimension)
        .map((value) => value * 2 ** leaf.level),
    );
  // t8code reverses the sides of an upside-down pyramid.
  const t8Face = (leaf, face) => (name === 'pyramid' && leaf.type === 7 && face < 4 ? 3 - face : face);

  test('have the same root', () => {
    expect(corners(scheme.root())).toEqual(reference().rootCorners);
    expect(scheme.shape.faces).toEqual(reference().faceCorners);
  });

  test('have the same order, corners, neighbours and dual faces at level 2', () => {
    const found = leavesOf(scheme, 2).map((leaf) => {
      const across = range(scheme.faceCount(leaf)).map((face) => scheme.faceNeighbourInside(leaf, t8Face(leaf, face)));
      return {
        shape: scheme.shapeOf(leaf).name,
        corners: corners(leaf),
        neighbors: across.map((side) => (side ? Number(scheme.linearId(side.element, 2)) : -1)),
        dualFaces: across.map((side) => (side ? t8Face(side.element, side.face) : -1)),
      };
    });
    expect(found).toEqual(reference().level2);
  });

  test('have the same curve at level 4', () => {
    const hash = createHash('sha256');
    let leaves = 0;
    for (let leaf = scheme.firstDescendant(scheme.root(), 4); leaf; leaf = scheme.successor(leaf), leaves++) {
      hash.update(`${corners(leaf).flat().join(' ')}\n`);
    }
    expect(reference().level4).toMatchObject({ leaves, sha256: hash.digest('hex') });
  });
});
