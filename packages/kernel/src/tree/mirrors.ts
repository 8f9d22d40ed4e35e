import { IntList } from '../arrays.js';
import { FAMILY, META, MIXED, REMOTE, FOREIGN } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { Star } from './star.js';

/**
 * The mirrors are the local leaves that share an entity of that dimension with a leaf of another rank. Returns, in
 * ascending order, leaf * ranks + rank for each such pair. Only stars with members on both sides are followed, so the
 * cost goes with the surface of the partition.
 */
export function findMirrors(table: BranchTable, dimension: number, ranks: number): Float64Array {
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
