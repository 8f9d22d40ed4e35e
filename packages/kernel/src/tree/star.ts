import { MAX_CHILDREN } from '@coppice/scheme';
import { IntList, grown } from '../arrays.js';
import type { EntitySet } from '../coarse/topology/entity-set.js';
import { MAX_ENTITIES } from '../constants.js';
import { slotOfBranch, PARENT, childOf } from './branch.js';
import type { BranchTable } from './branch-table.js';

/**
 * The star of an entity is the set of elements of one level that have it. This class is the plain way to find stars,
 * and to follow them down: all members give the entity's pieces the same labels, so the star of a piece is made of
 * the children that each member lists under that label.
 */
export class Star {
  /** Pairs (reference, incidence). The current star starts at `start`; those of its ancestors lie before it. */
  readonly members = new IntList(256);
  start = 0;

  /** A coarser leaf stands in for a member that is missing. */
  constructor(private readonly table: BranchTable) {}

  /**
   * Finds the star of one entity of an element, and returns the element's own incidence in it. It climbs to the
   * ancestor inside which the entity lies, or to the coarse mesh, and descends again. On average that is a step or two.
   */
  find(parent: number, slot: number, entity: number): number {
    if (parent < 0) return this.findAmongTrees(~parent, slot, entity);
    const { table } = this;
    const { tables } = table;
    const parentEntity = tables.parentEntity[slot * MAX_ENTITIES + entity]!;
    const parentSlot = slotOfBranch(table.words, parent);
    const parentType = tables.slotType[parentSlot]!;
    let row = tables.firstPieceRow[slot * MAX_ENTITIES + entity]!;
    if (parentEntity === tables.sharedEntities[parentType])
      this.beginInside(parent, tables.insideIncidence[parentType]!);
    else row += tables.incidenceOrientation[this.find(table.words[parent + PARENT]!, parentSlot, parentEntity)]!;
    this.descend(tables.pieceLabel[row]!);
    return tables.pieceIncidence[row]!;
  }

  /** Becomes the star of each piece of its entity that has this dimension or more. There is none if no member is split. */
  forEachPiece(least: number, visit: (label: number, labels: number) => void): void {
    const { members, start } = this;
    const end = members.length;
    let branch = start;
    while (branch < end && members.values[branch]! < 0) branch += 2;
    const labels = branch < end ? this.table.tables.piecesFrom[4 * members.values[branch + 1]! + least]! : 0;
    for (let label = 0; label < labels; label++) {
      this.descend(label);
      visit(label, labels);
      this.start = start;
      members.length = end;
    }
  }

  /** Puts the star of a piece after the current one. */
  private descend(label: number): void {
    const { table, members } = this;
    const { firstPiece, firstEntry, entryChild, entryIncidence } = table.tables;
    const end = members.length;
    const room = end + MAX_CHILDREN * (end - this.start);
    if (room > members.values.length) members.values = grown(members.values, room);
    const { values } = members;
    let next = end;
    for (let at = this.start; at < end; at += 2) {
      const reference = values[at]!;
      if (reference < 0) {
        values[next++] = reference;
        values[next++] = values[at + 1]!;
        continue;
      }
      const piece = firstPiece[values[at + 1]!]! + label;
      for (let entry = firstEntry[piece]!, last = firstEntry[piece + 1]!; entry < last; entry++) {
        values[next++] = childOf(table.words, reference, entryChild[entry]!);
        values[next++] = entryIncidence[entry]!;
      }
    }
    members.length = next;
    this.start = end;
  }

  private beginInside(reference: number, incidence: number): void {
    this.members.values[0] = reference;
    this.members.values[1] = incidence;
    this.members.length = 2;
    this.start = 0;
  }

  private beginAmongTrees(set: EntitySet, entity: number): void {
    const { table, members } = this;
    members.length = this.start = 0;
    for (let at = set.starStart[entity]!; at < set.starStart[entity + 1]!; at++) {
      const use = set.starUses[at]!;
      const tree = set.treeOfUse[use]!;
      members.push(table.words[tree]!);
      members.push(table.mesh.topology.incidenceOf(set, use));
    }
  }

  private findAmongTrees(tree: number, slot: number, entity: number): number {
    const { tables, mesh } = this.table;
    const { shape } = tables.types[tables.slotType[slot]!]!;
    const set = mesh.topology.entities(shape.entities[entity]!.dimension);
    const own = set.useOf(tree, shape.id, entity);
    this.beginAmongTrees(set, set.entityOfUse[own]!);
    return mesh.topology.incidenceOf(set, own);
  }
}
