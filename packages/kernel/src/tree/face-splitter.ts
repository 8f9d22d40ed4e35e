import { MAX_ENTITIES } from '../constants.js';
import { CHILDREN, PARENT, SPARE, FAMILY, slotOfBranch } from './branch.js';
import type { BranchTable } from './branch-table.js';
import { Star } from './star.js';

/** Does for face balance what a splitting `Star` does. A face has one other side at most, so no list is needed. */
export class FaceSplitter {
  /** What `find` found: the other member, or 0 at the boundary, and its incidence. */
  private other = 0;
  private otherIncidence = 0;
  /** By slot * MAX_ENTITIES + entity: the entry of the sibling across that face, or -1 if it lies in the parent's. */
  private readonly siblingEntry: Int32Array;
  private readonly amongTrees: Star;

  constructor(private readonly table: BranchTable) {
    const { tables, mesh } = table;
    const { entrySlot, entryIncidence, incidenceEntity } = tables;
    this.siblingEntry = new Int32Array(tables.parentEntity.length).fill(-1);
    for (let type = 0; type < tables.types.length; type++) {
      const first = tables.innerEntry(type, mesh.dimension);
      for (let entry = first; entry < tables.innerEntry(type, mesh.dimension - 1); entry++) {
        this.siblingEntry[entrySlot[entry]! * MAX_ENTITIES + incidenceEntity[entryIncidence[entry]!]!] =
          first + ((entry - first) ^ 1);
      }
    }
    this.amongTrees = new Star(table, true);
  }

  /** Splits the neighbours of a branch across the faces whose bits are set, and notes on both sides that it is done. */
  splitAround(branch: number, faces: number): void {
    const { table } = this;
    let open = faces & ~table.words[branch + SPARE]!;
    if (open === 0) return;
    table.words[branch + SPARE]! |= open;
    const parent = table.words[branch + PARENT]!;
    const slot = slotOfBranch(table.words, branch);
    for (; open !== 0; open &= open - 1) {
      this.find(parent, slot, 31 - Math.clz32(open & -open), true);
      const { other } = this;
      if (other > 0 && other < FAMILY)
        table.words[other + SPARE]! |= 1 << table.tables.incidenceEntity[this.otherIncidence]!;
    }
  }

  /** Returns the element's orientation to the face, or anything at the boundary. */
  private find(parent: number, slot: number, entity: number, isLast: boolean): number {
    if (parent < 0) return this.findAmongTrees(parent, slot, entity);
    const { table } = this;
    const { tables } = table;
    const row = slot * MAX_ENTITIES + entity;
    let pieceRow = tables.firstPieceRow[row]!;
    let entry = this.siblingEntry[row]!;
    let across = parent;
    if (entry < 0) {
      pieceRow += this.find(
        table.words[parent + PARENT]!,
        slotOfBranch(table.words, parent),
        tables.parentEntity[row]!,
        false,
      );
      across = this.other;
      if (across === 0) return 0;
      entry = tables.firstEntry[tables.firstPiece[this.otherIncidence]!]! + tables.pieceLabel[pieceRow]!;
    }
    const child = table.words[across + CHILDREN + tables.entryChild[entry]!]!;
    this.other = child < 0 || (child >= FAMILY && !isLast) ? table.split(across, tables.entrySlot[entry]!) : child;
    this.otherIncidence = tables.entryIncidence[entry]!;
    return isLast ? 0 : tables.incidenceOrientation[tables.pieceIncidence[pieceRow]!]!;
  }

  private findAmongTrees(parent: number, slot: number, entity: number): number {
    const own = this.amongTrees.find(parent, slot, entity);
    const { values, length } = this.amongTrees.members;
    const at = values[0] === this.table.words[~parent] && values[1] === own ? 2 : 0;
    this.other = at < length ? values[at]! : 0;
    this.otherIncidence = values[at + 1]!;
    return this.table.tables.incidenceOrientation[own]!;
  }
}
