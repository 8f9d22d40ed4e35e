import { ROW_WORDS, SPARE, slotOfBranch } from '../forest/branch.js';
import type { NodeTable } from '../forest/node-table.js';
import { CellCursor } from './cell-cursor.js';

/** The record of a branch in a tree that is not affine. */
export const NOT_AFFINE = -1;

/**
 * The points from which faces in affine trees are measured. Each branch there gets a record: x, y, z of its anchor, and
 * one more than its held tree. The spare word of every branch is set to the place of its record.
 */
export function recordAnchors(table: NodeTable): Float64Array {
  const { words, size, mesh } = table;
  const { slotBelow } = table.tables;
  const records = new Float64Array(4 * Math.ceil(size / ROW_WORDS));
  const cursor = new CellCursor(mesh);
  const anchor = new Float64Array(3);
  for (let branch = mesh.heldTreeCount, record = 0; branch < size; branch = table.after(branch)) {
    cursor.placeIn(words, branch, slotBelow[slotOfBranch(words, branch)]!);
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
