import { MAX_ENTITIES } from '../constants.js';
import { CHILDREN, PARENT, FAMILY, slotOfBranch } from './branch.js';
import type { BranchTable } from './branch-table.js';
import type { Loops } from './workspace.js';

/** The rule that balance gains in wall layers: if an element of a stack is split, so are those above and below it. */
export class StackSplitter {
  /** By type. */
  private readonly caps: Int32Array;

  constructor(
    private readonly table: BranchTable,
    private readonly loops: Loops,
  ) {
    this.caps = Int32Array.from(table.tables.stacks, (stack) => stack?.caps ?? 0);
  }

  /** Applies the rule to a branch, and to those of its children that are compact families. */
  splitStacksOf(branch: number): void {
    const { table } = this;
    const { slotType, slotBelow, slotChildCount } = table.tables;
    const slot = slotOfBranch(table.words, branch);
    if (this.caps[slotType[slot]!] === 0) return;
    this.splitAcrossCaps(table.words[branch + PARENT]!, slot);
    for (let child = 0; child < slotChildCount[slot]!; child++)
      if (table.words[branch + CHILDREN + child]! >= FAMILY) this.splitAcrossCaps(branch, slotBelow[slot]! + child);
  }

  private splitAcrossCaps(parent: number, slot: number): void {
    for (let open = this.caps[this.table.tables.slotType[slot]!]!; open !== 0; open &= open - 1) {
      const cap = 31 - Math.clz32(open & -open);
      if (this.goesOn(parent, slot, cap)) this.loops.splitStar(parent, slot, cap, true);
    }
  }

  /** Whether the stack goes on beyond a cap. The cells over its top are left to the ordinary rule. */
  private goesOn(parent: number, slot: number, entity: number): boolean {
    const { words, tables, mesh } = this.table;
    for (; parent >= 0; parent = words[parent + PARENT]!) {
      entity = tables.parentEntity[slot * MAX_ENTITIES + entity]!;
      slot = slotOfBranch(words, parent);
    }
    const { shape } = tables.types[tables.slotType[slot]!]!;
    if (entity === shape.entities.length - 1) return true;
    const faces = mesh.topology.entities(mesh.dimension - 1);
    const face = faces.entityOfUse[faces.useOf(~parent, shape.id, entity)]!;
    for (let at = faces.starStart[face]!; at < faces.starStart[face + 1]!; at++) {
      const use = faces.starUses[at]!;
      const tree = faces.treeOfUse[use]!;
      if (((this.caps[mesh.treeTypes[tree]!]! >> faces.numberOf(use, mesh.data.shapes[tree]!)) & 1) === 0) return false;
    }
    return true;
  }
}
