import { IntList, entryOf } from '../arrays.js';
import type { ElementPath } from './element-path.js';
import { startWalk, type Leaves } from './leaves.js';
import { markerOf } from './markers.js';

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
      if (to === newLevels.length || from === oldLevels.length) break;
      const kept = equalLevels(oldLevels, from, newLevels, to);
      if (kept > 0) {
        // The cursor is needed only for the next change.
        if (to + kept < newLevels.length) cursor.passOver(newLevels, to, to + kept);
        to += kept;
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

/** The runs of leaves that this rank has in two forests. By run: its first leaf before and after, and its length. */
export interface KeptRuns {
  readonly oldLeaves: Int32Array;
  readonly newLeaves: Int32Array;
  readonly lengths: Int32Array;
}

const knownRuns = new WeakMap<Leaves, WeakMap<Leaves, KeptRuns>>();

/** The partitions may differ, and no rank need ask another. Undefined for forests on two meshes. The result is kept. */
export function keptRuns(before: Leaves, after: Leaves): KeptRuns | undefined {
  if (before.mesh !== after.mesh) return undefined;
  return entryOf(
    entryOf(knownRuns, after, () => new WeakMap<Leaves, KeptRuns>()),
    before,
    () => findKeptRuns(before, after),
  );
}

function findKeptRuns(before: Leaves, after: Leaves): KeptRuns {
  // `Changes` needs two lists that start at one place.
  const [oldCursor, newCursor] = [startWalk(before), startWalk(after)];
  let [oldFirst, newFirst] = [0, 0];
  while (oldFirst < before.levels.length && newFirst < after.levels.length) {
    const order = compareStarts(oldCursor, newCursor);
    if (order === 0) break;
    if (order < 0) oldCursor.passOver(before.levels, oldFirst, ++oldFirst);
    else newCursor.passOver(after.levels, newFirst, ++newFirst);
  }
  const levels = after.levels.subarray(newFirst);
  const markers =
    levels.length === 0 ? after.markers : after.markers.with(after.communicator.rank, markerOf(newCursor));
  const changes = new Changes({ ...before, levels: before.levels.subarray(oldFirst) }, { ...after, levels, markers });
  const { runCount, oldStarts, newStarts } = changes;
  const runs = new Int32Array(runCount).map((_, run) => run).filter((run) => changes.isKept(run));
  return {
    oldLeaves: runs.map((run) => oldFirst + oldStarts[run]!),
    newLeaves: runs.map((run) => newFirst + newStarts[run]!),
    lengths: runs.map((run) => newStarts[run + 1]! - newStarts[run]!),
  };
}

/** Negative if `a` starts before `b` on the curve, and 0 if both start at one place. */
function compareStarts(a: ElementPath, b: ElementPath): number {
  let order = a.heldTree - b.heldTree;
  for (let level = 1; order === 0 && level <= Math.max(a.level, b.level); level++)
    order = (level > a.level ? 0 : a.childIdAt(level)) - (level > b.level ? 0 : b.childIdAt(level));
  return order;
}

/** How many levels agree, from these two places on. */
function equalLevels(oldLevels: Uint8Array, from: number, newLevels: Uint8Array, to: number): number {
  const most = Math.min(oldLevels.length - from, newLevels.length - to);
  let count = 0;
  while (count < 32 && count < most && oldLevels[from + count] === newLevels[to + count]) count++;
  if (count < 32) return count;
  // A long run goes four at a time.
  const [a, b] = [
    new DataView(oldLevels.buffer, oldLevels.byteOffset + from),
    new DataView(newLevels.buffer, newLevels.byteOffset + to),
  ];
  while (count + 4 <= most && a.getInt32(count, true) === b.getInt32(count, true)) count += 4;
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
