import type { Marker } from '../leaves/markers.js';
import { CHILDREN, FOREIGN, META, MIXED, REMOTE } from './branch.js';
import type { BranchTable } from './branch-table.js';
import type { Loops } from './workspace.js';

/** Splits an empty table down to every marker, so that each remote element has one owner. */
export function markOwners(
  table: BranchTable,
  { split }: Loops,
  markers: readonly Marker[],
  offsets: Float64Array,
): void {
  const { mesh, tables } = table;
  const filled = Array.from({ length: markers.length - 1 }, (_, rank) => rank).filter(
    (rank) => offsets[rank + 1]! > offsets[rank]!,
  );
  for (let tree = 0, next = 0; tree < mesh.heldTreeCount; tree++) {
    const startsBy = ({ tree: start, path }: Marker): boolean =>
      start + Math.sign(path.length) <= mesh.globalTree(tree);
    while (next < filled.length && startsBy(markers[filled[next]!]!)) next++;
    table.words[tree] = ~(REMOTE + filled[next - 1]!);
  }
  for (const rank of filled) {
    const { tree: globalTree, path } = markers[rank]!;
    const tree = mesh.localTree(globalTree);
    if (tree < 0) continue;
    let [parent, slot] = [~tree, table.rootSlot(tree)];
    path.forEach((child, level) => {
      parent = split(parent, slot);
      table.words[parent + META]! |= MIXED | FOREIGN;
      table.words.fill(
        ~(REMOTE + rank),
        parent + CHILDREN + child + Number(level < path.length - 1),
        table.after(parent),
      );
      slot = tables.slotBelow[slot]! + child;
    });
  }
}

/** The branches that hold leaves of several ranks. They are the first to be made. */
export function sharedBranches(table: BranchTable): number[] {
  const branches: number[] = [];
  for (let branch = table.mesh.heldTreeCount; (table.words[branch + META]! & MIXED) !== 0; branch = table.after(branch))
    branches.push(branch);
  return branches;
}
