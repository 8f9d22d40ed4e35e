const BOXES_PER_LEAF = 4;
/** Below this depth a node is halved by count, which bounds the depth on any input. */
const SPATIAL_DEPTH = 64;

/** Writes the box around `count` points at `out[at]`: the low x, y, z, then the high ones. Returns its diagonal. */
export function boxAround(points: Float64Array, count: number, out: Float64Array, at: number = 0): number {
  let square = 0;
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = axis; i < 3 * count; i += 3) {
      if (points[i]! < low) low = points[i]!;
      if (points[i]! > high) high = points[i]!;
    }
    out[at + axis] = low;
    out[at + 3 + axis] = high;
    square += (high - low) * (high - low);
  }
  return Math.sqrt(square);
}

export function widen(boxes: Float64Array, at: number, margin: number): void {
  for (let axis = 0; axis < 3; axis++) {
    boxes[at + axis]! -= margin;
    boxes[at + 3 + axis]! += margin;
  }
}

/** What rounding may do to a coordinate in this box. */
export function roundingIn(boxes: Float64Array, at: number): number {
  let most = 0;
  for (let i = at; i < at + 6; i++) most = Math.max(most, Math.abs(boxes[i]!));
  return 8 * Number.EPSILON * most;
}

function overlap(boxes: Float64Array, at: number, box: Float64Array): boolean {
  return (
    boxes[at]! <= box[3]! &&
    boxes[at + 3]! >= box[0]! &&
    boxes[at + 1]! <= box[4]! &&
    boxes[at + 4]! >= box[1]! &&
    boxes[at + 2]! <= box[5]! &&
    boxes[at + 5]! >= box[2]!
  );
}

/** A hierarchy of boxes, stored in preorder so that a query needs no stack. */
export class BoxTree {
  /** The number of each box. The boxes are sorted by leaf. */
  private readonly items: Int32Array;
  private readonly bounds: Float64Array;
  /** By node: its first box, and the node after its descendants. */
  private readonly links: Int32Array;
  private nodeCount = 0;
  private readonly probe = new Float64Array(6);

  /** Takes six numbers per box, and reorders them. */
  constructor(private readonly boxes: Float64Array) {
    const count = boxes.length / 6;
    this.items = new Int32Array(count).map((_, item) => item);
    // Each leaf but a lone root has two boxes or more.
    this.bounds = new Float64Array(6 * count);
    this.links = new Int32Array(2 * count + 2);
    if (count > 0) this.build(0, count, 0);
    this.links[2 * this.nodeCount] = count;
  }

  /** Offers the number of each box that touches this one, until `accept` says true. */
  some(box: Float64Array, accept: (item: number) => boolean): boolean {
    const { bounds, links, boxes, items, nodeCount } = this;
    for (let node = 0; node < nodeCount;) {
      const after = links[2 * node + 1]!;
      if (!overlap(bounds, 6 * node, box)) node = after;
      else if (++node === after) {
        for (let i = links[2 * node - 2]!; i < links[2 * node]!; i++)
          if (overlap(boxes, 6 * i, box) && accept(items[i]!)) return true;
      }
    }
    return false;
  }

  /** Visits each box that touches this one and passes `meets`. That must pass any box around one that it passes. */
  forEach(box: Float64Array, meets: (boxes: Float64Array, at: number) => boolean, visit: (item: number) => void): void {
    const { bounds, links, boxes, items, nodeCount } = this;
    for (let node = 0; node < nodeCount;) {
      const after = links[2 * node + 1]!;
      if (!overlap(bounds, 6 * node, box) || !meets(bounds, 6 * node)) node = after;
      else if (++node === after) {
        for (let i = links[2 * node - 2]!; i < links[2 * node]!; i++)
          if (overlap(boxes, 6 * i, box) && meets(boxes, 6 * i)) visit(items[i]!);
      }
    }
  }

  /** As `some`, for the boxes within `margin` of the point at `points[at]`, along each axis. */
  someNear(points: ArrayLike<number>, at: number, margin: number, accept: (item: number) => boolean): boolean {
    const { probe } = this;
    for (let axis = 0; axis < 3; axis++) {
      probe[axis] = points[at + axis]! - margin;
      probe[3 + axis] = points[at + axis]! + margin;
    }
    return this.some(probe, accept);
  }

  private build(from: number, to: number, depth: number): void {
    const { bounds, boxes, links } = this;
    const node = this.nodeCount++;
    links[2 * node] = from;
    if (to - from <= BOXES_PER_LEAF) {
      for (let i = 0; i < 6; i++) bounds[6 * node + i] = boxes[6 * from + i]!;
      for (let i = from + 1; i < to; i++) this.include(node, boxes, 6 * i);
    } else {
      const middle = depth < SPATIAL_DEPTH ? this.partition(from, to) : (from + to) >>> 1;
      this.build(from, middle, depth + 1);
      const right = this.nodeCount;
      this.build(middle, to, depth + 1);
      for (let i = 0; i < 6; i++) bounds[6 * node + i] = bounds[6 * node + 6 + i]!;
      this.include(node, bounds, 6 * right);
    }
    links[2 * node + 1] = this.nodeCount;
  }

  private include(node: number, source: Float64Array, at: number): void {
    const { bounds } = this;
    for (let axis = 0, i = 6 * node; axis < 3; axis++, i++) {
      if (source[at + axis]! < bounds[i]!) bounds[i] = source[at + axis]!;
      if (source[at + 3 + axis]! > bounds[i + 3]!) bounds[i + 3] = source[at + 3 + axis]!;
    }
  }

  /** Cuts across the axis along which a sample of the centres spreads most. */
  private partition(from: number, to: number): number {
    const { boxes, items } = this;
    const step = 6 * (((to - from) >> 5) | 1);
    let [axis, widest, cut] = [0, 0, 0];
    for (let tried = 0; tried < 3; tried++) {
      let low = Infinity;
      let high = -Infinity;
      let sum = 0;
      let count = 0;
      for (let at = 6 * from + tried; at < 6 * to; at += step, count++) {
        const centre = boxes[at]! + boxes[at + 3]!;
        if (centre < low) low = centre;
        if (centre > high) high = centre;
        sum += centre;
      }
      if (high - low <= widest) continue;
      axis = tried;
      widest = high - low;
      cut = sum / count;
    }
    let left = from;
    for (let right = to - 1; ; left++, right--) {
      while (left <= right && boxes[6 * left + axis]! + boxes[6 * left + 3 + axis]! < cut) left++;
      while (left < right && !(boxes[6 * right + axis]! + boxes[6 * right + 3 + axis]! < cut)) right--;
      if (left >= right) break;
      const item = items[left]!;
      items[left] = items[right]!;
      items[right] = item;
      for (let i = 0; i < 6; i++) {
        const value = boxes[6 * left + i]!;
        boxes[6 * left + i] = boxes[6 * right + i]!;
        boxes[6 * right + i] = value;
      }
    }
    return left === from || left === to ? (from + to) >>> 1 : Math.min(Math.max(left, from + 2), to - 2);
  }
}
