import { IntList } from '../arrays.js';
import { FIRST_ENTITY } from '../coarse/topology/entity-set.js';
import { MAX_ENTITIES } from '../constants.js';
import type { TemplateNumbers } from '../tables/template.js';
import { SPARE, FAMILY } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { Star } from './star.js';

/**
 * Finds the hanging edges, or faces, of the local leaves of a balanced forest, and sets a bit for each in `masks`.
 * Returns the leaves that have any, each followed by its type.
 */
export function findHangingMasks(table: BranchTable, masks: TemplateNumbers, dimension: number): Int32Array {
  const found = new HangingMasks(table, masks, dimension);
  // The ends of a line do not hang.
  if (dimension > 0) found.findAll();
  return found.leaves.view();
}

/** An entity hangs where its star has both leaves and branches. Stars are followed down while some member is split twice there. */
export class HangingMasks {
  readonly leaves: IntList;
  /** By incidence: 256 * the entity's bit + the type; 0 for a face in a mask of edges, since all its edges hang too. */
  protected readonly caseOf: Int32Array;

  constructor(
    protected readonly table: BranchTable,
    private readonly masks: TemplateNumbers,
    protected readonly dimension: number,
  ) {
    const { tables } = table;
    this.leaves = new IntList(masks.length >> 2);
    this.caseOf = Int32Array.from(tables.incidenceType, (type, incidence) => {
      const first = FIRST_ENTITY[tables.shapeOfType[type]!]!;
      const entity = tables.incidenceEntity[incidence]!;
      return entity < first[dimension + 1]! ? (256 << (entity - first[dimension]!)) + type : 0;
    });
  }

  findAll(): void {
    const { table, dimension, caseOf } = this;
    this.noteSplitChildren();
    const star = new Star(table);
    const visit = (): void => {
      const { values, length } = star.members;
      let branches = 0;
      let deeper = false;
      for (let at = star.start; at < length; at += 2) {
        if (values[at]! < 0) continue;
        branches += 2;
        deeper ||= this.goesDeeper(values[at]!, values[at + 1]!);
      }
      if (branches === length - star.start) {
        if (deeper) star.forEachPiece(dimension, visit);
      } else if (branches > 0) {
        for (let at = star.start; at < length; at += 2)
          if (values[at]! < 0) this.mark(~values[at]!, caseOf[values[at + 1]!]!);
      }
    };
    star.forEachCoarseEntity(dimension, visit);
  }

  /** Gives the spare word of each branch a bit for each of its entities on which a split child has one that can hang. */
  protected noteSplitChildren(): void {
    const { table } = this;
    const { slotType, firstRootSlot, types, parentEntity } = table.tables;
    const touched = Int32Array.from(slotType.subarray(0, firstRootSlot), (type, slot) =>
      types[type]!.shape.entities.reduce(
        (mask, { dimension }, entity) =>
          dimension < this.dimension ? mask : mask | (1 << parentEntity[slot * MAX_ENTITIES + entity]!),
        0,
      ),
    );
    const branches = table.grandparents.view();
    for (let i = 0; i < branches.length; i++)
      table.words[branches[i]! + SPARE] = table.splitChildren(branches[i]!, touched);
  }

  /** Whether a branch has a split child on an entity. */
  protected goesDeeper(branch: number, incidence: number): boolean {
    const { words, tables } = this.table;
    return branch < FAMILY && ((words[branch + SPARE]! >> tables.incidenceEntity[incidence]!) & 1) === 1;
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
