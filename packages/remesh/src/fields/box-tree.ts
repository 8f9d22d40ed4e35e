import type { IntList } from '@coppice/kernel';

const LEAF = 4;

/**
 * Finds which of many boxes meet another. A box is its least x, y, z and then its greatest.
 * The order of the hits breaks ties in `Triangulation.locate`, so another tree would change some meshes.
 */
export class BoxTree {
  readonly diagonal: number;
  private readonly boxes: Float64Array;
  private readonly order: Int32Array;
  /** Node n has the children 2n and 2n + 1, which halve its stretch of `order`. */
  private readonly nodes: Float64Array;

  constructor(count: number, boxOf: (item: number) => Float64Array) {
    this.boxes = new Float64Array(6 * count);
    for (let item = 0; item < count; item++) this.boxes.set(boxOf(item), 6 * item);
    this.order = new Int32Array(count).map((_, item) => item);
    this.nodes = new Float64Array(12 * 2 ** Math.ceil(Math.log2(Math.max(count / LEAF, 1))));
    this.build(1, 0, count);
    this.diagonal = Math.hypot(...[6, 7, 8].map((i) => this.nodes[i + 3]! - this.nodes[i]!));
  }

  search(box: Float64Array, out: IntList): IntList {
    out.length = 0;
    this.visit(1, 0, this.order.length, box, out);
    return out;
  }

  private visit(node: number, from: number, to: number, box: Float64Array, out: IntList): void {
    if (!meets(this.nodes, 6 * node, box)) return;
    if (to - from > LEAF) {
      this.visit(2 * node, from, (from + to) >> 1, box, out);
      this.visit(2 * node + 1, (from + to) >> 1, to, box, out);
    } else for (let i = from; i < to; i++) if (meets(this.boxes, 6 * this.order[i]!, box)) out.push(this.order[i]!);
  }

  private build(node: number, from: number, to: number): void {
    const { nodes, boxes, order } = this;
    let axis = 0;
    let widest = -1;
    for (let i = 0; i < 3; i++) {
      let [low, high, lastLow] = [Infinity, -Infinity, -Infinity];
      for (let at = from; at < to; at++) {
        low = Math.min(low, boxes[6 * order[at]! + i]!);
        lastLow = Math.max(lastLow, boxes[6 * order[at]! + i]!);
        high = Math.max(high, boxes[6 * order[at]! + 3 + i]!);
      }
      nodes[6 * node + i] = low;
      nodes[6 * node + 3 + i] = high;
      if (lastLow - low > widest) [axis, widest] = [i, lastLow - low];
    }
    if (to - from <= LEAF) return;
    const middle = (from + to) >> 1;
    this.select(from, to - 1, middle, axis);
    this.build(2 * node, from, middle);
    this.build(2 * node + 1, middle, to);
  }

  /** Hoare's selection: puts the boxes that begin first along an axis before `middle`. */
  private select(left: number, right: number, middle: number, axis: number): void {
    const { boxes, order } = this;
    while (left < right) {
      const pivot = boxes[6 * order[middle]! + axis]!;
      let [i, j] = [left, right];
      while (i <= j) {
        while (boxes[6 * order[i]! + axis]! < pivot) i++;
        while (boxes[6 * order[j]! + axis]! > pivot) j--;
        if (i > j) break;
        const item = order[i]!;
        order[i++] = order[j]!;
        order[j--] = item;
      }
      if (j < middle) left = i;
      if (middle < i) right = j;
    }
  }
}

function meets(boxes: Float64Array, at: number, box: Float64Array): boolean {
  for (let i = 0; i < 3; i++) if (boxes[at + i]! > box[3 + i]! || boxes[at + 3 + i]! < box[i]!) return false;
  return true;
}
