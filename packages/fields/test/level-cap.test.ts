import { createMesh, levelCap, nodeField, uniform } from '@coppice/facade';
import { expect, test } from 'vitest';

const fieldOf = (mesh, level, f) => {
  const nodes = uniform(createMesh(mesh), level).nodes(1);
  const at = nodes.coordinates();
  return nodeField(
    nodes,
    'u',
    new Float64Array(nodes.count).map((_, node) => f(at[3 * node], at[3 * node + 1])),
  );
};

test.each([
  ['square:quad', 4],
  ['cube:hex', 8],
])('a constant curvature on %s is capped at the uniform mesh of the target, less the margin', (mesh, children) => {
  const field = fieldOf(mesh, 2, (x, y) => 6 * x * x + 2 * x * y + 4 * y * y);
  expect(levelCap(field, { targetCells: 1.06 * children ** 5 })).toBe(5);
  expect(levelCap(field, { targetCells: 1.04 * children ** 5 })).toBe(4);
  expect(levelCap(field, { targetCells: 1.6 * children ** 5, margin: 0.7 })).toBe(4);
});

test('a layer gets the cap that its integrals give (derived)', () => {
  // T is exp(-10 x) up to a factor, and q is 2/3.
  const mean = (power) => ((1 - Math.exp(-10 * power)) / (10 * power)) ** (1 / power);
  const onTheEdge = (1.05 * 4 ** 8 * mean(2 / 3)) / mean(2);
  const field = fieldOf('square:quad', 6, (x) => Math.exp(-10 * x));
  expect([0.9, 1.1].map((share) => levelCap(field, { targetCells: share * onTheEdge }))).toEqual([7, 8]);
});
