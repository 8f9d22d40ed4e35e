import { SHAPES } from '@coppice/scheme';
import type { ElementTable } from './element-table.js';
import { emptySlots, mix } from './lists.js';

/** The elements of one table, found by their vertices in any order. Those with the same vertices form a chain. */
export class ElementFinder {
  readonly next: Int32Array;
  private readonly slots: Int32Array;

  constructor(private readonly table: ElementTable) {
    const { count, starts, vertices } = table;
    this.slots = emptySlots(count);
    this.next = new Int32Array(count);
    for (let element = 0; element < count; element++) {
      const slot = this.slotOf(vertices, starts[element]!, starts[element + 1]!);
      this.next[element] = this.slots[slot]!;
      this.slots[slot] = element;
    }
  }

  /** The first element with these vertices, or -1. */
  find(wanted: Int32Array, count: number): number {
    return this.slots[this.slotOf(wanted, 0, count)]!;
  }

  private slotOf(wanted: Int32Array, from: number, to: number): number {
    const { slots } = this;
    const { starts, vertices } = this.table;
    let hash = 0;
    for (let at = from; at < to; at++) hash = (hash + mix(1, wanted[at]!)) | 0;
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      const element = slots[slot]!;
      if (element < 0) return slot;
      const [start, end] = [starts[element]!, starts[element + 1]!];
      let shared = 0;
      for (let at = from; at < to; at++) {
        let own = start;
        while (own < end && vertices[own] !== wanted[at]) own++;
        if (own < end) shared++;
      }
      if (shared === to - from && shared === end - start) return slot;
    }
  }
}

/** By shape: its entities of one dimension, each with a bit for each of its corners. */
const entitiesOf = (dimension: number): { corners: readonly number[]; mask: number }[][] =>
  SHAPES.map(({ entities }) =>
    entities
      .filter((entity) => entity.dimension === dimension)
      .map(({ corners }) => ({ corners, mask: corners.reduce((mask, corner) => mask | (1 << corner), 0) })),
  );

/**
 * A flag for each element of one dimension that is no face or edge of any higher element. A cell is looked at only if
 * enough of its vertices are in use, so the inside of a large mesh costs one pass over its corners.
 */
export function findFreeElements(tables: readonly ElementTable[], dimension: number, vertexCount: number): Uint8Array {
  const table = tables[dimension]!;
  const free = new Uint8Array(table.count).fill(1);
  const used = new Uint8Array(vertexCount);
  for (let at = 0; at < table.starts[table.count]!; at++) used[table.vertices[at]!] = 1;
  const finder = new ElementFinder(table);
  const entities = entitiesOf(dimension);
  const wanted = new Int32Array(4);
  for (const { count, shapes, starts, vertices } of tables.slice(dimension + 1)) {
    for (let cell = 0; cell < count; cell++) {
      const start = starts[cell]!;
      let inUse = 0;
      for (let at = starts[cell + 1]! - 1; at >= start; at--) inUse = (inUse << 1) | used[vertices[at]!]!;
      if ((inUse & (inUse - 1)) === 0) continue;
      for (const { corners, mask } of entities[shapes[cell]!]!) {
        if ((inUse & mask) !== mask) continue;
        for (let i = 0; i < corners.length; i++) wanted[i] = vertices[start + corners[i]!]!;
        for (let found = finder.find(wanted, corners.length); free[found] === 1; found = finder.next[found]!)
          free[found] = 0;
      }
    }
  }
  // An element that has shrunk to less than its shape is nothing that could be refined.
  for (let element = 0; element < table.count; element++) {
    if (free[element] === 0) continue;
    const own = table.vertices.subarray(table.starts[element]!, table.starts[element + 1]!);
    if (own.some((vertex, i) => own.indexOf(vertex) < i)) free[element] = 0;
  }
  return free;
}
