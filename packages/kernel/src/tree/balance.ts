import { entryOf } from '../arrays.js';
import type { KeptRuns } from '../leaves/changes.js';
import { ElementPath } from '../leaves/element-path.js';
import type { Leaves } from '../leaves/leaves.js';
import { PathWriter, readPath } from '../leaves/path-messages.js';
import { gatherOffsets } from '../ranks/offsets.js';
import { CHILDREN, PARENT, REMOTE, slotOfBranch } from './branch.js';
import { BranchTable } from './branch-table.js';
import { closeTable } from './close-table.js';
import { narrow } from './narrow.js';
import { TableCursor } from './table-cursor.js';
import type { Loops } from './workspace.js';

/** For each other rank, the new branches in its part of the forest. Those with no branch below imply the rest. */
function remoteBranches(table: BranchTable, firstNew: number): Map<number, Uint8Array> {
  const { words } = table;
  const writers = new Map<number, PathWriter>();
  const cursor = new TableCursor(table);
  for (let branch = firstNew; branch < table.size; branch = table.after(branch)) {
    const reference = words[branch + CHILDREN]!;
    if (~reference < REMOTE) continue;
    let place = branch + CHILDREN;
    while (place < table.after(branch) && words[place] === reference) place++;
    if (place < table.after(branch)) continue;
    const element = cursor.to(words[branch + PARENT]!, slotOfBranch(words, branch));
    entryOf(writers, ~reference - REMOTE, () => new PathWriter()).add(element);
  }
  return new Map(Array.from(writers, ([rank, writer]) => [rank, writer.message()]));
}

/** Splits the elements that a message lists. */
function splitListed(table: BranchTable, loops: Loops, message: Uint8Array): void {
  const element = new ElementPath(table.mesh);
  for (let at = 0; at < message.length;) {
    at = readPath(message, at, element);
    loops.split(table.graft(loops, element), element.slots[element.level]!);
  }
}

/** The way back from a compact table: the levels of this rank's leaves, in curve order. */
function levelsOf(table: BranchTable): Uint8Array {
  const levels = new Uint8Array(table.leafCount);
  let [count, flush] = [0, (): void => undefined];
  table.run(0, { flush: () => flush() }, ({ output, writeLevels }, space) => {
    const limit = Math.min(levels.length, 1 << 15);
    // A branch of 64 families of 64 leaves may follow the last check.
    const bytes = space.bytes(limit + Math.min(levels.length, 64 * 64) + 8);
    Object.assign(output, { bytes, length: 0, limit });
    flush = () => {
      levels.set(bytes.subarray(0, output.length), count);
      count += output.length;
      output.length = 0;
    };
    writeLevels(table.firstTree, table.endTree);
  });
  return levels;
}

/**
 * The least refinement in which leaves that share something of that dimension differ by at most one level. The closure
 * of a union is the union of the closures, so each rank closes its own leaves, and one exchange finishes the job.
 * Returns the same object if no rank splits anything.
 */
function balanceOnce(leaves: Leaves, dimension: number, kept?: KeptRuns): Leaves {
  const { communicator } = leaves;
  const table = new BranchTable(leaves, true);
  const firstNew = table.size;
  narrow(table, kept, dimension);
  closeTable(table, dimension);
  if (communicator.size > 1) {
    const messages = communicator.exchange(remoteBranches(table, firstNew));
    table.run(0, {}, (loops) => messages.forEach((message) => splitListed(table, loops, message)));
  }
  // Where two wall layers cross, an element has one child, so there the count does not tell whether any was split.
  const hasOnlyChild = table.tables.childCount.includes(1);
  const levels = table.leafCount === leaves.levels.length && !hasOnlyChild ? leaves.levels : levelsOf(table);
  table.release();
  const offsets = gatherOffsets(communicator, levels.length);
  let isSame = offsets.at(-1) === leaves.offsets.at(-1);
  if (isSame && hasOnlyChild) {
    const differs = levels.some((level, leaf) => level !== leaves.levels[leaf]);
    isSame = communicator.allReduce(Float64Array.of(Number(differs)), 'max')[0] === 0;
  }
  return isSame ? leaves : { ...leaves, levels, offsets };
}

/**
 * Balance, also on a partitioned mesh. There a rank sees only two rings of trees around its own. That is enough, since
 * the refinement that a leaf forces on others reaches half as far with each level. Along an axis that a scheme never
 * splits, though, it can cross any number of trees, so the ranks pass it on until nothing changes.
 * `kept` are the leaves that it has in common with a forest that has this balance.
 */
export function balanceLeaves(leaves: Leaves, dimension: number, kept?: KeptRuns): Leaves {
  const { mesh } = leaves;
  const travels =
    mesh.part !== undefined &&
    mesh.schemes.some(
      ({ rule, shape, stack }) => stack !== undefined || rule.splits.slice(0, shape.dimension).includes(1),
    );
  for (let before = leaves; ;) {
    const after = balanceOnce(before, dimension, before === leaves ? kept : undefined);
    if (!travels || after === before) return after;
    before = after;
  }
}
