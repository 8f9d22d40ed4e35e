import { IntList } from '@coppice/kernel';
import { placesByKey, type Rows, type Zone } from '../mesh/poly-mesh.js';
import type { Polyhedra } from './polyhedra.js';

/** For each new side, some faces of the case that overlap it, and the share of it that each covers. */
export interface FaceOverlaps extends Rows {
  readonly shares: Float64Array;
}

interface Inverse {
  /** By old item. */
  readonly links: Rows;
  /** By link. */
  readonly newItems: Int32Array;
  /** By new item; all 0 between uses. */
  readonly covered: Float64Array;
}

/** From the cells or faces of a case to new ones. Row i lists the old items that overlap new item i. */
export class Mapping {
  private byOld: Inverse | undefined;

  constructor(
    readonly rows: Rows,
    /** By link: how much of the new item the old one covers. */
    readonly shares: ArrayLike<number>,
    /** By old item: its volume or area. */
    private readonly sizes: Float64Array,
    /** By link: 1 if the two faces point opposite ways. */
    private readonly turned?: Int32Array,
  ) {}

  /**
   * Means, weighted by size, for a run of new items. `values` are those of the old items from `firstOld` on. A part of
   * an old item has its value to the last bit. Whole numbers are not averaged.
   */
  means(
    values: Float64Array,
    width: number,
    firstOld: number,
    first: number,
    count: number,
    isWhole: boolean,
  ): Float64Array {
    const { starts, items } = this.rows;
    const means = new Float64Array(count * width);
    for (let item = 0; item < count; item++) {
      let base = -1;
      let total = 0;
      for (let at = starts[first + item]!; at < starts[first + item + 1]!; at++) {
        const from = (items[at]! - firstOld) * width;
        if (from < 0 || from >= values.length) continue;
        if (base < 0) base = from;
        const size = this.sizes[items[at]!]!;
        total += size;
        if (base === from || isWhole) continue;
        for (let i = 0; i < width; i++) means[item * width + i]! += size * (values[from + i]! - values[base + i]!);
      }
      for (let i = 0; i < width; i++)
        means[item * width + i] = values[base + i]! + means[item * width + i]! / (total || 1);
    }
    return means;
  }

  /** The new items of which a zone covers half or more. */
  zone({ name, kind, members: old, flips }: Zone): Zone {
    const members = new IntList();
    const flipOf = new Uint8Array(flips === undefined ? 0 : this.rows.starts.length);
    this.cover(
      old,
      (item, share) => share >= 0.5 && members.push(item),
      flips && ((item, link, member) => (flipOf[item] = flips[member]! ^ this.turned![link]!)),
    );
    const sorted = members.view().toSorted();
    return { name, kind, members: sorted, flips: flips && Uint8Array.from(sorted, (item) => flipOf[item]!) };
  }

  /** Whether new items make up just these old ones: none is partly covered, and no old one is gone. */
  isExact(old: Int32Array): boolean {
    let isExact = true;
    const { starts } = this.cover(old, (_, share) => (isExact &&= share > 1 - 1e-9));
    return isExact && old.every((item) => starts[item + 1]! > starts[item]!);
  }

  /** The first new item that overlaps an old one, or -1. */
  firstIn(old: number): number {
    const link = this.rows.items.indexOf(old);
    return link < 0 ? -1 : this.rows.starts.findLastIndex((start) => start <= link);
  }

  /** Visits each new item that these old ones overlap, with the share that they cover. Returns the links by old item. */
  private cover(
    old: Int32Array,
    visit: (item: number, share: number) => void,
    onLink?: (item: number, link: number, member: number) => void,
  ): Rows {
    const { links, newItems, covered } = (this.byOld ??= this.invert());
    const touched = new IntList();
    old.forEach((own, member) => {
      for (let at = links.starts[own]!; at < links.starts[own + 1]!; at++) {
        const link = links.items[at]!;
        if (covered[newItems[link]!] === 0) touched.push(newItems[link]!);
        covered[newItems[link]!]! += this.shares[link]!;
        onLink?.(newItems[link]!, link, member);
      }
    });
    for (const item of touched.view()) {
      visit(item, covered[item]!);
      covered[item] = 0;
    }
    return links;
  }

  private invert(): Inverse {
    const { starts, items } = this.rows;
    const newItems = new Int32Array(items.length);
    for (let item = 0; item + 1 < starts.length; item++) newItems.fill(item, starts[item]!, starts[item + 1]!);
    return { links: placesByKey(items, this.sizes.length), newItems, covered: new Float64Array(starts.length) };
  }
}

export function cellMapping(rows: Rows, volumes: Float64Array): Mapping {
  const { starts, items } = rows;
  const shares = new Float64Array(items.length);
  for (let cell = 0; cell + 1 < starts.length; cell++) {
    let total = 0;
    for (let at = starts[cell]!; at < starts[cell + 1]!; at++) total += volumes[items[at]!]!;
    for (let at = starts[cell]!; at < starts[cell + 1]!; at++) shares[at] = volumes[items[at]!]! / total;
  }
  return new Mapping(rows, shares, volumes);
}

/** An old inner face is known by its owner's side, which may now be the neighbour's. */
export function faceMapping(
  { sideOfFace, neighbour }: Polyhedra,
  overlaps: FaceOverlaps,
  areas: Float64Array,
): Mapping {
  const starts = new Int32Array(sideOfFace.length + 1);
  const [links, turned] = [new IntList(), new IntList()];
  sideOfFace.forEach((own, face) => {
    for (let other = 0; other < (face < neighbour.length ? 2 : 1); other++) {
      for (let at = overlaps.starts[own ^ other]!; at < overlaps.starts[(own ^ other) + 1]!; at++) {
        links.push(at);
        turned.push(other);
      }
    }
    starts[face + 1] = links.length;
  });
  const items = links.view().map((at) => overlaps.items[at]!);
  const shares = new Float64Array(links.view()).map((at) => overlaps.shares[at]!);
  return new Mapping({ starts, items }, shares, areas, turned.view());
}
