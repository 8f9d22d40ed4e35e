import { IntList, lastAtMost } from '../arrays.js';
import { localChanges } from '../leaves/changes.js';
import { countAlike, firstCellOf, type Cells } from './leaf-cells.js';

/** The runs of leaves that this rank has in two meshes, with the same cells in both. No rank need ask another. */
export class KeptCells {
  /** By run: its first leaf before and after, and its number of leaves. */
  readonly oldLeaves: Int32Array;
  readonly newLeaves: Int32Array;
  readonly lengths: Int32Array;
  /** By run: its first cell before and after. */
  readonly oldCells: Int32Array;
  readonly newCells: Int32Array;

  /** Undefined if the meshes have so little in common that starting afresh is faster. */
  static between(before: Cells, after: Cells): KeptCells | undefined {
    if (before.leaves.mesh !== after.leaves.mesh || before.leafCells?.constructor !== after.leafCells?.constructor)
      return undefined;
    const kept = new KeptCells(before, after);
    return 2 * kept.lengths.reduce((sum, length) => sum + length, 0) > after.leaves.levels.length ? kept : undefined;
  }

  private constructor(
    readonly before: Cells,
    readonly after: Cells,
  ) {
    const [oldLeaves, newLeaves, lengths] = [new IntList(), new IntList(), new IntList()];
    const { changes, oldFirst, newFirst } = localChanges(before.leaves, after.leaves);
    for (let run = 0; run < changes.runCount; run++) {
      if (!changes.isKept(run)) continue;
      const shift = oldFirst + changes.oldStarts[run]! - newFirst - changes.newStarts[run]!;
      const end = newFirst + changes.newStarts[run + 1]!;
      for (let leaf = newFirst + changes.newStarts[run]!; leaf < end; leaf++) {
        const length = countAlike(before.leafCells, leaf + shift, after.leafCells, leaf, end - leaf);
        if (length === 0) continue;
        oldLeaves.push(leaf + shift);
        newLeaves.push(leaf);
        lengths.push(length);
        leaf += length;
      }
    }
    [this.oldLeaves, this.newLeaves, this.lengths] = [oldLeaves.view(), newLeaves.view(), lengths.view()];
    this.oldCells = this.oldLeaves.map((leaf) => firstCellOf(before, leaf));
    this.newCells = this.newLeaves.map((leaf) => firstCellOf(after, leaf));
  }

  /** The run that holds all new leaves from `first` to `last`, or -1. */
  runOf(first: number, last: number): number {
    const run = lastAtMost(this.newLeaves, first);
    return run >= 0 && first <= last && last < this.newLeaves[run]! + this.lengths[run]! ? run : -1;
  }

  cellCount(run: number): number {
    return firstCellOf(this.before, this.oldLeaves[run]! + this.lengths[run]!) - this.oldCells[run]!;
  }

  /** Turns the old indices of kept cells into their new ones. Negative ones stay. */
  renumber(cells: Int32Array): void {
    const { oldCells, newCells } = this;
    for (let at = 0, low = 0, high = 0, shift = 0; at < cells.length; at++) {
      const cell = cells[at]!;
      if (cell < low || cell >= high) {
        if (cell < 0) continue;
        const run = lastAtMost(oldCells, cell);
        low = oldCells[run]!;
        high = low + this.cellCount(run);
        shift = newCells[run]! - low;
      }
      cells[at] = cell + shift;
    }
  }
}
