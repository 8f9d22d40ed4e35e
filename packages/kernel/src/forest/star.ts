import { MAX_CHILDREN } from '@coppice/scheme';
import { IntList, grown } from '../arrays.js';
import { MAX_ENTITIES } from '../constants.js';
import { PARENT, TWIG, childOf, slotOfBranch } from './branch.js';
import type { NodeTable } from './node-table.js';

/**
 * The elements of one level around a face, an edge or a corner. They are found by going up to the ancestor inside
 * which the entity lies, or to the coarse mesh, and down again by labels. On average that takes a step or two.
 */
export class Star {
  /** Pairs (reference, incidence). The result starts at `start`; the stars of the ancestors lie before it. */
  readonly members = new IntList(256);
  start = 0;

  /** With `splitting`, every member is made a branch. Without, a coarser leaf stands in for a member that is missing. */
  constructor(
    private readonly table: NodeTable,
    private readonly splitting: boolean,
  ) {}

  /** Finds the star of an entity of the element at (home, slot). Returns the element's own incidence in it. */
  find(home: number, slot: number, entity: number, isLast: boolean = true): number {
    if (home < 0) return this.findAmongTrees(~home, slot, entity);
    const { table, members } = this;
    const { tables } = table;
    const carrier = tables.carrier[slot * MAX_ENTITIES + entity]!;
    const parentSlot = slotOfBranch(table.words, home);
    const inside = tables.insideIncidence[tables.slotType[parentSlot]!]!;
    let heir = tables.firstHeir[slot * MAX_ENTITIES + entity]!;
    if (carrier === tables.incidenceEntity[inside]) {
      members.values[0] = home;
      members.values[1] = inside;
      members.length = 2;
      this.start = 0;
    } else {
      heir += tables.incidenceOrientation[this.find(table.words[home + PARENT]!, parentSlot, carrier, false)]!;
    }
    this.descend(tables.heirLabel[heir]!, isLast);
    return tables.heirIncidence[heir]!;
  }

  /** Compact twigs are split already. Where that is all we want of them, they stay compact. */
  private descend(label: number, isLast: boolean): void {
    const { table, members, splitting } = this;
    const { firstPiece, firstEntry, entryChild, entrySlot, entryIncidence } = table.tables;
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
        const child = childOf(table.words, reference, entryChild[entry]!);
        values[next++] = (child < 0 ? splitting : child >= TWIG && !(splitting && isLast))
          ? table.split(reference, entrySlot[entry]!)
          : child;
        values[next++] = entryIncidence[entry]!;
      }
    }
    members.length = next;
    this.start = end;
  }

  private findAmongTrees(tree: number, slot: number, entity: number): number {
    const { table, members } = this;
    const { topology } = table.mesh;
    const { shape } = table.tables.types[table.tables.slotType[slot]!]!;
    const set = topology.entities(shape.entities[entity]!.dimension);
    const own = set.useOf(tree, shape.id, entity);
    const shared = set.entityOfUse[own]!;
    members.length = this.start = 0;
    for (let at = set.starStart[shared]!; at < set.starStart[shared + 1]!; at++) {
      const use = set.starUses[at]!;
      const other = set.treeOfUse[use]!;
      members.push(this.splitting ? table.split(~other, table.rootSlot(other)) : table.words[other]!);
      members.push(topology.incidenceOf(set, use));
    }
    return topology.incidenceOf(set, own);
  }
}

/** Calls `visit` with each leaf or stub in a branch that has a piece, of that dimension or more, of one of its entities. */
export function forEachLeafOn(
  table: NodeTable,
  branch: number,
  incidence: number,
  dimension: number,
  visit: (leaf: number, home: number, incidence: number) => void,
): void {
  const { firstPiece, firstEntry, entrySlot, entryIncidence } = table.tables;
  const end = table.tables.entriesEnd(incidence, dimension);
  for (let entry = firstEntry[firstPiece[incidence]!]!; entry < end; entry++) {
    const child = table.open(branch, entrySlot[entry]!);
    if (child > 0) forEachLeafOn(table, child, entryIncidence[entry]!, dimension, visit);
    else visit(~child, branch, entryIncidence[entry]!);
  }
}
