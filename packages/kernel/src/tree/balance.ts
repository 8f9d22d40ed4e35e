import { entryOf } from '../arrays.js';
import { ElementPath } from '../leaves/element-path.js';
import type { Leaves } from '../leaves/leaves.js';
import { PathWriter, readPaths } from '../leaves/path-messages.js';
import { gatherOffsets } from '../ranks/offsets.js';
import { CHILDREN, PARENT, REMOTE, slotOfBranch } from './branch.js';
import { BranchTable } from './branch-table.js';
import { closeTable } from './close-table.js';
import { TableCursor } from './table-cursor.js';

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

/**
 * The least refinement in which leaves that share something of that dimension differ by at most one level. The closure
 * of a union is the union of the closures, so each rank closes its own leaves, and one exchange finishes the job.
 * Returns the same object if no rank splits anything.
 */
function balanceOnce(leaves: Leaves, dimension: number): Leaves {
  const { communicator } = leaves;
  const table = new BranchTable(leaves, true);
  const firstNew = table.size;
  closeTable(table, dimension);
  if (communicator.size > 1) {
    const element = new ElementPath(table.mesh);
    const messages = communicator.exchange(remoteBranches(table, firstNew));
    table.run(0, {}, (loops) => {
      for (const message of messages.values())
        readPaths(message, element, () => loops.split(table.graft(loops, element), element.slots[element.level]!));
    });
  }
  // Where two wall layers cross, an element has one child, so there the count does not tell whether any was split.
  const hasOnlyChild = table.tables.childCount.includes(1);
  const levels = table.leafCount === leaves.levels.length && !hasOnlyChild ? leaves.levels : table.levels();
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
 */
export function balanceLeaves(leaves: Leaves, dimension: number): Leaves {
  const { mesh } = leaves;
  const travels =
    mesh.part !== undefined &&
    mesh.schemes.some(
      ({ rule, shape, stack }) => stack !== undefined || rule.splits.slice(0, shape.dimension).includes(1),
    );
  for (let before = leaves; ;) {
    const after = balanceOnce(before, dimension);
    if (!travels || after === before) return after;
    before = after;
  }
}
