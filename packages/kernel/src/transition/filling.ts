import { IntList, bytesOf, viewLike } from '../arrays.js';
import type { CellCursor } from '../cells/cell-cursor.js';
import { WHOLE } from '../constants.js';
import type { GhostLeaves } from '../forest/ghost-leaves.js';
import type { Halo } from '../ranks/halo.js';
import type { TemplateNumbers, TemplateStore } from './template-store.js';

/** Which template each leaf has, and so which cells. */
export class Filling {
  private starts: Int32Array | undefined;

  constructor(
    readonly store: TemplateStore,
    /** By leaf. */
    readonly templateOf: TemplateNumbers,
  ) {}

  /** The index of each leaf's first cell, and last the number of cells. */
  get firstCells(): Int32Array {
    if (this.starts !== undefined) return this.starts;
    const { templateOf } = this;
    const { cellCounts } = this.store;
    const starts = new Int32Array(templateOf.length + 1);
    for (let leaf = 0, sum = 0; leaf < templateOf.length; leaf++)
      starts[leaf + 1] = sum += cellCounts[templateOf[leaf]!]!;
    return (this.starts = starts);
  }

  /** Turns a cursor that is on a leaf to one of its cells. */
  focus(cursor: CellCursor, leaf: number, cell: number): CellCursor {
    const number = this.templateOf[leaf]!;
    cursor.leafIndex = leaf;
    cursor.index = this.firstCells[leaf]! + cell;
    cursor.subcell = number === WHOLE ? undefined : this.store.template(number, 0).cells[cell];
    cursor.fresh = 0;
    return cursor;
  }

  forEachCellOf(cursor: CellCursor, visit: (cell: CellCursor) => void): void {
    const leaf = cursor.index;
    const count = this.store.cellCounts[this.templateOf[leaf]!]!;
    for (let cell = 0; cell < count; cell++) visit(this.focus(cursor, leaf, cell));
  }

  cellHalo(leafHalo: Halo): Halo {
    return leafHalo.expand((leaf, add) => {
      for (let cell = this.firstCells[leaf]!; cell < this.firstCells[leaf + 1]!; cell++) add(cell);
    });
  }

  /** The same, with the ghosts' templates after the local ones. Ranks number templates differently, so keys travel. */
  withGhosts(ghosts: GhostLeaves): Filling {
    const { communicator, originals } = ghosts.halo;
    if (communicator.size === 1) return this;
    const outgoing = new Map<number, Uint8Array>();
    for (const [rank, leaves] of originals) {
      const keys = new IntList();
      for (const leaf of leaves) {
        const key = this.templateOf[leaf] === WHOLE ? [] : this.store.template(this.templateOf[leaf]!, 0).key;
        keys.push(key.length);
        for (const value of key) keys.push(value);
      }
      outgoing.set(rank, bytesOf(keys.view()));
    }
    const templateOf = new Int32Array(this.templateOf.length + ghosts.count);
    const messages = Array.from(communicator.exchange(outgoing).values(), (bytes) => viewLike(templateOf, bytes));
    templateOf.set(this.templateOf);
    let [message, at] = [0, 0];
    ghosts.forEach(({ index, kernelType }) => {
      if (at === messages[message]!.length) [message, at] = [message + 1, 0];
      const length = messages[message]![at++]!;
      if (length > 0)
        templateOf[index] = this.store.forKey(kernelType, messages[message]!.subarray(at, (at += length)));
    });
    return new Filling(this.store, templateOf);
  }
}
