import { boxAround, BoxTree, widen } from '@coppice/kernel';
import type { Triple } from '@coppice/scheme';

/** Something that takes up the box round some points, and a margin. */
export interface Extent {
  readonly points: readonly Triple[];
  readonly margin: number;
}

/** Visits each pair of items whose boxes touch, the earlier one first. */
export function forEachClosePair<Item>(
  items: readonly Item[],
  extentOf: (item: Item) => Extent,
  visit: (a: Item, b: Item) => void,
): void {
  const boxes = new Float64Array(6 * items.length);
  items.forEach((item, index) => {
    const { points, margin } = extentOf(item);
    boxAround(Float64Array.from(points.flat()), points.length, boxes, 6 * index);
    widen(boxes, 6 * index, margin);
  });
  const tree = new BoxTree(boxes.slice());
  items.forEach((item, index) => {
    tree.some(boxes.subarray(6 * index, 6 * index + 6), (other) => {
      if (other < index) visit(items[other]!, item);
      return false;
    });
  });
}
