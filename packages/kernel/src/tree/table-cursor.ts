import { MAX_LEVEL } from '@coppice/scheme';
import { CellCursor } from '../leaves/cell-cursor.js';
import { levelOfBranch, slotOfBranch, PARENT } from './branch.js';
import type { BranchTable } from './branch-table.js';

/** Jumps to the elements of a branch table in any order. It keeps what two elements in a row have in common. */
export class TableCursor {
  private readonly cursor: CellCursor;
  /** The ancestors of the last element by level, down to `depth`. */
  private readonly branches = new Int32Array(MAX_LEVEL + 1);
  private depth = -1;

  constructor(private readonly table: BranchTable) {
    this.cursor = new CellCursor(table.mesh);
  }

  /** Goes to the element in that slot of a parent, and gives it an index. */
  to(parent: number, slot: number, index: number = -1): CellCursor {
    const { cursor, branches } = this;
    cursor.index = index;
    if (parent < 0) {
      this.depth = -1;
      cursor.toRoot(~parent);
      return cursor;
    }
    const { words } = this.table;
    const { slots } = cursor;
    const depth = levelOfBranch(words, parent);
    if (depth === this.depth && branches[depth] === parent && slots[depth + 1] === slot) return cursor;
    // Climb until an ancestor is that of the last element too.
    let level = depth;
    for (let branch = parent; level > this.depth || branches[level] !== branch; level--) {
      branches[level] = branch;
      slots[level] = slotOfBranch(words, branch);
      branch = words[branch + PARENT]!;
      if (branch >= 0) continue;
      cursor.toRoot(~branch);
      break;
    }
    slots[depth + 1] = slot;
    cursor.arrive(depth + 1, level);
    this.depth = depth;
    return cursor;
  }
}
