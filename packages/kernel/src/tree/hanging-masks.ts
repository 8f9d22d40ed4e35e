import { IntList } from '../arrays.js';
import { FIRST_ENTITY } from '../coarse/topology/entity-set.js';
import { MAX_ENTITIES } from '../constants.js';
import type { TemplateNumbers } from '../tables/template.js';
import { CHILDREN, FAMILY, SPARE, slotOfBranch } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { Star } from './star.js';

/** Up to so many children, there is a table by the set of those that are split. */
const FEW_CHILDREN = 10;

/**
 * Finds the hanging edges, or faces, of the local leaves of a balanced forest, and sets a bit for each in `masks`. An
 * entity hangs where its star has both leaves and branches. Stars are followed down only as far as some member has a
 * split child on them.
 */
export class HangingMasks {
  /** Those on which something hangs, each followed by its type. */
  readonly leaves: IntList;
  /** By incidence: 256 * the entity's bit + the type; 0 for a face in a mask of edges, since all its edges hang too. */
  protected readonly caseOf: Int32Array;
  private readonly star: Star;
  /** By type and set of split children: pairs (child, case) for the leaves on which something hangs inside. */
  private readonly siblingMarks: (Int32Array | undefined)[];

  constructor(
    protected readonly table: BranchTable,
    private readonly masks: TemplateNumbers,
    protected readonly dimension: number,
  ) {
    const { tables } = table;
    this.star = new Star(table);
    this.siblingMarks = Array.from({ length: tables.types.length << FEW_CHILDREN });
    this.leaves = new IntList(masks.length >> 2);
    this.caseOf = Int32Array.from(tables.incidenceType, (type, incidence) => {
      const first = FIRST_ENTITY[tables.shapeOfType[type]!]!;
      const entity = tables.incidenceEntity[incidence]!;
      // What refinement leaves whole never hangs.
      if (tables.piecesFrom[4 * incidence] === 1) return 0;
      return entity < first[dimension + 1]! ? (256 << (entity - first[dimension]!)) + type : 0;
    });
  }

  findAll(): void {
    this.markInsideShallowBranches().forEach((branch) => this.visitInside(branch));
    this.star.forEachSharedEntity(this.dimension, this.visitStar);
  }

  protected visitInside(branch: number): void {
    this.star.forEachInnerEntity(branch, this.dimension, this.visitStar);
  }

  /**
   * Gives the spare word of each grandparent a bit for each of its entities on which a child is split. Most are shallow,
   * with only families and leaves below, and then the set of split children says what hangs inside. Returns the others.
   */
  private markInsideShallowBranches(): Int32Array {
    const { words, tables, grandparents } = this.table;
    const { slotBelow, slotChildCount, slotType } = tables;
    const touched = this.touchedEntities();
    const deep = new IntList(grandparents.length);
    for (let i = 0; i < grandparents.length; i++) {
      const branch = grandparents[i]!;
      const slot = slotOfBranch(words, branch);
      const count = slotChildCount[slot]!;
      let entities = 0;
      let split = 0;
      let shallow = FAMILY;
      for (let child = 0, below = slotBelow[slot]!; child < count; child++) {
        const reference = words[branch + CHILDREN + child]!;
        const ifSplit = ~reference >> 31;
        entities |= touched[below + child]! & ifSplit;
        split |= (1 << child) & ifSplit;
        // References to leaves and to compact families have the bit FAMILY; others lack it.
        shallow &= reference;
      }
      words[branch + SPARE] = entities;
      if (shallow !== 0 && count <= FEW_CHILDREN) this.markSiblings(branch, slotType[slot]!, split);
      else deep.push(branch);
    }
    return deep.view();
  }

  private markSiblings(branch: number, type: number, split: number): void {
    const { words } = this.table;
    const marks = (this.siblingMarks[(type << FEW_CHILDREN) + split] ??= this.findSiblingMarks(type, split));
    for (let at = 0; at < marks.length; at += 2) this.mark(~words[branch + CHILDREN + marks[at]!]!, marks[at + 1]!);
  }

  private findSiblingMarks(type: number, split: number): Int32Array {
    const { firstEntry, firstPiece, piecesFrom, insideIncidence, entryChild, entryIncidence } = this.table.tables;
    const inside = insideIncidence[type]!;
    const cases = new Map<number, number>();
    for (let label = 0; label < piecesFrom[4 * inside + this.dimension]!; label++) {
      const [first, end] = firstEntry.subarray(firstPiece[inside]! + label);
      const children = entryChild.subarray(first, end);
      if (!children.some((child) => (split >> child) & 1)) continue;
      children.forEach((child, i) => {
        if (!((split >> child) & 1))
          cases.set(child, (cases.get(child) ?? 0) | this.caseOf[entryIncidence[first! + i]!]!);
      });
    }
    return Int32Array.from([...cases].flat());
  }

  private readonly visitStar = (): void => {
    const { star } = this;
    const { values, length } = star.members;
    let branches = 0;
    let deeper = false;
    for (let at = star.start; at < length; at += 2) {
      if (values[at]! < 0) continue;
      branches += 2;
      deeper ||= this.goesDeeper(values[at]!, values[at + 1]!);
    }
    if (branches === length - star.start) {
      if (deeper) star.forEachPiece(this.dimension, this.visitStar);
    } else if (branches > 0) {
      for (let at = star.start; at < length; at += 2)
        if (values[at]! < 0) this.mark(~values[at]!, this.caseOf[values[at + 1]!]!);
    }
  };

  /** By slot: a bit for each entity of the parent in which the child has one that can hang. */
  private touchedEntities(): Int32Array {
    const { slotType, firstRootSlot, types, parentEntity } = this.table.tables;
    return Int32Array.from(slotType.subarray(0, firstRootSlot), (type, slot) =>
      types[type]!.shape.entities.reduce(
        (mask, { dimension }, entity) =>
          dimension < this.dimension ? mask : mask | (1 << parentEntity[slot * MAX_ENTITIES + entity]!),
        0,
      ),
    );
  }

  /** Whether a branch has a split child on an entity. */
  protected goesDeeper(branch: number, incidence: number): boolean {
    const { words, tables } = this.table;
    return branch < FAMILY && ((words[branch + SPARE]! >> tables.incidenceEntity[incidence]!) & 1) === 1;
  }

  /** Makes the entity of this incidence hang for a leaf, though no element round it is split. */
  add(leaf: number, incidence: number): void {
    this.mark(leaf, this.caseOf[incidence]!);
  }

  protected mark(leaf: number, added: number): void {
    const { masks, leaves } = this;
    if (leaf >= masks.length || added === 0) return;
    if (masks[leaf] === 0) {
      leaves.push(leaf);
      leaves.push(added & 0xff);
    }
    masks[leaf]! |= added >> 8;
  }
}
