import { IntList, entryOf, lastAtMost } from '../arrays.js';
import { keptRuns, type KeptRuns } from '../leaves/changes.js';
import { countAlike, firstCellOf, type Cells } from './leaf-cells.js';

const knownCells = new WeakMap<Cells, WeakMap<Cells, KeptCells>>();

/** The runs of leaves that this rank has in two meshes, with the same cells in both. */
export class KeptCells implements KeptRuns {
  readonly oldLeaves: Int32Array;
  readonly newLeaves: Int32Array;
  readonly lengths: Int32Array;
  /** By run: its first cell before and after. */
  readonly oldCells: Int32Array;
  readonly newCells: Int32Array;

  /** Undefined if the meshes have so little in common that starting afresh is faster. */
  static between(before: Cells, after: Cells): KeptCells | undefined {
    const runs =
      before.leafCells?.constructor === after.leafCells?.constructor && keptRuns(before.leaves, after.leaves);
    if (!runs) return undefined;
    const known = entryOf(knownCells, after, () => new WeakMap<Cells, KeptCells>());
    const kept = entryOf(known, before, () => new KeptCells(before, after, runs));
    return 2 * kept.lengths.reduce((sum, length) => sum + length, 0) > after.leaves.levels.length ? kept : undefined;
  }

  private constructor(
    private readonly before: Cells,
    after: Cells,
    runs: KeptRuns,
  ) {
    const [oldLeaves, newLeaves, lengths] = [new IntList(), new IntList(), new IntList()];
    runs.lengths.forEach((count, run) => {
      const [from, to] = [runs.oldLeaves[run]!, runs.newLeaves[run]!];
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
