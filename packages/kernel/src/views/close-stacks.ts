import { REFINE } from '../constants.js';
import { adaptLeaves } from '../leaves/adapt-leaves.js';
import type { Leaves } from '../leaves/leaves.js';
import { balanceLeaves } from '../tree/balance.js';
import { GhostLeaves } from '../tree/ghost-leaves.js';
import { Hanging, type Closure } from './closure.js';

/**
 * The closure of wall layers, which balance applies since every fill needs it. Where an edge hangs, but not the one above
 * or below it, a fill would join its midpoint to far corners through a thin cell. Such a leaf is refined. Collective.
 */
export function closeStacks(balanced: Leaves, dimension: number): Leaves {
  const { stacks } = balanced.mesh.tables;
  const closure: Closure = (type, mask) =>
    stacks[type]?.twins.some((twins) => (mask & twins) !== 0 && (mask & twins) !== twins) ? REFINE : mask;
  for (let leaves = balanced; ;) {
    const masks = new Uint16Array(leaves.levels.length);
    const marks = new Hanging(leaves, new GhostLeaves(leaves, 1), 1, masks).close(closure);
    if (marks === undefined) return leaves;
    const refined = adaptLeaves(leaves, ({ index }) => marks[index]!, false, { recursive: false }, marks);
    leaves = balanceLeaves(refined, dimension);
  }
}
