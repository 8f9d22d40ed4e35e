import { IntList, grown, touched } from '../../arrays.js';
import { FREE, HANGING, OTHERS } from '../../constants.js';
import type { NodeIds, NodeTies } from './node-ids.js';

const NO_ROWS = new Int32Array();

// The long loops are functions of their own, which V8 compiles far better than a part of a constructor.

function markFirstTouches(nodeIds: Int32Array, rowOf: Int32Array, marks: Int32Array, counts: Int32Array): void {
  for (let at = 0; at < nodeIds.length; at++) {
    const nodeId = nodeIds[at]!;
    if (marks[nodeId]! >= 4) continue;
    const run = marks[nodeId]! + (nodeId < rowOf.length && rowOf[nodeId] !== 0 ? HANGING : FREE);
    marks[nodeId] = 4 * ++counts[run]! + run;
  }
}

function marksToNodes(marks: Int32Array, runStarts: Int32Array): void {
  for (let nodeId = 0; nodeId < marks.length; nodeId++) {
    const mark = marks[nodeId]!;
    marks[nodeId] = mark < 4 ? -1 : runStarts[mark & 3]! + (mark >> 2) - 1;
  }
}

/** Puts for each value what the table has at its place. */
export function lookUp(values: Int32Array, table: Int32Array): void {
  for (let at = 0; at < values.length; at++) values[at] = table[values[at]!]!;
}

/**
 * Turns node ids, which have gaps, into the dense numbers that users see, in the order in which the cells touch them. A
 * node belongs to the rank of the first cell on the curve that has it. Numbers come in runs, by whether a node hangs and
 * whether this rank owns it.
 */
export class Numbering {
  /** By node id: 0, or 4 * (1 + its place in its run) + its run. */
  private marks: Int32Array;
  readonly counts = new Int32Array(4);

  constructor(
    private readonly cells: NodeIds,
    hanging: NodeTies | undefined,
  ) {
    const { nodeIds, starts, lowerCount, localCount, count } = cells;
    const marks = (this.marks = touched(new Int32Array(count)));
    for (let at = 0; at < starts[lowerCount]!; at++) marks[nodeIds[at]!] = OTHERS;
    const local = nodeIds.subarray(starts[lowerCount], starts[lowerCount + localCount]);
    markFirstTouches(local, hanging?.rowOf ?? NO_ROWS, marks, this.counts);
  }

  /** The node ids that have a number so far, ascending. */
  numberedIds(): IntList {
    const nodeIds = new IntList(this.runStarts()[4]);
    for (let nodeId = 0; nodeId < this.marks.length; nodeId++) if (this.has(nodeId)) nodeIds.push(nodeId);
    return nodeIds;
  }

  add(nodeId: number, run: number): void {
    if (nodeId >= this.marks.length) this.marks = grown(this.marks, nodeId + 1);
    this.marks[nodeId] = 4 * ++this.counts[run]! + run;
  }

  has(nodeId: number): boolean {
    return nodeId < this.marks.length && this.marks[nodeId]! >= 4;
  }

  runOf(nodeId: number): number {
    return this.marks[nodeId]! & 3;
  }

  placeInRun(nodeId: number): number {
    return (this.marks[nodeId]! >>> 2) - 1;
  }

  /** The first node of each run, and last the number of nodes. */
  runStarts(): number[] {
    return [0, 1, 2, 3, 4].map((run) => this.counts.subarray(0, run).reduce((sum, count) => sum + count, 0));
  }

  /** The node of each node id, or -1. No node id may be added afterwards. */
  finish(): Int32Array {
    marksToNodes(this.marks, Int32Array.from(this.runStarts()));
    return this.marks;
  }

  /** Turns all cells' node ids into nodes, in place, and returns the local cells'. */
  cellNodes(nodeOf: Int32Array): { cellStarts: Int32Array; cellNodes: Int32Array } {
    const { nodeIds, length, starts, lowerCount, localCount } = this.cells;
    const first = starts[lowerCount]!;
    const cellNodes = nodeIds.subarray(first, starts[lowerCount + localCount]!);
    lookUp(nodeIds.subarray(0, length), nodeOf);
    const cellStarts = starts.subarray(lowerCount, lowerCount + localCount + 1);
    if (first > 0) for (let cell = 0; cell <= localCount; cell++) cellStarts[cell]! -= first;
    return { cellStarts, cellNodes };
  }
}
