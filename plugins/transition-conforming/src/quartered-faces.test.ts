import { defineScheme, type ElementType } from '@coppice/scheme';
import { expect, test } from 'vitest';
import { conformingTransition } from './conforming.js';

type Corners = number[][];

/** Maubach (1995): one bisection for each axis in turn makes a level. */
function bisect(corners: Corners, k: number): Corners[] {
  if (k === 0) return [corners];
  const middle = corners[0]!.map((x, axis) => (x + corners[k]![axis]!) / 2);
  const heads = [corners.slice(0, k), corners.slice(1, k + 1)];
  return heads.flatMap((head) => bisect([...head, middle, ...corners.slice(k + 1)], k - 1));
}

function bisection(shape: 'triangle' | 'tet', root: number[]) {
  const types: ElementType[] = [{ shape, corners: root }];
  const children: [number, number][][] = [];
  for (const { corners } of types) {
    const doubled = corners.map((id) => [2 * (id & 1), id & 2, (id & 4) / 2]);
    const family = bisect(doubled, root.length - 1).map((child): [number, number] => {
      const low = [0, 1, 2].map((axis) => Math.min(...child.map((point) => point[axis]!)));
      const ids = child.map((point) => point.reduce((id, x, axis) => id + ((x - low[axis]!) << axis), 0));
      const type = types.findIndex((known) => known.corners.join() === ids.join());
      return [low[0]! + 2 * low[1]! + 4 * low[2]!, type >= 0 ? type : types.push({ shape, corners: ids }) - 1];
    });
    children.push(family);
  }
  return defineScheme({ name: `${shape}-bisection`, types, children }).rule;
}

test('bisected tets are refused, since their faces match no fill, but bisected triangles are served', () => {
  expect(conformingTransition.refuses!(bisection('tet', [0, 1, 5, 7]))).toMatch(/cuts each face into four/);
  expect(conformingTransition.refuses!(bisection('triangle', [0, 1, 3]))).toBeUndefined();
});
