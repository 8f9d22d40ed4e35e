import { IntList, entryOf, lastAtMost } from '../arrays.js';
import { FIRST_ENTITY } from '../mesh/entity-set.js';
import { FOREIGN, META, MIXED, STUB } from './branch.js';
import type { NodeTable } from './node-table.js';
import { Star, forEachLeafOn } from './star.js';

/** The local leaves that touch one other rank, ascending, and the home of each. */
interface Mirrors {
  readonly leaves: Int32Array;
  readonly homes: Int32Array;
}

/** The mirrors for each rank that has any. */
export function findMirrors(table: NodeTable, dimension: number): Map<number, Mirrors> {
  return new Map(
    Array.from(new MirrorSearch(table, dimension).found, ([rank, found]) => {
      const leaves = found.leaves.distinct();
      const homes = new Int32Array(leaves.length);
      for (let i = 0; i < found.leaves.length; i++)
        homes[lastAtMost(leaves, found.leaves.values[i]!)] = found.homes.values[i]!;
      return [rank, { leaves, homes }];
    }),
  );
}

/**
 * This rank's part of the forest is a few whole subtrees, so only their rims are searched, and the cost follows the
 * partition's surface.
 */
class MirrorSearch {
  /** By rank: leaves and their homes, in no order and not once each. */
  readonly found = new Map<number, { leaves: IntList; homes: IntList }>();
  private readonly star: Star;

  constructor(
    private readonly table: NodeTable,
    private readonly dimension: number,
  ) {
    this.star = new Star(table, false);
    for (let tree = table.firstTree; tree < table.endTree; tree++) this.searchIn(~tree, table.rootSlot(tree));
  }

  private isLocal(reference: number): boolean {
    return reference > 0 ? (this.table.words[reference + META]! & MIXED) === 0 : ~reference < STUB;
  }

  private searchIn(home: number, slot: number): void {
    const { table, star } = this;
    const { tables } = table;
    const reference = table.open(home, slot);
    const type = tables.slotType[slot]!;
    if (!this.isLocal(reference)) {
      if (reference < 0 || (table.words[reference + META]! & FOREIGN) !== 0) return;
      for (let child = 0; child < tables.childCount[type]!; child++)
        this.searchIn(reference, tables.firstSlot[type]! + child);
      return;
    }
    const first = FIRST_ENTITY[tables.shapeOfType[type]!]!;
    for (let entity = first[this.dimension]!; entity < first[table.mesh.dimension]!; entity++) {
      const own = star.find(home, slot, entity);
      const { values, length } = star.members;
      for (let at = star.start; at < length; at += 2) this.meet(reference, home, own, values[at]!, values[at + 1]!);
    }
  }

  /** Follows a local element and another one down an entity that they share. */
  private meet(local: number, home: number, incidence: number, other: number, otherIncidence: number): void {
    if (this.isLocal(other)) return;
    if (other < 0) return this.collect(local, home, incidence, ~other - STUB);
    const { table } = this;
    const { tables } = table;
    const { firstPiece, firstEntry, entrySlot, entryIncidence } = tables;
    for (let label = 0; label < tables.piecesFrom[4 * otherIncidence + this.dimension]!; label++) {
      const otherPiece = firstPiece[otherIncidence]! + label;
      for (let theirs = firstEntry[otherPiece]!; theirs < firstEntry[otherPiece + 1]!; theirs++) {
        const otherChild = table.open(other, entrySlot[theirs]!);
        if (local < 0) {
          this.meet(local, home, incidence, otherChild, entryIncidence[theirs]!);
          continue;
        }
        const piece = firstPiece[incidence]! + label;
        for (let ours = firstEntry[piece]!; ours < firstEntry[piece + 1]!; ours++) {
          this.meet(
            table.open(local, entrySlot[ours]!),
            local,
            entryIncidence[ours]!,
            otherChild,
            entryIncidence[theirs]!,
          );
        }
      }
    }
  }

  private collect(local: number, home: number, incidence: number, rank: number): void {
    const { leaves, homes } = entryOf(this.found, rank, () => ({ leaves: new IntList(), homes: new IntList() }));
    const add = (leaf: number, leafHome: number): void => {
      leaves.push(leaf);
      homes.push(leafHome);
    };
    if (local < 0) add(~local, home);
    else forEachLeafOn(this.table, local, incidence, this.dimension, add);
  }
}
