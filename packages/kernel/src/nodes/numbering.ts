import { IntList, grown, touched } from '../arrays.js';
import { FREE, HANGING, OTHERS } from '../constants.js';
import type { CellSpots } from './cell-spots.js';
import type { HangingSpots } from './hanging-spots.js';

const NO_ROWS = new Int32Array();

// The long loops are functions of their own, which V8 compiles far better than a part of a constructor.

function markFirstTouches(spots: Int32Array, rowOf: Int32Array, marks: Int32Array, counts: Int32Array): void {
  for (let at = 0; at < spots.length; at++) {
    const spot = spots[at]!;
    if (marks[spot]! >= 4) continue;
    const run = marks[spot]! + (spot < rowOf.length && rowOf[spot] !== 0 ? HANGING : FREE);
    marks[spot] = 4 * ++counts[run]! + run;
  }
}

function marksToNodes(marks: Int32Array, runStarts: Int32Array): void {
  for (let spot = 0; spot < marks.length; spot++) {
    const mark = marks[spot]!;
    marks[spot] = mark < 4 ? -1 : runStarts[mark & 3]! + (mark >> 2) - 1;
  }
}

function lookUp(values: Int32Array, table: Int32Array): void {
  for (let at = 0; at < values.length; at++) values[at] = table[values[at]!]!;
}

/** Numbers spots in the order in which the cells touch them. A node belongs to the first cell on the curve that has it. */
export class Numbering {
  /** By spot: 0, or 4 * (1 + its place in its run) + its run. */
  private marks: Int32Array;
  readonly counts = new Int32Array(4);

  constructor(
    private readonly cells: CellSpots,
    hanging: HangingSpots | undefined,
  ) {
    const { spots, starts, lowerCount, localCount, walk } = cells;
    const marks = (this.marks = touched(new Int32Array(walk.spotCount)));
    for (let at = 0; at < starts[lowerCount]!; at++) marks[spots[at]!] = OTHERS;
    const local = spots.subarray(starts[lowerCount], starts[lowerCount + localCount]);
    markFirstTouches(local, hanging?.rowOf ?? NO_ROWS, marks, this.counts);
  }

  /** The spots that have a number so far, ascending. */
  numberedSpots(): IntList {
    const spots = new IntList(this.runStarts()[4]);
    for (let spot = 0; spot < this.marks.length; spot++) if (this.has(spot)) spots.push(spot);
    return spots;
  }

  add(spot: number, run: number): void {
    if (spot >= this.marks.length) this.marks = grown(this.marks, spot + 1);
    this.marks[spot] = 4 * ++this.counts[run]! + run;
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

  /** The node of each spot, or -1. No spot may be added afterwards. */
  finish(): Int32Array {
    marksToNodes(this.marks, Int32Array.from(this.runStarts()));
    return this.marks;
  }

  /** Turns all cells' spots into nodes, in place, and returns the local cells'. */
  cellNodes(nodeOf: Int32Array): { cellStarts: Int32Array; cellNodes: Int32Array } {
    const { spots, length, starts, lowerCount, localCount } = this.cells;
    const first = starts[lowerCount]!;
    const cellNodes = spots.subarray(first, starts[lowerCount + localCount]!);
    lookUp(spots.subarray(0, length), nodeOf);
    const cellStarts = starts.subarray(lowerCount, lowerCount + localCount + 1);
    if (first > 0) for (let cell = 0; cell <= localCount; cell++) cellStarts[cell]! -= first;
    return { cellStarts, cellNodes };
  }
}
