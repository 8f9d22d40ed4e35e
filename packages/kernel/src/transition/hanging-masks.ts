import { MAX_CHILDREN } from '@coppice/scheme';
import { IntList, grown } from '../arrays.js';
import { MAX_ENTITIES } from '../constants.js';
import { CHILDREN, SPARE, TWIG, compactChildOf, slotOfBranch } from '../forest/branch.js';
import type { NodeTable } from '../forest/node-table.js';
import { FIRST_ENTITY } from '../mesh/entity-set.js';
import type { TemplateNumbers } from './template-store.js';

const FEW_CHILDREN = 10;

/**
 * Finds the hanging edges, or faces, of the local leaves of a balanced forest. An entity hangs where its star has both
 * leaves and branches. Stars are followed top down, but only as far as some member has a split child on them.
 */
export class HangingMasks {
  /** The leaves on which something hangs, each followed by its type. */
  readonly hanging: IntList;
  /** By incidence: what it adds to a leaf, as 256 * mask + type. A hanging face adds nothing to a mask of edges, since all its edges hang. */
  private readonly caseOf: Int32Array;
  /** By type and set of split children. */
  private readonly siblingMarks: (Int32Array | undefined)[];
  /** Pairs (reference, incidence): the stars on the way down. */
  private stack = new Int32Array(1024);

  /** Sets the bits in `masks`, which has a zero for each local leaf. */
  constructor(
    private readonly table: NodeTable,
    private readonly masks: TemplateNumbers,
    private readonly dimension: number,
  ) {
    const { tables, mesh } = table;
    this.hanging = new IntList(masks.length >> 2);
    this.siblingMarks = Array.from({ length: tables.types.length << FEW_CHILDREN });
    this.caseOf = Int32Array.from(tables.incidenceType, (type, incidence) => {
      const first = FIRST_ENTITY[tables.shapeOfType[type]!]!;
      const entity = tables.incidenceEntity[incidence]!;
      return entity < first[dimension + 1]! ? (256 << (entity - first[dimension]!)) + type : 0;
    });
    // The ends of a line do not hang.
    if (dimension === 0) return;
    this.scanForks().forEach((fork) => this.visitInside(fork));
    for (let rank = dimension; rank < mesh.dimension; rank++) this.visitTreeStars(rank);
  }

  /**
   * Gives the spare word of each fork a bit for each of its entities that a split child touches. Most forks have only
   * twigs and leaves, and then the set of split children says which faces hang inside. Returns the other forks.
   */
  private scanForks(): Int32Array {
    const { words, tables, forks, mesh } = this.table;
    const { slotBelow, slotChildCount, slotType } = tables;
    const touched = this.touchedEntities();
    const ofFaces = this.dimension === mesh.dimension - 1;
    const open = new IntList(forks.length);
    for (let fork = 0; fork < forks.length; fork++) {
      const branch = forks.values[fork]!;
      const slot = slotOfBranch(words, branch);
      const count = slotChildCount[slot]!;
      let entities = 0;
      let split = 0;
      let allSmall = TWIG;
      for (let child = 0, below = slotBelow[slot]!; child < count; child++) {
        const reference = words[branch + CHILDREN + child]!;
        const ifSplit = ~reference >> 31;
        entities |= touched[below + child]! & ifSplit;
        split |= (1 << child) & ifSplit;
        // Of all references, only that to a branch with words lacks this bit.
        allSmall &= reference;
      }
      words[branch + SPARE] = entities;
      if (ofFaces && allSmall !== 0 && count <= FEW_CHILDREN) this.markSiblings(branch, slotType[slot]!, split);
      else open.push(branch);
    }
    return open.view();
  }

  /** By slot: a bit for each entity of the parent in which the child has an entity that can hang. */
  private touchedEntities(): Int32Array {
    const { slotType, firstRootSlot, types, carrier } = this.table.tables;
    return Int32Array.from(slotType.subarray(0, firstRootSlot), (type, slot) =>
      types[type]!.shape.entities.reduce(
        (mask, { dimension }, entity) =>
          dimension < this.dimension ? mask : mask | (1 << carrier[slot * MAX_ENTITIES + entity]!),
        0,
      ),
    );
  }

  private markSiblings(branch: number, type: number, split: number): void {
    const { words } = this.table;
    const marks = (this.siblingMarks[(type << FEW_CHILDREN) + split] ??= this.findSiblingMarks(type, split));
    for (let at = 0; at < marks.length; at += 2) this.addCase(~words[branch + CHILDREN + marks[at]!]!, marks[at + 1]!);
  }

  private visitInside(branch: number): void {
    const { words, tables, mesh } = this.table;
    const { entryChild, entryIncidence } = tables;
    const type = this.table.typeOf(branch);
    if (this.dimension < mesh.dimension - 1) {
      const inside = tables.insideIncidence[type]!;
      this.stack[0] = branch;
      this.stack[1] = inside;
      return this.descend(0, 2, tables.piecesFrom[4 * inside + mesh.dimension]!);
    }
    const end = tables.innerEntry(type, this.dimension);
    for (let entry = tables.innerEntry(type, mesh.dimension); entry < end; entry += 2) {
      const a = words[branch + CHILDREN + entryChild[entry]!]!;
      const b = words[branch + CHILDREN + entryChild[entry + 1]!]!;
      if ((a & b) >= 0) this.visitPair(a, entryIncidence[entry]!, b, entryIncidence[entry + 1]!);
    }
  }

  /** Pairs (child, case) for the leaves that have split siblings across faces. */
  private findSiblingMarks(type: number, split: number): Int32Array {
    const { tables } = this.table;
    const { entryChild, entryIncidence } = tables;
    const [first, end] = [tables.innerEntry(type, this.dimension + 1), tables.innerEntry(type, this.dimension)];
    const cases = new Map<number, number>();
    for (let entry = first; entry < end; entry++) {
      const child = entryChild[entry]!;
      const sibling = entryChild[first + ((entry - first) ^ 1)]!;
      if ((split >> child) & 1 || !((split >> sibling) & 1)) continue;
      cases.set(child, (cases.get(child) ?? 0) | this.caseOf[entryIncidence[entry]!]!);
    }
    return Int32Array.from([...cases].flat());
  }

  /** The star of a face, which needs no stack. At least one side is a branch. */
  private visitPair(a: number, incidenceA: number, b: number, incidenceB: number): void {
    if (a < 0) return this.mark(~a, incidenceA);
    if (b < 0) return this.mark(~b, incidenceB);
    if (this.goesDeeper(a, incidenceA) || this.goesDeeper(b, incidenceB))
      this.descendPair(a, incidenceA, b, incidenceB);
  }

  /** Whether a branch has a split child on an entity. */
  private goesDeeper(branch: number, incidence: number): boolean {
    const { words, tables } = this.table;
    return branch < TWIG && ((words[branch + SPARE]! >> tables.incidenceEntity[incidence]!) & 1) === 1;
  }

  private descendPair(branchA: number, incidenceA: number, branchB: number, incidenceB: number): void {
    const { words, tables } = this.table;
    const { firstEntry, firstPiece, entryChild, entryIncidence } = tables;
    const firstA = firstEntry[firstPiece[incidenceA]!]!;
    const firstB = firstEntry[firstPiece[incidenceB]!]!;
    for (let part = 0, parts = tables.piecesFrom[4 * incidenceA + this.dimension]!; part < parts; part++) {
      const a = compactChildOf(words, branchA, entryChild[firstA + part]!);
      const b = compactChildOf(words, branchB, entryChild[firstB + part]!);
      if ((a & b) >= 0) this.visitPair(a, entryIncidence[firstA + part]!, b, entryIncidence[firstB + part]!);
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
    let branches = 0;
    let deeper = false;
    for (let at = from; at < to; at += 2) {
      if (stack[at]! < 0) continue;
      branches += 2;
      deeper ||= this.goesDeeper(stack[at]!, stack[at + 1]!);
    }
    if (branches === to - from) {
      if (deeper) this.descend(from, to, 0);
    } else if (branches > 0) {
      for (let at = from; at < to; at += 2) if (stack[at]! < 0) this.mark(~stack[at]!, stack[at + 1]!);
    }
  }

  /** Visits the star of each piece, from a label on. */
  private descend(from: number, to: number, firstLabel: number): void {
    const { words, tables } = this.table;
    const { firstPiece, firstEntry, entryChild, entryIncidence } = tables;
    const labels = tables.piecesFrom[4 * this.stack[from + 1]! + this.dimension]!;
    const room = to + MAX_CHILDREN * (to - from);
    if (room > this.stack.length) this.stack = grown(this.stack, room);
    for (let label = firstLabel; label < labels; label++) {
      const { stack } = this;
      let end = to;
      let allLeaves = -1;
      for (let at = from; at < to; at += 2) {
        const piece = firstPiece[stack[at + 1]!]! + label;
        for (let entry = firstEntry[piece]!; entry < firstEntry[piece + 1]!; entry++) {
          allLeaves &= stack[end++] = compactChildOf(words, stack[at]!, entryChild[entry]!);
          stack[end++] = entryIncidence[entry]!;
        }
      }
      if (allLeaves >= 0) this.visit(to, end);
    }
  }

  private mark(leaf: number, incidence: number): void {
    this.addCase(leaf, this.caseOf[incidence]!);
  }

  private addCase(leaf: number, added: number): void {
    const { masks, hanging } = this;
    if (leaf >= masks.length || added === 0) return;
    if (masks[leaf] === 0) {
      hanging.push(leaf);
      hanging.push(added & 0xff);
    }
    masks[leaf]! |= added >> 8;
  }
}
