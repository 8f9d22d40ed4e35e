import type { ElementTable } from '../build/element-table.js';
import { emptySlots, mix } from '../build/lists.js';

/** Finds the elements of a table by their vertices. */
export class ElementFinder {
  private readonly slots: Int32Array;

  constructor(
    private readonly table: ElementTable,
    most: number,
  ) {
    this.slots = emptySlots(most);
  }

  /** The first element that was entered with the vertices of this one, or -1. */
  find(element: number): number {
    return this.slots[this.slotOf(element)]!;
  }

  /** As `find`, but an element with new vertices is entered, and gives itself. */
  enter(element: number): number {
    const slot = this.slotOf(element);
    return this.slots[slot]! < 0 ? (this.slots[slot] = element) : this.slots[slot]!;
  }

  private slotOf(element: number): number {
    const { slots } = this;
    const { starts, vertices, shapes } = this.table;
    const start = starts[element]!;
    const size = starts[element + 1]! - start;
    let hash = 0;
    for (let i = 0; i < size; i++) hash = mix(hash, vertices[start + i]!);
    for (; ; hash++) {
      const slot = hash & (slots.length - 1);
      const other = slots[slot]!;
      if (other < 0) return slot;
      if (shapes[other] !== shapes[element]) continue;
      let same = 0;
      while (same < size && vertices[starts[other]! + same] === vertices[start + same]) same++;
      if (same === size) return slot;
    }
  }
}

/** Gmsh writes the mesh again with each view that it appends to a file. These are the elements of the copies before. */
export class EarlierElements {
  private readonly finders: ElementFinder[];
  private readonly counts: number[];

  constructor(private readonly tables: readonly ElementTable[]) {
    this.counts = tables.map(({ count }) => count);
    this.finders = tables.map((table) => {
      const finder = new ElementFinder(table, table.count);
      for (let element = 0; element < table.count; element++) finder.enter(element);
      return finder;
    });
  }

  /** Whether no element has been added since. */
  get areAll(): boolean {
    return this.tables.every(({ count }, dimension) => count === this.counts[dimension]);
  }

  /** If the last element of a dimension repeats an earlier one, takes it back and gives that one. Otherwise -1. */
  takeBack(dimension: number): number {
    const table = this.tables[dimension]!;
    const earlier = this.finders[dimension]!.find(table.count - 1);
    if (earlier >= 0) table.removeLast();
    return earlier;
  }
}
