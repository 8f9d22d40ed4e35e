import { IntList, lastAtMost } from '../arrays.js';
import { forEachKeptRun } from '../leaves/changes.js';
import { countAlike, firstCellOf, type Cells } from './leaf-cells.js';

/** The runs of leaves that this rank has in two meshes, with the same cells in both. */
export class KeptCells {
  /** By run: its first leaf before and after, and its number of leaves. */
  readonly oldLeaves: Int32Array;
  readonly newLeaves: Int32Array;
  readonly lengths: Int32Array;
  /** By run: its first cell before and after. */
  readonly oldCells: Int32Array;
  private readonly newCells: Int32Array;

  /** Undefined if the meshes have so little in common that starting afresh is faster. */
  static between(before: Cells, after: Cells): KeptCells | undefined {
    if (before.leaves.mesh !== after.leaves.mesh || before.leafCells?.constructor !== after.leafCells?.constructor)
      return undefined;
    const kept = new KeptCells(before, after);
    return 2 * kept.lengths.reduce((sum, length) => sum + length, 0) > after.leaves.levels.length ? kept : undefined;
  }

  private constructor(
    private readonly before: Cells,
    after: Cells,
  ) {
    const [oldLeaves, newLeaves, lengths] = [new IntList(), new IntList(), new IntList()];
    forEachKeptRun(before.leaves, after.leaves, (from, to, count) => {
      for (let at = 0; at < count; at++) {
        const length = countAlike(before.leafCells, from + at, after.leafCells, to + at, count - at);
        if (length === 0) continue;
        oldLeaves.push(from + at);
        newLeaves.push(to + at);
        lengths.push(length);
        at += length;
      }
    });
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
    for (let at = 0; at < cells.length;) {
      const run = lastAtMost(oldCells, cells[at]!);
      at = run < 0 ? at + 1 : shiftRun(cells, at, oldCells[run]!, this.cellCount(run), newCells[run]! - oldCells[run]!);
    }
  }
}

/** Shifts the indices from `at` on, the first in any case, while they are among `count` from `first`. Returns where it stops. */
function shiftRun(cells: Int32Array, at: number, first: number, count: number, shift: number): number {
  const { length } = cells;
  do cells[at] = (cells[at]! + shift) | 0;
  while (++at < length && (cells[at]! - first) >>> 0 < count);
  return at;
}
