import { IntList, entryOf } from '../arrays.js';
import { ElementPath } from '../leaves/element-path.js';
import { PathWriter } from '../leaves/path-messages.js';
import { childOf } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { sharedBranches } from './mark-owners.js';
import { runOverStars } from './star-loops.js';

/** For each pair of a leaf and a rank: leaf * ranks + rank. With `ranks` of 1, just the leaf. */
function keysOf(pairs: Int32Array, ranks: number): Float64Array {
  const keys = new Float64Array(pairs.length / 2);
  for (let key = 0; key < keys.length; key++) keys[key] = pairs[2 * key]! * ranks + (pairs[2 * key + 1]! % ranks);
  return keys;
}

function withoutRepeats(sorted: Float64Array): Float64Array {
  let count = 0;
  for (let at = 0; at < sorted.length; at++)
    if (count === 0 || sorted[at] !== sorted[count - 1]) sorted[count++] = sorted[at]!;
  return sorted.subarray(0, count);
}

/**
 * The mirrors are the local leaves that share an entity of that dimension with a leaf of another rank. Returns their
 * keys in ascending order. `mixed` lists the branches that have that flag.
 */
export function findMirrors(
  table: BranchTable,
  mixed: readonly number[],
  dimension: number,
  ranks: number,
): Float64Array {
  const { tables, mesh } = table;
  const found = new IntList();
  runOverStars(
    table,
    (pairs, length) => found.pushAll(pairs.subarray(0, length)),
    (loops, coarseStars) => {
      coarseStars(dimension, false, (end) => loops.mirrorsInStar(0, end, dimension));
      for (const branch of mixed) {
        const type = table.typeOf(branch);
        // The inside of a shell or a beam among solids is a shared entity.
        if (tables.types[type]!.shape.dimension < mesh.dimension) continue;
        loops.star.members.set([branch, tables.insideIncidence[type]!]);
        // The first labels are those of the children themselves.
        loops.mirrorsInPieces(0, 2, dimension, tables.insideIncidence[type]!, tables.childCount[type]!);
      }
    },
  );
  return withoutRepeats(keysOf(found.view(), ranks).sort());
}

/** The mirrors that one other rank sees. */
export class MirrorList {
  readonly leaves = new IntList();
  readonly paths = new PathWriter();
}

const newList = (): MirrorList => new MirrorList();

/** Lists the mirrors below `element`, from the key at `next` on, and returns the next. Subtrees without one are skipped. */
function listBelow(
  table: BranchTable,
  reference: number,
  element: ElementPath,
  keys: Float64Array,
  next: number,
  ranks: number,
  lists: Map<number, MirrorList>,
): number {
  if (reference < 0) {
    for (; next < keys.length && keys[next]! < (~reference + 1) * ranks; next++) {
      const { leaves, paths } = entryOf(lists, (keys[next]! - ~reference * ranks) | 0, newList);
      leaves.push(~reference);
      paths.add(element);
    }
    return next;
  }
  const { slotChildCount, slotBelow } = table.tables;
  const { level } = element;
  const slot = element.slots[level]!;
  for (let child = 0; child < slotChildCount[slot]! && next < keys.length; child++) {
    const below = childOf(table.words, reference, child);
    if (below < 0 && table.remoteOwner(~below) >= 0) continue;
    // A remote element counts as a very late leaf, so a subtree that ends in one is always entered.
    if ((table.lastLeaf(below, slotBelow[slot]! + child) + 1) * ranks <= keys[next]!) continue;
    element.toChild(child);
    next = listBelow(table, below, element, keys, next, ranks, lists);
    element.toAncestor(level);
  }
  return next;
}

/** The mirrors of a compact table in curve order, by the rank that they touch. */
export function listMirrors(table: BranchTable, dimension: number, ranks: number): Map<number, MirrorList> {
  const keys = findMirrors(table, sharedBranches(table), dimension, ranks);
  const element = new ElementPath(table.mesh);
  const lists = new Map<number, MirrorList>();
  for (let tree = table.firstTree, next = 0; tree < table.endTree && next < keys.length; tree++) {
    element.toRoot(tree);
    next = listBelow(table, table.root(tree), element, keys, next, ranks, lists);
  }
  return lists;
}
