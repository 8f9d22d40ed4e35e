import { ElementPath } from '../leaves/element-path.js';
import { META, MIXED, childOf } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { runOverStars } from './star-loops.js';

/** Adds leaf * ranks + rank for each pair of a leaf and a rank. */
function addKeys(keys: number[], pairs: Int32Array, length: number, ranks: number): void {
  for (let at = 0; at < length; at += 2) keys.push(pairs[at]! * ranks + pairs[at + 1]!);
}

function withoutRepeats(sorted: Float64Array): Float64Array {
  let count = 0;
  for (let at = 0; at < sorted.length; at++)
    if (count === 0 || sorted[at] !== sorted[count - 1]) sorted[count++] = sorted[at]!;
  return sorted.subarray(0, count);
}

/**
 * The mirrors are the local leaves that share an entity of that dimension with a leaf of another rank. Returns, in
 * ascending order, leaf * ranks + rank for each such pair.
 */
function findMirrors(table: BranchTable, dimension: number, ranks: number): Float64Array {
  const { tables, mesh } = table;
  const keys: number[] = [];
  runOverStars(
    table,
    (pairs, length) => addKeys(keys, pairs, length, ranks),
    (loops, coarseStars) => {
      coarseStars(dimension, false, (end) => loops.mirrorsInStar(0, end, dimension));
      // The branches that hold leaves of several ranks are the first to be made.
      for (let branch = mesh.heldTreeCount; (table.words[branch + META]! & MIXED) !== 0; branch = table.after(branch)) {
        const type = table.typeOf(branch);
        // The inside of a shell or a beam among solids is a shared entity.
        if (tables.types[type]!.shape.dimension < mesh.dimension) continue;
        loops.star.members.set([branch, tables.insideIncidence[type]!]);
        // The first labels are those of the children themselves.
        loops.mirrorsInPieces(0, 2, dimension, tables.insideIncidence[type]!, tables.childCount[type]!);
      }
    },
  );
  return withoutRepeats(new Float64Array(keys).sort());
}

/** Visits the mirrors in curve order, each once for every rank that it touches. Subtrees without one are skipped. */
export function forEachMirror(
  table: BranchTable,
  dimension: number,
  ranks: number,
  visit: (leaf: number, element: ElementPath, rank: number) => void,
): void {
  const pairs = findMirrors(table, dimension, ranks);
  const { words } = table;
  const { slotChildCount, slotBelow } = table.tables;
  const element = new ElementPath(table.mesh);
  let next = 0;
  const lastLeaf = (reference: number, slot: number): number => {
    if (reference < 0) return ~reference;
    const last = slotChildCount[slot]! - 1;
    return lastLeaf(childOf(words, reference, last), slotBelow[slot]! + last);
  };
  const descend = (reference: number): void => {
    const { level } = element;
    const slot = element.slots[level]!;
    if (reference < 0) {
      for (; Math.floor(pairs[next]! / ranks) === ~reference; next++) visit(~reference, element, pairs[next]! % ranks);
      return;
    }
    for (let child = 0; child < slotChildCount[slot]! && next < pairs.length; child++) {
      const below = childOf(words, reference, child);
      // A remote element counts as a very late leaf, so a subtree that ends in one is always entered.
      if ((lastLeaf(below, slotBelow[slot]! + child) + 1) * ranks <= pairs[next]!) continue;
      element.toChild(child);
      descend(below);
      element.toAncestor(level);
    }
  };
  for (let tree = table.firstTree; tree < table.endTree && next < pairs.length; tree++) {
    element.toRoot(tree);
    descend(words[tree]!);
  }
}
