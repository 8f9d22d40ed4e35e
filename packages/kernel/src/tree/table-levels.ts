import { CHILDREN, REMOTE, FAMILY, slotOfBranch } from './branch.js';
import type { BranchTable } from './branch-table.js';

/** The way back from a compact table: the levels of this rank's leaves, in curve order. */
export function levelsOf(table: BranchTable): Uint8Array {
  // Families are written four leaves at a time, and may overshoot.
  const levels = new Uint8Array(table.leafCount + 3);
  const view = new DataView(levels.buffer);
  for (let tree = table.firstTree, leaf = 0; tree < table.endTree; tree++) {
    const root = table.words[tree]!;
    if (root > 0) leaf = writeLevels(table, root, 1, view, leaf);
    else levels[leaf++] = 0;
  }
  return levels.subarray(0, table.leafCount);
}

function writeLevels(table: BranchTable, branch: number, level: number, levels: DataView, leaf: number): number {
  const { words } = table;
  const { slotChildCount, slotBelow } = table.tables;
  const slot = slotOfBranch(words, branch);
  const end = branch + CHILDREN + slotChildCount[slot]!;
  for (let place = branch + CHILDREN, below = slotBelow[slot]!; place < end; place++, below++) {
    const reference = words[place]!;
    if (reference < 0) {
      if (~reference < REMOTE) levels.setUint8(leaf++, level);
    } else if (reference < FAMILY) leaf = writeLevels(table, reference, level + 1, levels, leaf);
    else {
      const first = leaf;
      leaf += slotChildCount[below]!;
      for (let at = first; at < leaf; at += 4) levels.setInt32(at, (level + 1) * 0x01010101, true);
    }
  }
  return leaf;
}
