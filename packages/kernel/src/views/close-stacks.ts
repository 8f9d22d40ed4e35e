import { adaptLeaves } from '../leaves/adapt-leaves.js';
import type { Leaves } from '../leaves/leaves.js';
import { balanceLeaves } from '../tree/balance.js';
import type { BranchTable } from '../tree/branch-table.js';
import { GhostLeaves } from '../tree/ghost-leaves.js';
import { HangingMasks } from '../tree/hanging-masks.js';

/**
 * Marks the leaves of wall layers in which an edge hangs, but not the one above or below it. A fill would join that
 * edge's midpoint to far corners, through a cell that is thin, so these leaves are refined instead. `table` is a compact
 * one of a balanced forest, with the ghosts.
 */
function unevenLeaves(table: BranchTable, leafCount: number): Uint8Array {
  const masks = new Uint16Array(leafCount);
  const found = new HangingMasks(table, masks, 1);
  found.findAll();
  const hanging = found.leaves.view();
  const marks = new Uint8Array(leafCount);
  for (let at = 0; at < hanging.length; at += 2) {
    const stack = table.tables.stacks[hanging[at + 1]!];
    if (stack === undefined) continue;
    const mask = masks[hanging[at]!]! & ~stack.wholeEdges;
    for (const twins of stack.twins) if ((mask & twins) !== 0 && (mask & twins) !== twins) marks[hanging[at]!] = 1;
  }
  return marks;
}

/**
 * Refines a balanced forest until its wall layers can be filled: a stack is split wherever a cell over its top is. Each
 * round marks by the state of the whole forest, so the result does not depend on the ranks. Collective.
 */
export function closeStacks(balanced: Leaves, dimension: number): Leaves {
  for (let leaves = balanced; ;) {
    const marks = unevenLeaves(new GhostLeaves(leaves, 1).table(true), leaves.levels.length);
    if (leaves.communicator.allReduce(Float64Array.of(Number(marks.includes(1))), 'max')[0] === 0) return leaves;
    const refined = adaptLeaves(leaves, ({ index }) => marks[index]!, false, { recursive: false }, marks);
    leaves = balanceLeaves(refined, dimension);
  }
}
