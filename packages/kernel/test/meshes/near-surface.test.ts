import { expect, test } from 'vitest';
import { createMesh, InputError, nearSurface, SHAPES, uniform } from '@coppice/facade';
import type { Cell } from '@coppice/facade';
import { FLATS, moved, random, SOLIDS } from './support.js';

/** Clips the triangle by the cell's half-spaces, and sees whether anything is left. */
function clipped(cell: Cell, triangle: number[]) {
  let polygon = [0, 3, 6].map((at) => triangle.slice(at, at + 3));
  const { faces, dimension } = SHAPES[cell.shapeId]!;
  const planes = faces.map((face, i) => [
    Array.from(cell.faceNormal(i)),
    Array.from(cell.corners.subarray(3 * face[0]!)),
  ]);
  if (dimension === 2)
    planes.push(
      [
        [0, 0, 1],
        [0, 0, 0],
      ],
      [
        [0, 0, -1],
        [0, 0, 0],
      ],
    );
  for (const [normal, origin] of planes) {
    const beyond = (point: number[]) =>
      point.reduce((sum, value, axis) => sum + (value - origin![axis]!) * normal![axis]!, -1e-13);
    polygon = polygon.flatMap((a, i, all) => {
      const b = all[(i + 1) % all.length]!;
      const [from, to] = [beyond(a), beyond(b)];
      const cut = a.map((value, axis) => value + ((b[axis]! - value) * from) / (from - to));
      return [...(from <= 0 ? [a] : []), ...(from * to < 0 ? [cut] : [])];
    });
  }
  return polygon.length > 0;
}

test.each([...FLATS, ...SOLIDS])('a cell of %s touches a triangle just if clipping leaves some of it', (name) => {
  const next = random(3);
  const forest = uniform(createMesh(name), FLATS.includes(name) ? 3 : 1);
  const answers = new Set<boolean>();
  for (let round = 0; round < 24; round++) {
    const triangle = Array.from({ length: 9 }, (_, i) => (i % 3 === 2 && round % 3 === 0 ? 0 : 1.6 * next() - 0.5));
    if (round % 4 === 0) triangle.copyWithin(6, 3, 6);
    const touches = nearSurface(triangle);
    const wrong: number[] = [];
    forest.forEachCell((cell) => {
      answers.add(touches(cell));
      if (touches(cell) !== clipped(cell, triangle)) wrong.push(cell.index);
    });
    expect(wrong).toEqual([]);
  }
  expect(answers.size).toBe(2);
});

test.each([1e-6, 1, 1e6])('a plane between two layers of cells touches both, at size %d', (size) => {
  const mesh = createMesh(moved(createMesh('cube:hex').data, (...point) => point.map((value) => size * (value + 0.1))));
  const triangles: number[] = [];
  uniform(createMesh('square:triangle'), 3).forEachCell(({ corners }) => {
    triangles.push(...corners.map((value, i) => size * ((i % 3 === 2 ? 0.5 : value) + 0.1)));
  });
  const { levels } = uniform(mesh).refine(nearSurface(triangles), { maxLevel: 4 });
  expect(levels.filter((level) => level === 4)).toHaveLength(2 * 8 * 8 * 8);
});

test('a line is refined where it pierces a triangle', () => {
  const forest = uniform(createMesh('line'));
  expect(forest.refine(nearSurface([0.3, -1, -1, 0.3, 1, -1, 0.3, 0, 1]), { maxLevel: 5 }).leafCount).toBe(6);
  expect(forest.refine(nearSurface([0.3, -1, 2, 0.3, 2, -1, 0.3, 2, 2]), { maxLevel: 5 }).leafCount).toBe(1);
});

test('an empty surface touches nothing, and a broken one is refused', () => {
  expect(uniform(createMesh('cube:hex')).refine(nearSurface([])).leafCount).toBe(1);
  expect(() => nearSurface([1, 2, 3])).toThrow(InputError);
  expect(() => nearSurface(Array(9).fill(NaN))).toThrow(InputError);
});
