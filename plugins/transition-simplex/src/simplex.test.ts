import { SHAPES } from '@coppice/scheme';
import { checkTransition } from '@coppice/scheme-testkit';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simplexTransition } from './index.js';

const PIECES = { line: 1, triangle: 1, quad: 2, tet: 1, pyramid: 2, prism: 3, hex: 6 };

test('it keeps every law, so neighbours agree under any node order', () => {
  expect(checkTransition(simplexTransition).failures).toEqual([]);
});

test.each(SHAPES.slice(1))(
  'a $name becomes simplices at its lowest node, with each quad cut through its own',
  (shape) => {
    const corners = shape.corners.map((_, corner) => corner);
    const lowestOf = (list, order) => list.toSorted((a, b) => order[a] - order[b])[0];
    fc.assert(
      fc.property(fc.shuffledSubarray(corners, { minLength: corners.length }), (order) => {
        const cells = simplexTransition.subdivide(shape, order);
        expect(cells.map((cell) => cell.corners.length)).toEqual(Array(PIECES[shape.name]).fill(shape.dimension + 1));
        expect(cells.every((cell) => cell.corners.includes(lowestOf(corners, order)))).toBe(true);
        for (const quad of shape.entities.filter((entity) => entity.shape === 'quad')) {
          const parts = cells.map((cell) => cell.corners.filter((corner) => quad.corners.includes(corner)));
          const holdsLowest = parts
            .filter(({ length }) => length === 3)
            .map((part) => part.includes(lowestOf(quad.corners, order)));
          expect(holdsLowest).toEqual([true, true]);
        }
      }),
      { seed: 3, numRuns: 50 },
    );
  },
);
