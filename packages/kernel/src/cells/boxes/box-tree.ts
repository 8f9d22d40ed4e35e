import { InputError } from '@coppice/scheme';
import { IntList } from '../../arrays.js';
import { BOX_WORDS, FULL, KIND, LOWER, QUARTERS, halvingsOf, kindAbove } from './box.js';

/**
 * Sorts the boxes of each leaf into a tree of cuts. A region is cut along the first axis that none of its boxes spans,
 * so the tree and the order of the boxes follow from the set alone, and are the same on any rank.
 */
export class BoxTree {
  /** In the order of the tree. */
  readonly boxes: Int32Array;
  /** The index of each leaf's first box, and last the number of boxes. */
  readonly firstBoxes: Int32Array;
  /** By leaf, a reference: ~box, or the place of a cut in `cuts`. */
  readonly roots: Int32Array;
  /** For each cut its axis, and then a reference for each of its two parts, or the four of a triangle. */
  readonly cuts: Int32Array;

  /** `counts` says how many of the given boxes each leaf has. Throws unless they tile it. */
  constructor(counts: ArrayLike<number>, given: Int32Array) {
    const sorter = new Sorter(given.length);
    this.firstBoxes = new Int32Array(counts.length + 1);
    this.roots = new Int32Array(counts.length);
    for (let leaf = 0, at = 0; leaf < counts.length; leaf++) {
      const kind = given[at + KIND] === FULL ? FULL : LOWER;
      sorter.stack.length = 0;
      for (const end = Math.min(given.length, at + BOX_WORDS * counts[leaf]!); at < end; at++)
        sorter.stack.push(given[at]!);
      this.roots[leaf] = sorter.sort(0, 1, 1, 1, kind);
      this.firstBoxes[leaf + 1] = sorter.sorted.length / BOX_WORDS;
    }
    this.boxes = sorter.sorted.view();
    this.cuts = sorter.cuts.view();
  }
}

export function pushBox(list: IntList, x: number, y: number, z: number, kind: number): void {
  list.push(x);
  list.push(y);
  list.push(z);
  list.push(kind);
}

class Sorter {
  readonly sorted: IntList;
  readonly cuts: IntList;
  /** The boxes of the regions on the way down. Those of the current one come last. */
  readonly stack = new IntList(256);

  constructor(words: number) {
    this.sorted = new IntList(words);
    this.cuts = new IntList(words);
  }

  /** Sorts the boxes from `from` on, which lie in this region. Returns the region's reference. */
  sort(from: number, x: number, y: number, z: number, kind: number): number {
    const { stack, cuts } = this;
    const end = stack.length;
    const { values } = stack;
    if (end - from <= BOX_WORDS) {
      const isWhole = values[from] === x && values[from + 1] === y && values[from + 2] === z;
      if (end === from || !isWhole || values[from + KIND] !== kind) throw misfit();
      pushBox(this.sorted, x, y, z, kind);
      return ~(this.sorted.length / BOX_WORDS - 1);
    }
    const axis = this.chooseAxis(from, x, y, z);
    const isQuartered = kind !== FULL && axis < 2;
    const parts = isQuartered ? 4 : 2;
    const cut = cuts.length;
    for (let word = 0; word <= parts; word++) cuts.push(axis);
    for (let part = 0; part < parts; part++) {
      const quarter = QUARTERS[kind]!;
      const partX = isQuartered ? 2 * x + quarter[3 * part]! : axis === 0 ? 2 * x + part : x;
      const partY = isQuartered ? 2 * y + quarter[3 * part + 1]! : axis === 1 ? 2 * y + part : y;
      const partZ = axis === 2 ? 2 * z + part : z;
      const partKind = isQuartered ? quarter[3 * part + 2]! : kind;
      this.clip(from, end, partX, partY, partZ, partKind);
      const reference = this.sort(end, partX, partY, partZ, partKind);
      cuts.values[cut + 1 + part] = reference;
      stack.length = end;
    }
    return cut;
  }

  /** Merging can leave three rods round each other, so that each axis has a box that spans it. Then the fewest are cut. */
  private chooseAxis(from: number, x: number, y: number, z: number): number {
    const { values, length } = this.stack;
    let best = -1;
    let fewest = (length - from) / BOX_WORDS;
    for (let axis = 0; axis < 3 && fewest > 0; axis++) {
      const whole = axis === 0 ? x : axis === 1 ? y : z;
      let spanning = 0;
      for (let at = from + axis; at < length; at += BOX_WORDS) if (values[at] === whole) spanning++;
      if (spanning >= fewest) continue;
      best = axis;
      fewest = spanning;
    }
    if (best < 0) throw misfit();
    return best;
  }

  /** Adds to the stack what the boxes have in common with a part of their region. */
  private clip(from: number, end: number, x: number, y: number, z: number, kind: number): void {
    const { stack } = this;
    for (let at = from; at < end; at += BOX_WORDS) {
      const { values } = stack;
      const ownX = common(values[at]!, x);
      const ownY = common(values[at + 1]!, y);
      const ownZ = common(values[at + 2]!, z);
      if (ownX === 0 || ownY === 0 || ownZ === 0) continue;
      const ownKind = values[at]! < x ? kind : values[at + KIND]!;
      if (kind === FULL || kindAbove(ownX, ownY, ownKind, halvingsOf(ownX) - halvingsOf(x)) === kind)
        pushBox(stack, ownX, ownY, ownZ, ownKind);
    }
  }
}

/** The shorter of two intervals if it lies in the other, and otherwise 0. */
function common(a: number, b: number): number {
  const deeper = Math.clz32(b) - Math.clz32(a);
  return deeper >= 0 ? (a >> deeper === b ? a : 0) : b >> -deeper === a ? b : 0;
}

const misfit = (): InputError => new InputError('The cells of a leaf do not tile it.');
