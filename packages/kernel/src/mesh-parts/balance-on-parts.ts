import { balanceLeaves } from '../forest/balance.js';
import type { Leaves } from '../forest/leaves.js';

/**
 * Balance, also on a partitioned mesh. Its ripple dies out within the ghost trees, since each step is shorter than the
 * next by half or more. Along an axis that a scheme never splits, though, each step crosses a whole tree. There a rank
 * passes the ripple on as far as it sees, and the next takes it up.
 */
export function balanceOnParts(leaves: Leaves, dimension: number): Leaves {
  const { mesh } = leaves;
  const travels =
    mesh.part !== undefined && mesh.schemes.some(({ rule }) => rule.splits.slice(0, mesh.dimension).includes(1));
  for (let before = leaves; ;) {
    const after = balanceLeaves(before, dimension);
    if (!travels || after.offsets.at(-1) === before.offsets.at(-1)) return after;
    before = after;
  }
}
