import { MAX_CHILDREN } from '@coppice/scheme';
import { IntList, grown, touchedZeros } from '../arrays.js';
import { MAX_ENTITIES } from '../constants.js';
import { CHILDREN, SPARE, TWIG, childOf } from '../forest/branch.js';
import type { NodeTable } from '../forest/node-table.js';
import { FIRST_ENTITY } from '../mesh/entity-set.js';

const FEW_CHILDREN = 10;

/**
 * Finds the hanging edges, or faces, of the local leaves of a balanced forest. An entity hangs where its star has both
 * leaves and branches. Stars are followed top down, but only as far as some member has a split child on them.
 */
export class HangingMasks {
  /** By leaf: 256 * mask + type, or 0 if nothing hangs. */
  readonly cases: Int32Array;
  /** The leaves on which something hangs. */
  readonly hanging: IntList;
  /** By incidence: what it adds to a leaf's case. A hanging face adds nothing to a mask of edges, since all its edges hang. */
  private readonly caseOf: Int32Array;
  /** By type and set of split children. */
  private readonly siblingMarks: (Int32Array | undefined)[];
  /** Pairs (reference, incidence): the stars on the way down. */
  private stack = new Int32Array(1024);

  constructor(
    private readonly table: NodeTable,
    leafCount: number,
    private readonly dimension: number,
  ) {
    const { tables, mesh } = table;
    this.cases = touchedZeros(leafCount);
    this.hanging = new IntList(leafCount);
    this.siblingMarks = Array.from({ length: tables.types.length << FEW_CHILDREN });
    this.caseOf = Int32Array.from(tables.incidenceType, (type, incidence) => {
      const first = FIRST_ENTITY[tables.shapeOfType[type]!]!;
      const entity = tables.incidenceEntity[incidence]!;
      return entity < first[dimension + 1]! ? (256 << (entity - first[dimension]!)) + type : 0;
    });
    // The ends of a line do not hang.
    if (dimension === 0) return;
    this.noteSplitChildren();
    for (let fork = 0; fork < table.forks.length; fork++) this.visitInside(table.forks.values[fork]!);
    for (let rank = dimension; rank < mesh.dimension; rank++) this.visitTreeStars(rank);
  }

  /** The spare word of a branch gets a bit for each of its entities that a split child touches. */
  private noteSplitChildren(): void {
    const { table, dimension } = this;
    const { words, tables, forks } = table;
    const touched = Int32Array.from(tables.slotType.subarray(0, tables.firstRootSlot), (type, slot) =>
      tables.types[type]!.shape.entities.reduce(
        (mask, own, entity) =>
          own.dimension < dimension ? mask : mask | (1 << tables.carrier[slot * MAX_ENTITIES + entity]!),
        0,
      ),
    );
    for (let i = 0; i < forks.length; i++)
      words[forks.values[i]! + SPARE] = table.splitChildren(forks.values[i]!, touched);
  }

  private visitInside(branch: number): void {
    const { words, tables, mesh } = this.table;
    const { firstEntry, entryChild, entryIncidence } = tables;
    const type = this.table.typeOf(branch);
    const inside = tables.insideIncidence[type]!;
    const firstLabel = tables.piecesFrom[4 * inside + mesh.dimension]!;
    if (this.dimension < mesh.dimension - 1) {
      this.stack[0] = branch;
      this.stack[1] = inside;
      return this.descend(0, 2, firstLabel);
    }
    const first = firstEntry[tables.firstPiece[inside]! + firstLabel]!;
    const end = firstEntry[tables.firstPiece[inside]! + tables.piecesFrom[4 * inside + this.dimension]!]!;
    // Testing each pair of siblings would cost a wrong guess of the processor each. Most forks have only twigs and
    // leaves, and then the set of split children says all.
    const count = tables.childCount[type]!;
    let split = 0;
    let lowest = TWIG;
    for (let child = 0; child < count; child++) {
      const reference = words[branch + CHILDREN + child]!;
      split |= (~reference >>> 31) << child;
      lowest = Math.min(lowest, reference & 0x7fffffff);
    }
    if (lowest === TWIG && count <= FEW_CHILDREN) {
      const marks = (this.siblingMarks[(type << FEW_CHILDREN) + split] ??= this.findSiblingMarks(first, end, split));
      for (let at = 0; at < marks.length; at += 2)
        this.addCase(~words[branch + CHILDREN + marks[at]!]!, marks[at + 1]!);
      return;
    }
    for (let entry = first; entry < end; entry += 2) {
      const a = words[branch + CHILDREN + entryChild[entry]!]!;
      const b = words[branch + CHILDREN + entryChild[entry + 1]!]!;
      if ((a & b) >= 0) this.visitPair(a, entryIncidence[entry]!, b, entryIncidence[entry + 1]!);
    }
  }

  /** Pairs (child, case) for the leaves that have split siblings across faces. */
  private findSiblingMarks(first: number, end: number, split: number): Int32Array {
    const { entryChild, entryIncidence } = this.table.tables;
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
      const a = childOf(words, branchA, entryChild[firstA + part]!);
      const b = childOf(words, branchB, entryChild[firstB + part]!);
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
          allLeaves &= stack[end++] = childOf(words, stack[at]!, entryChild[entry]!);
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
    const { cases, hanging } = this;
    if (leaf >= cases.length || added === 0) return;
    if (cases[leaf] === 0) hanging.values[hanging.length++] = leaf;
    cases[leaf]! |= added;
  }
}
