import { IntList, grown } from '../arrays.js';
import { CHILDREN, PARENT, SPARE, slotOfBranch } from '../forest/branch.js';
import type { NodeTable } from '../forest/node-table.js';
import { FIRST_ENTITY } from '../mesh/entity-set.js';
import { MAX_ENTITIES } from '../tables/entity-frames.js';

/**
 * Finds the hanging edges, or faces, of the local leaves of a balanced forest. An entity hangs where its star has both
 * leaves and branches. Stars are followed top down, but only as far as some member has a split child on them.
 */
export class HangingMasks {
  /** By leaf. */
  readonly masks: Int32Array;
  /** Pairs (leaf, type), for each leaf whose mask is not 0. */
  readonly hanging = new IntList(1024);
  /** Pairs (reference, incidence): the stars on the way down. */
  private stack = new Int32Array(1024);

  constructor(
    private readonly table: NodeTable,
    leafCount: number,
    private readonly dimension: number,
  ) {
    this.masks = new Int32Array(leafCount);
    // The ends of a line do not hang.
    if (dimension === 0) return;
    this.noteSplitChildren();
    const { words, tables, mesh } = table;
    for (let branch = mesh.heldTreeCount; branch < table.size; branch = table.after(branch)) {
      if (words[branch + SPARE] === 0) continue;
      this.stack[0] = branch;
      this.stack[1] = tables.insideIncidence[table.typeOf(branch)]!;
      this.descend(0, 2, tables.piecesFrom[4 * this.stack[1] + mesh.dimension]!);
    }
    for (let rank = dimension; rank < mesh.dimension; rank++) this.visitTreeStars(rank);
  }

  /** The spare word of a branch gets a bit for each of its entities that a split child touches. */
  private noteSplitChildren(): void {
    const { table } = this;
    const { words, tables } = table;
    const touched = Int32Array.from(tables.slotType.subarray(0, tables.firstRootSlot), (type, slot) =>
      tables.types[type]!.shape.entities.reduce(
        (mask, { dimension }, entity) =>
          dimension < this.dimension ? mask : mask | (1 << tables.carrier[slot * MAX_ENTITIES + entity]!),
        0,
      ),
    );
    for (let branch = table.mesh.heldTreeCount; branch < table.size; branch = table.after(branch)) {
      const parent = words[branch + PARENT]!;
      if (parent > 0) words[parent + SPARE]! |= touched[slotOfBranch(words, branch)]!;
    }
  }

  private visitTreeStars(dimension: number): void {
    const { topology } = this.table.mesh;
    const set = topology.entities(dimension);
    for (let entity = 0; entity < set.count; entity++) {
      if (2 * set.starSize(entity) > this.stack.length) this.stack = grown(this.stack, 2 * set.starSize(entity));
      let end = 0;
      for (let at = set.starStart[entity]!; at < set.starStart[entity + 1]!; at++) {
        this.stack[end++] = this.table.words[set.treeOfUse[set.starUses[at]!]!]!;
        this.stack[end++] = topology.incidenceOf(set, set.starUses[at]!);
      }
      this.visit(0, end);
    }
  }

  private visit(from: number, to: number): void {
    const { stack } = this;
    const { words, tables } = this.table;
    let [branches, deeper] = [0, 0];
    for (let at = from; at < to; at += 2) {
      if (stack[at]! < 0) continue;
      branches += 2;
      deeper |= (words[stack[at]! + SPARE]! >> tables.incidenceEntity[stack[at + 1]!]!) & 1;
    }
    if (branches === to - from) {
      if (deeper !== 0) this.descend(from, to, 0);
    } else if (branches > 0) {
      for (let at = from; at < to; at += 2) if (stack[at]! < 0) this.mark(~stack[at]!, stack[at + 1]!);
    }
  }

  /** Visits the star of each piece, from a label on. */
  private descend(from: number, to: number, firstLabel: number): void {
    const { words, tables } = this.table;
    const { firstPiece, firstEntry, entryChild, entryIncidence } = tables;
    const labels = tables.piecesFrom[4 * this.stack[from + 1]! + this.dimension]!;
    if (to + 64 * (to - from) > this.stack.length) this.stack = grown(this.stack, to + 64 * (to - from));
    for (let label = firstLabel; label < labels; label++) {
      const { stack } = this;
      let [end, allLeaves] = [to, -1];
      for (let at = from; at < to; at += 2) {
        const piece = firstPiece[stack[at + 1]!]! + label;
        for (let entry = firstEntry[piece]!; entry < firstEntry[piece + 1]!; entry++) {
          allLeaves &= stack[end++] = words[stack[at]! + CHILDREN + entryChild[entry]!]!;
          stack[end++] = entryIncidence[entry]!;
        }
      }
      if (allLeaves >= 0) this.visit(to, end);
    }
  }

  private mark(leaf: number, incidence: number): void {
    if (leaf >= this.masks.length) return;
    const { incidenceType, incidenceEntity, shapeOfType } = this.table.tables;
    const type = incidenceType[incidence]!;
    const first = FIRST_ENTITY[shapeOfType[type]!]!;
    // A face that hangs needs no bit in a mask of edges, since all its edges hang.
    if (incidenceEntity[incidence]! >= first[this.dimension + 1]!) return;
    if (this.masks[leaf] === 0) {
      this.hanging.push(leaf);
      this.hanging.push(type);
    }
    this.masks[leaf]! |= 1 << (incidenceEntity[incidence]! - first[this.dimension]!);
  }
}
