import { distanceOutside } from '@coppice/scheme';
import { invert } from '../tables/affine.js';
import type { Tables } from '../tables/tables.js';

/** A number below 8 for the order of three values. */
export function orderOf(u: number, v: number, w: number): number {
  return Number(u > v) | (Number(v > w) << 1) | (Number(u > w) << 2);
}

/** Tells which child of an element holds a point. Points are given in the element's cube. */
export class DescentTables {
  /** By type: into how many parts it cuts x, y and z. */
  readonly splits: Int32Array;
  /** By type: the row of its subcube 0. The others follow it. */
  readonly firstRow: Int32Array;
  /** By row: the slot of the only child in that subcube, or -1. */
  readonly onlySlot: Int32Array;
  /**
   * By 8 * row + `orderOf`: the child that holds all points of the subcube whose coordinates come in that order, or -1.
   * That settles every scheme whose shapes are unions of Kuhn's simplices.
   */
  readonly slotByOrder: Int32Array;
  /** By type: whether its scheme mixes shapes. A tree of it that is not affine has no one map for all descendants. */
  readonly mixed: Uint8Array;
  /** By type: whether it is in a fan, whose children lie in no subcubes. */
  readonly fans: Uint8Array;
  /** By row: the slots to try. On the boundary, a point may fall into an empty subcube, which lists them all. */
  private readonly slots: number[][] = [];
  /** By type: the origin and the axes of the map from its cube to its reference shape. */
  private readonly frames: Float64Array;

  constructor(private readonly tables: Tables) {
    const { types } = tables;
    const empty = new Set<number>();
    this.splits = Int32Array.from(types.flatMap(({ scheme }) => scheme.rule.splits));
    this.firstRow = Int32Array.from(types, ({ scheme: { rule }, localType }, type) => {
      const all = rule.children[localType]!.map(([subcube], child) => ({
        subcube,
        slot: tables.firstSlot[type]! + child,
      }));
      const first = this.slots.length;
      for (let subcube = 0; subcube < rule.splits[0]! * rule.splits[1]! * rule.splits[2]!; subcube++) {
        const inside = all.filter((child) => child.subcube === subcube);
        if (inside.length === 0) empty.add(this.slots.length);
        this.slots.push((inside.length > 0 ? inside : all).map(({ slot }) => slot));
      }
      return first;
    });
    this.onlySlot = Int32Array.from(this.slots, (slots) => (slots.length === 1 ? slots[0]! : -1));
    this.mixed = Uint8Array.from(types, ({ scheme, shape }) =>
      Number(scheme.rule.types.some((type) => type.shape !== shape.name)),
    );
    this.fans = Uint8Array.from(types, ({ scheme }) => Number(scheme.stack?.apex !== undefined));
    this.frames = Float64Array.from(
      types.map(({ frame }) => invert(frame)).flatMap(({ origin, axes }) => [origin, ...axes].flat()),
    );
    this.slotByOrder = new Int32Array(8 * this.slots.length).fill(-1);
    this.slots.forEach((slots, row) => {
      // Each order has a simplex, whose corners have the largest 0, 1, 2 or 3 coordinates set.
      for (const order of ['012', '021', '102', '120', '201', '210']) {
        const [u, v, w] = Array.from(order, Number) as [number, number, number];
        const holds = (slot: number): boolean =>
          [0, 1, 2, 3].every((least) => {
            const corner = Float64Array.of(u, v, w).map((value) => Number(value >= least));
            return this.outside(slot, corner) <= 0;
          });
        if (!empty.has(row)) this.slotByOrder[8 * row + orderOf(u, v, w)] = slots.find(holds) ?? -1;
      }
    });
  }

  /** The first child that holds a point, or else the nearest. `scaled` is the point times the splits. */
  choose(row: number, scaled: Float64Array, scratch: Float64Array): number {
    const { slotSubcube } = this.tables;
    const slots = this.slots[row]!;
    let best = slots[0]!;
    let least = Infinity;
    for (let i = 0; i < slots.length && least > 0; i++) {
      const slot = slots[i]!;
      for (let axis = 0; axis < 3; axis++) scratch[axis] = scaled[axis]! - slotSubcube[3 * slot + axis]!;
      const outside = this.outside(slot, scratch);
      if (outside >= least) continue;
      least = outside;
      best = slot;
    }
    return best;
  }

  /** How far a point of a child's cube lies outside the child. It overwrites the point. */
  private outside(slot: number, point: Float64Array): number {
    const type = this.tables.slotType[slot]!;
    this.toReference(type, point);
    return distanceOutside(this.tables.shapeOfType[type]!, point[0]!, point[1]!, point[2]!);
  }

  /** Takes a point of an element's cube to its reference shape, in place. */
  toReference(type: number, point: Float64Array): void {
    const { frames } = this;
    const u = point[0]!;
    const v = point[1]!;
    const w = point[2]!;
    for (let axis = 0, at = 12 * type; axis < 3; axis++, at++)
      point[axis] = frames[at]! + u * frames[at + 3]! + v * frames[at + 6]! + w * frames[at + 9]! + 0;
  }
}
