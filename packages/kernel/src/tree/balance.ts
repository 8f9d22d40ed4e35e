import { entryOf } from '../arrays.js';
import { MAX_ENTITIES } from '../constants.js';
import { ElementPath } from '../leaves/element-path.js';
import type { Leaves } from '../leaves/leaves.js';
import { PathWriter, readPaths } from '../leaves/path-messages.js';
import { gatherOffsets } from '../ranks/offsets.js';
import type { Tables } from '../tables/tables.js';
import { CHILDREN, FOREIGN, META, PARENT, SPARE, REMOTE, FAMILY, slotOfBranch } from './branch.js';
import { BranchTable } from './branch-table.js';
import { FaceSplitter } from './face-splitter.js';
import { Star } from './star.js';
import { TableCursor } from './table-cursor.js';
import { levelsOf } from './table-levels.js';

/** By slot: a bit for each entity of the parent that the child touches in at least that dimension. */
function touchedEntities(tables: Tables, dimension: number): Int32Array {
  const masks = new Int32Array(tables.slotType.length);
  tables.types.forEach(({ shape: { entities } }, type) => {
    for (let child = 0, slot = tables.firstSlot[type]!; child < tables.childCount[type]!; child++, slot++) {
      const parentEntities = tables.types[tables.slotType[slot]!]!.shape.entities.flatMap((own, entity) =>
        own.dimension >= dimension ? [tables.parentEntity[slot * MAX_ENTITIES + entity]!] : [],
      );
      // The star of an edge holds those of the faces at that edge, so only the smallest entities need a visit.
      const holds = (outer: number, inner: number): boolean =>
        outer !== inner && entities[inner]!.corners.every((corner) => entities[outer]!.corners.includes(corner));
      for (const parentEntity of parentEntities) {
        if (parentEntity < entities.length - 1 && !parentEntities.some((other) => holds(parentEntity, other)))
          masks[slot]! |= 1 << parentEntity;
      }
    }
  });
  return masks;
}

/**
 * Closes the table under one rule: if an element is split, its neighbours of the same level exist. So all elements
 * around each entity of its parent that it touches are split. New branches join the end of the table, and have their
 * turn too. The spare word of a branch holds a bit for each of its entities whose star is done.
 */
function close(table: BranchTable, dimension: number): void {
  const touched = touchedEntities(table.tables, dimension);
  const splitter = dimension === table.mesh.dimension - 1 ? new FaceSplitter(table) : new StarSplitter(table);
  const firstNew = table.size;
  for (let grandparent = 0, grandparents = table.grandparents.length; grandparent < grandparents; grandparent++) {
    const branch = table.grandparents.values[grandparent]!;
    if ((table.words[branch + META]! & FOREIGN) === 0)
      splitter.splitAround(branch, table.splitChildren(branch, touched));
  }
  for (let branch = firstNew; branch < table.size; branch = table.after(branch)) {
    const parent = table.words[branch + PARENT]!;
    if (parent > 0) splitter.splitAround(parent, touched[slotOfBranch(table.words, branch)]!);
  }
}

class StarSplitter {
  private readonly star: Star;

  constructor(private readonly table: BranchTable) {
    this.star = new Star(table, true);
  }

  /** Splits all elements around the entities of a branch whose bits are set, and notes on each that it is done. */
  splitAround(branch: number, entities: number): void {
    const { table, star } = this;
    const { incidenceEntity } = table.tables;
    for (let open = entities & ~table.words[branch + SPARE]!; open !== 0; open &= ~table.words[branch + SPARE]!) {
      star.find(table.words[branch + PARENT]!, slotOfBranch(table.words, branch), 31 - Math.clz32(open));
      const { words } = table;
      const { values, length } = star.members;
      for (let at = star.start; at < length; at += 2) {
        if (values[at]! < FAMILY) words[values[at]! + SPARE]! |= 1 << incidenceEntity[values[at + 1]!]!;
      }
    }
  }
}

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
 */
function balanceOnce(leaves: Leaves, dimension: number): Leaves {
  const { communicator } = leaves;
  const table = new BranchTable(leaves, true);
  const firstNew = table.size;
  close(table, dimension);
  if (communicator.size > 1) {
    const element = new ElementPath(table.mesh);
    for (const message of communicator.exchange(remoteBranches(table, firstNew)).values()) {
      readPaths(message, element, () => table.split(table.graft(element), element.slots[element.level]!));
    }
  }
  const levels = table.leafCount === leaves.levels.length ? leaves.levels : levelsOf(table);
  return { ...leaves, levels, offsets: gatherOffsets(communicator, levels.length) };
}

/**
 * Balance, also on a partitioned mesh. There a rank sees only two rings of trees around its own. That is enough, since
 * the refinement that a leaf forces on others reaches half as far with each level. Along an axis that a scheme never
 * splits, though, it can cross any number of trees, so the ranks pass it on until nothing changes.
 */
export function balanceLeaves(leaves: Leaves, dimension: number): Leaves {
  const { mesh } = leaves;
  const travels =
    mesh.part !== undefined && mesh.schemes.some(({ rule }) => rule.splits.slice(0, mesh.dimension).includes(1));
  for (let before = leaves; ;) {
    const after = balanceOnce(before, dimension);
    if (!travels || after.offsets.at(-1) === before.offsets.at(-1)) return after;
    before = after;
  }
}
