import { IntList } from '../arrays.js';
import { ElementPath } from '../leaves/element-path.js';
import { FAMILY, FOREIGN, META, MIXED, REMOTE, childOf } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { Star } from './star.js';

/**
 * The mirrors are the local leaves that share an entity of that dimension with a leaf of another rank. Returns, in
 * ascending order, leaf * ranks + rank for each such pair. Only stars with members on both sides are followed, so the
 * cost goes with the surface of the partition.
 */
function findMirrors(table: BranchTable, dimension: number, ranks: number): Float64Array {
  const { words } = table;
  const star = new Star(table);
  const pairs: number[] = [];
  const others = new IntList();
  const visit = (): void => {
    const { values, length } = star.members;
    let hasLocal = false;
    let hasMixed = false;
    others.length = 0;
    for (let at = star.start; at < length; at += 2) {
      const reference = values[at]!;
      const flags = reference > 0 && reference < FAMILY ? words[reference + META]! : 0;
      hasMixed ||= (flags & MIXED) !== 0;
      if (~reference < REMOTE) hasLocal ||= (flags & FOREIGN) === 0;
      else if (!others.has(~reference - REMOTE)) others.push(~reference - REMOTE);
    }
    if (!hasLocal || (!hasMixed && others.length === 0)) return;
    for (let at = star.start; at < length; at += 2) {
      const leaf = ~values[at]!;
      for (let i = 0; leaf >= 0 && leaf < REMOTE && i < others.length; i++)
        pairs.push(leaf * ranks + others.values[i]!);
    }
    star.forEachPiece(dimension, visit);
  };
  star.forEachSharedEntity(dimension, visit);
  // The branches that hold leaves of several ranks are the first to be made.
  for (let branch = table.mesh.heldTreeCount; (words[branch + META]! & MIXED) !== 0; branch = table.after(branch))
    star.forEachInnerEntity(branch, dimension, visit);
  return Float64Array.from(pairs)
    .toSorted()
    .filter((pair, i, sorted) => pair !== sorted[i - 1]);
}

/** Visits the mirrors in curve order, each once for every rank that it touches. Subtrees without one are skipped. */
export function forEachMirror(
  table: BranchTable,
  dimension: number,
  ranks: number,
  visit: (leaf: number, element: ElementPath, rank: number) => void,
): void {
  const { words } = table;
  const { slotChildCount, slotBelow } = table.tables;
  const pairs = findMirrors(table, dimension, ranks);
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
