import { createMesh, SHAPES, uniform } from '@coppice/facade';
import { expect, test } from 'vitest';

test.each([
  ['cube:hybrid', []],
  ['cube:pyramid', []],
  ['cube:prism', ['prism-layered']],
  ['square:quad', ['quad-peano']],
])('on a sheared %s, h is the longest edge between the corners', (name, schemes) => {
  const { data } = createMesh(name);
  const vertices = data.vertices.map((value, i, all) => (i % 3 === 0 ? 0.3 * value + 0.7 * all[i + 1]! : value));
  const mesh = createMesh({ ...data, vertices }, { schemes });
  const forest = uniform(mesh, 1).refine((cell) => cell.y < cell.h, { maxLevel: 3 });
  let worst = 0;
  forest.forEachCell(({ h, corners, shapeId }) => {
    const length = ([a, b]) => Math.hypot(...[0, 1, 2].map((axis) => corners[3 * a + axis]! - corners[3 * b + axis]!));
    worst = Math.max(worst, Math.abs(h - Math.max(...SHAPES[shapeId]!.edges.map(length))));
  });
  expect(worst).toBeLessThan(1e-15);
});
