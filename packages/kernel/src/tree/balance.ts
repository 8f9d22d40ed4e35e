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
import { StackSplitter } from './stack-splitter.js';
import { Star } from './star.js';
import { TableCursor } from './table-cursor.js';
import { levelsOf } from './table-levels.js';

/** By slot: a bit for each entity of the parent that the child touches in at least the dimension given for its shape's. */
function touchedEntities(tables: Tables, contactOf: (shapeDimension: number) => number): Int32Array {
  const masks = new Int32Array(tables.slotType.length);
  tables.types.forEach(({ shape }, type) => {
    const { entities } = shape;
    const dimension = contactOf(shape.dimension);
    for (let child = 0, slot = tables.firstSlot[type]!; child < tables.childCount[type]!; child++, slot++) {
      const parentEntities = tables.types[tables.slotType[slot]!]!.shape.entities.flatMap((own, entity) =>
        own.dimension >= dimension ? [tables.parentEntity[slot * MAX_ENTITIES + entity]!] : [],
      );
      // The star of an edge holds those of the faces at that edge, so only the smallest entities need a visit.
      const holds = (outer: number, inner: number): boolean =>
        outer !== inner && entities[inner]!.corners.every((corner) => entities[outer]!.corners.includes(corner));
      for (const parentEntity of parentEntities) {
        if (parentEntity < tables.sharedEntities[type]! && !parentEntities.some((other) => holds(parentEntity, other)))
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
  const { mesh, tables } = table;
  const touched = touchedEntities(tables, (own) => Math.min(dimension, own - 1));
  const acrossFaces = dimension === mesh.dimension - 1 && !mesh.mixed && !mesh.branched;
  const splitter = acrossFaces ? new FaceSplitter(table) : new StarSplitter(table);
  const lower = lowerCellSplitters(table, dimension);
  const firstNew = table.size;
  for (let grandparent = 0, grandparents = table.grandparents.length; grandparent < grandparents; grandparent++) {
    const branch = table.grandparents.values[grandparent]!;
    if ((table.words[branch + META]! & FOREIGN) !== 0) continue;
    splitter.splitAround(branch, table.splitChildren(branch, touched));
    for (let i = 0; i < lower.length; i++)
      lower[i]!.splitAround(branch, table.splitChildren(branch, lower[i]!.touched));
  }
  const stacks = table.tables.hasStacks ? new StackSplitter(table) : undefined;
  for (let branch = table.mesh.heldTreeCount; stacks && branch < firstNew; branch = table.after(branch))
    stacks.splitStacksOf(branch);
  for (let branch = firstNew; branch < table.size; branch = table.after(branch)) {
    stacks?.splitStacksOf(branch);
    const parent = table.words[branch + PARENT]!;
    if (parent < 0) continue;
    const slot = slotOfBranch(table.words, branch);
    splitter.splitAround(parent, touched[slot]!);
    for (let i = 0; i < lower.length; i++) lower[i]!.splitAround(parent, lower[i]!.touched[slot]!);
  }
}

/**
 * A shell's faces are edges, and a beam's are vertices. So a solid is their neighbour even if it touches them in less
 * than the dimension that counts between solids. This splits the cells of one such dimension, and leaves the solids be.
 */
class LowerCellSplitter {
  readonly touched: Int32Array;
  private readonly star: Star;

  constructor(
    private readonly table: BranchTable,
    cellDimension: number,
  ) {
    this.touched = touchedEntities(table.tables, (own) => (own > cellDimension ? cellDimension - 1 : Infinity));
    this.star = new Star(table, true, cellDimension);
  }

  splitAround(branch: number, entities: number): void {
    const { table, star } = this;
    for (let open = entities; open !== 0; open &= open - 1)
      star.find(table.words[branch + PARENT]!, slotOfBranch(table.words, branch), 31 - Math.clz32(open & -open));
  }
}

function lowerCellSplitters(table: BranchTable, contact: number): LowerCellSplitter[] {
  const dimensions = new Set(table.mesh.schemes.map(({ shape }) => shape.dimension));
  return [...dimensions].filter((own) => own <= contact).map((own) => new LowerCellSplitter(table, own));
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
 * Returns the same object if no rank splits anything.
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
  // Where two wall layers cross, an element has one child, so there the count does not tell whether any was split.
  const hasOnlyChild = table.tables.childCount.includes(1);
  const levels = table.leafCount === leaves.levels.length && !hasOnlyChild ? leaves.levels : levelsOf(table);
  const offsets = gatherOffsets(communicator, levels.length);
  let isSame = offsets.at(-1) === leaves.offsets.at(-1);
  if (isSame && hasOnlyChild) {
    const differs = levels.some((level, leaf) => level !== leaves.levels[leaf]);
    isSame = communicator.allReduce(Float64Array.of(Number(differs)), 'max')[0] === 0;
  }
  return isSame ? leaves : { ...leaves, levels, offsets };
}

/**
 * Balance, also on a partitioned mesh. There a rank sees only two rings of trees around its own. That is enough, since
 * the refinement that a leaf forces on others reaches half as far with each level. Along an axis that a scheme never
 * splits, though, it can cross any number of trees, so the ranks pass it on until nothing changes.
 */
export function balanceLeaves(leaves: Leaves, dimension: number): Leaves {
  const { mesh } = leaves;
  const travels =
    mesh.part !== undefined &&
    mesh.schemes.some(
      ({ rule, shape, stack }) => stack !== undefined || rule.splits.slice(0, shape.dimension).includes(1),
    );
  for (let before = leaves; ;) {
    const after = balanceOnce(before, dimension);
    if (!travels || after === before) return after;
    before = after;
  }
}
