import { SHAPES } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import { MAX_ENTITIES } from '../constants.js';
import type { Tables } from '../tables/tables.js';
import { CHILDREN, PARENT, SPARE, slotOfBranch } from './branch.js';
import type { BranchTable } from './branch-table.js';
import type { Host } from './loops/host.js';
import { StackSplitter } from './stack-splitter.js';
import { growStar, inStints, STINT, type Loops, type Workspace } from './workspace.js';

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

const knownTouched = new WeakMap<Tables, Int32Array[]>();
const siblingEntries = new WeakMap<Tables, Int32Array>();

/** By slot * MAX_ENTITIES + entity: the entry of the sibling across that face, or -1 if it lies in the parent's. */
function siblingEntryOf(tables: Tables): Int32Array {
  const { entrySlot, entryIncidence, incidenceEntity, dimension } = tables;
  const siblings = new Int32Array(tables.parentEntity.length).fill(-1);
  for (let type = 0; type < tables.types.length; type++) {
    const first = tables.innerEntry(type, dimension);
    for (let entry = first; entry < tables.innerEntry(type, dimension - 1); entry++)
      siblings[entrySlot[entry]! * MAX_ENTITIES + incidenceEntity[entryIncidence[entry]!]!] =
        first + ((entry - first) ^ 1);
  }
  return siblings;
}

/** Runs the loops of balance, and answers for them what only the coarse mesh knows. */
class Closure implements Partial<Host> {
  private loops!: Loops;
  private space!: Workspace;
  private stacks: StackSplitter | undefined;
  /**
   * A shell's faces are edges, and a beam's are vertices. So a solid is their neighbour even if it touches them in less
   * than the dimension that counts between solids. For each such dimension: what `touched` is for its cells alone.
   */
  private readonly lower: { readonly dimension: number; readonly touched: Int32Array }[];

  constructor(
    private readonly table: BranchTable,
    private readonly contact: number,
  ) {
    this.lower = [...new Set(table.mesh.schemes.map(({ shape }) => shape.dimension))]
      .filter((dimension) => dimension <= contact)
      .map((dimension) => ({
        dimension,
        touched: touchedEntities(table.tables, (own) => (own > dimension ? dimension - 1 : Infinity)),
      }));
  }

  /** The branches from `firstNew` on are those that balance has made. */
  close(loops: Loops, space: Workspace, firstNew: number): void {
    const { table, contact } = this;
    const { mesh, tables } = table;
    // After a move to a larger workspace, a star may be marked as done that was cut short.
    for (let branch = mesh.heldTreeCount; this.loops && branch < table.size; branch = table.after(branch))
      table.words[branch + SPARE] = 0;
    this.loops = loops;
    this.space = space;
    const stacks = (this.stacks = tables.hasStacks ? new StackSplitter(table, loops) : undefined);
    Object.assign(loops.balance, {
      touched: (entryOf(knownTouched, tables, () => [])[contact] ??= touchedEntities(tables, (own) =>
        Math.min(contact, own - 1),
      )),
      inPairs: Number(contact === mesh.dimension - 1 && !mesh.mixed && !mesh.branched),
      siblingEntry: entryOf(siblingEntries, tables, () => siblingEntryOf(tables)),
      asksHost: Number(stacks !== undefined || this.lower.length > 0),
    });
    Object.assign(loops.star, { members: space.ints(0), highest: 3 });
    this.growStar(1024);
    inStints(loops.table.grandparentCount, loops.closeOldBranches);
    for (let branch = mesh.heldTreeCount; stacks && branch < firstNew; branch = table.after(branch))
      stacks.splitStacksOf(branch);
    for (let branch = firstNew; branch < loops.table.size;) branch = loops.closeNewBranches(branch, branch + 8 * STINT);
  }

  readonly growStar = (length: number): void => growStar(this.loops, this.space, length);

  readonly starOfRoot = (tree: number, entity: number): number => {
    const { data, topology } = this.table.mesh;
    const { star } = this.loops;
    const shape = SHAPES[data.shapes[tree]!]!;
    const set = topology.entities(shape.entities[entity]!.dimension);
    const own = set.useOf(tree, shape.id, entity);
    const shared = set.entityOfUse[own]!;
    if (2 * set.starSize(shared) + 2 > star.capacity) this.growStar(2 * set.starSize(shared));
    const { members, highest } = star;
    let end = 0;
    for (let at = set.starStart[shared]!; at < set.starStart[shared + 1]!; at++) {
      const use = set.starUses[at]!;
      if (highest < 3 && SHAPES[data.shapes[set.treeOfUse[use]!]!]!.dimension > highest) continue;
      members[end++] = set.treeOfUse[use]!;
      members[end++] = topology.incidenceOf(set, use);
    }
    star.end = end;
    return topology.incidenceOf(set, own);
  };

  readonly closeOldBranch = (branch: number): void => {
    const { slotBelow, slotChildCount } = this.table.tables;
    const slot = slotOfBranch(this.table.words, branch);
    for (const { dimension, touched } of this.lower) {
      let entities = 0;
      for (let child = 0; child < slotChildCount[slot]!; child++)
        if (this.table.words[branch + CHILDREN + child]! > 0) entities |= touched[slotBelow[slot]! + child]!;
      this.splitLowerCells(branch, entities, dimension);
    }
  };

  readonly closeNewBranch = (branch: number): void => {
    this.stacks?.splitStacksOf(branch);
    const parent = this.table.words[branch + PARENT]!;
    if (parent < 0) return;
    for (const { dimension, touched } of this.lower)
      this.splitLowerCells(parent, touched[slotOfBranch(this.table.words, branch)]!, dimension);
  };

  /** Splits the cells of one dimension round some entities of a branch, and leaves the solids be. */
  private splitLowerCells(branch: number, entities: number, dimension: number): void {
    const { table, loops } = this;
    loops.star.highest = dimension;
    for (let open = entities; open !== 0; open &= open - 1)
      loops.splitStar(
        table.words[branch + PARENT]!,
        slotOfBranch(table.words, branch),
        31 - Math.clz32(open & -open),
        true,
      );
    loops.star.highest = 3;
  }
}

/** Splits what a compact table lacks for leaves that share something of this dimension to differ by one level at most. */
export function closeTable(table: BranchTable, dimension: number): void {
  const closure = new Closure(table, dimension);
  const { starOfRoot, closeOldBranch, closeNewBranch } = closure;
  const firstNew = table.size;
  table.run(0, { growStar: closure.growStar, starOfRoot, closeOldBranch, closeNewBranch }, (loops, space) =>
    closure.close(loops, space, firstNew),
  );
}
