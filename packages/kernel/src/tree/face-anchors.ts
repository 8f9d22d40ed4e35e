import { SHORT_WORDS, SPARE, slotOfBranch } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { TableCursor } from './table-cursor.js';

/** The record of a branch in a tree that is not affine. */
export const NOT_AFFINE = -1;

/**
 * The points from which faces in affine trees are measured. Each branch there gets a record: x, y, z of its anchor, and
 * one more than its held tree. The spare word of every branch is set to the place of its record.
 */
export function recordAnchors(table: BranchTable): Float64Array {
  const { words, size, mesh } = table;
  const { slotBelow } = table.tables;
  const records = new Float64Array(4 * Math.ceil(size / SHORT_WORDS));
  const jumps = new TableCursor(table);
  const anchor = new Float64Array(3);
  for (let branch = mesh.heldTreeCount, record = 0; branch < size; branch = table.after(branch)) {
    const cursor = jumps.to(branch, slotBelow[slotOfBranch(words, branch)]!);
    words[branch + SPARE] = cursor.inAffineTree() ? record : NOT_AFFINE;
    if (words[branch + SPARE] === NOT_AFFINE) continue;
    cursor.parentAnchor(anchor);
    records[record++] = anchor[0]!;
    records[record++] = anchor[1]!;
    records[record++] = anchor[2]!;
    records[record++] = cursor.heldTree + 1;
  }
  return records;
}
