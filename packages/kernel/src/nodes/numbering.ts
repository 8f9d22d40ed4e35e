import { IntList, grown, touchedZeros } from '../arrays.js';
import { FREE, HANGING, OTHERS } from '../constants.js';
import type { CellSpots } from './cell-spots.js';
import type { HangingSpots } from './hanging-spots.js';

/** Numbers spots in the order in which the cells touch them. A node belongs to the first cell on the curve that has it. */
export class Numbering {
  /** By spot: 0, or 4 * (1 + its place in its run) + its run. */
  private marks: Int32Array;
  readonly counts = new Int32Array(4);
  /** The spots that have a number. */
  readonly seen: IntList;

  constructor(
    private readonly cells: CellSpots,
    hanging: HangingSpots | undefined,
  ) {
    const { spots, starts, lowerCount, localCount, walk } = cells;
    const marks = (this.marks = touchedZeros(walk.spotCount));
    this.seen = new IntList(walk.spotCount);
    for (let at = 0; at < starts[lowerCount]!; at++) marks[spots[at]!] = OTHERS;
    const { counts } = this;
    const seen = this.seen.values;
    const rowOf = hanging?.rowOf;
    let length = 0;
    for (let at = starts[lowerCount]!, end = starts[lowerCount + localCount]!; at < end; at++) {
      const spot = spots[at]!;
      if (marks[spot]! >= 4) continue;
      const run = marks[spot]! + (rowOf === undefined || rowOf[spot] === 0 ? FREE : HANGING);
      marks[spot] = 4 * ++counts[run]! + run;
      seen[length++] = spot;
    }
    this.seen.length = length;
  }

  add(spot: number, run: number): void {
    if (spot >= this.marks.length) this.marks = grown(this.marks, spot + 1);
    this.marks[spot] = 4 * ++this.counts[run]! + run;
    this.seen.push(spot);
  }

  has(spot: number): boolean {
    return spot < this.marks.length && this.marks[spot]! >= 4;
  }

  runOf(spot: number): number {
    return this.marks[spot]! & 3;
  }

  placeInRun(spot: number): number {
    return (this.marks[spot]! >>> 2) - 1;
  }

  /** The first node of each run, and last the number of nodes. */
  runStarts(): number[] {
    return [0, 1, 2, 3, 4].map((run) => this.counts.subarray(0, run).reduce((sum, count) => sum + count, 0));
  }

  /** The node of each seen spot. No spot may be added afterwards. */
  finish(): Int32Array {
    const { marks } = this;
    const starts = Int32Array.from(this.runStarts());
    const { values, length } = this.seen;
    for (let i = 0; i < length; i++)
      marks[values[i]!] = starts[marks[values[i]!]! & 3]! + (marks[values[i]!]! >>> 2) - 1;
    return marks;
  }

  /** Turns all cells' spots into nodes, in place, and returns the local cells'. */
  cellNodes(nodeOf: Int32Array): { cellStarts: Int32Array; cellNodes: Int32Array } {
    const { spots, length, starts, lowerCount, localCount } = this.cells;
    const first = starts[lowerCount]!;
    const cellNodes = spots.subarray(first, starts[lowerCount + localCount]!);
    for (let at = 0; at < length; at++) spots[at] = nodeOf[spots[at]!]!;
    const cellStarts = starts.subarray(lowerCount, lowerCount + localCount + 1);
    if (first > 0) for (let cell = 0; cell <= localCount; cell++) cellStarts[cell]! -= first;
    return { cellStarts, cellNodes };
  }
}
