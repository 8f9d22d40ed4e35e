import { IntList, entryOf } from '../arrays.js';
import { FIRST_ENTITY } from '../mesh/entity-set.js';
import { FOREIGN, META, MIXED, STUB } from './branch.js';
import type { NodeTable } from './node-table.js';
import { Star, forEachLeafOn } from './star.js';

/**
 * Finds the local leaves that touch each other rank. This rank's part of the forest is a few whole subtrees, so only
 * their rims are searched, and the cost follows the partition's surface.
 */
export class MirrorSearch {
  /** By rank: leaves, in no order and not once each. */
  readonly mirrors = new Map<number, IntList>();
  /** By leaf: its home, set for mirrors alone. The untouched pages cost nothing. */
  readonly homes: Int32Array;
  private readonly star: Star;

  constructor(
    private readonly table: NodeTable,
    private readonly dimension: number,
  ) {
    this.homes = new Int32Array(table.leafCount);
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
    const list = entryOf(this.mirrors, rank, () => new IntList());
    const add = (leaf: number, leafHome: number): void => {
      list.push(leaf);
      this.homes[leaf] = leafHome;
    };
    if (local < 0) add(~local, home);
    else forEachLeafOn(this.table, local, incidence, this.dimension, add);
  }
}
