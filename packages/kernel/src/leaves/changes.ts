import { IntList } from '../arrays.js';
import type { ElementPath } from './element-path.js';
import { startWalk, type Leaves } from './leaves.js';

/**
 * How one forest's leaves became another's, as runs along the curve. A run is a row of leaves that both forests have,
 * or one old leaf with the new ones that it was refined into, or one new leaf with the old ones that it merges.
 *
 * The runs are read off the two lists of levels. So any chain of adapt and balance has them, and pays nothing to record them.
 */
export class Changes {
  readonly runCount: number;
  /** Run r has the old leaves from `oldStarts[r]` up to `oldStarts[r + 1]`, and likewise the new ones. */
  readonly oldStarts: Int32Array;
  readonly newStarts: Int32Array;

  /** Both lists cover one stretch of the curve. An old leaf may reach beyond it, at either end. */
  constructor(
    readonly before: Leaves,
    readonly after: Leaves,
  ) {
    const [oldLevels, newLevels] = [before.levels, after.levels];
    const [oldStarts, newStarts] = [new IntList(), new IntList()];
    const cursor = startWalk(after);
    for (let from = 0, to = 0; ;) {
      oldStarts.push(from);
      newStarts.push(to);
      if (to === newLevels.length) break;
      const kept = equalLevels(oldLevels, from, newLevels, to);
      if (kept > 0) {
        cursor.passOver(newLevels, to, (to += kept));
        from += kept;
      } else if (oldLevels[from]! < newLevels[to]!) to = passOverDescendants(cursor, oldLevels[from++]!, newLevels, to);
      else from = passOverDescendants(cursor, newLevels[to++]!, oldLevels, from);
    }
    this.runCount = oldStarts.length - 1;
    this.oldStarts = oldStarts.view();
    this.newStarts = newStarts.view();
  }

  isKept(run: number): boolean {
    return this.before.levels[this.oldStarts[run]!] === this.after.levels[this.newStarts[run]!];
  }
}

/** How many levels agree, from these two places on. */
function equalLevels(oldLevels: Uint8Array, from: number, newLevels: Uint8Array, to: number): number {
  const most = Math.min(oldLevels.length - from, newLevels.length - to);
  let count = 0;
  while (count < most && oldLevels[from + count] === newLevels[to + count]) count++;
  return count;
}

/** Advances until the cursor has left its ancestor of that level. Returns the next leaf. */
function passOverDescendants(cursor: ElementPath, level: number, levels: Uint8Array, leaf: number): number {
  do {
    cursor.descendTo(levels[leaf++]!);
    cursor.advance();
  } while (cursor.level > level && leaf < levels.length);
  return leaf;
}
