// A set of nodes stands for all that they span, so the nodes that composing puts between them must join it.
import type { Group, Middle } from './draft.js';

export const isSpanning = ({ head }: Group): boolean => head.dimension === 0 && !head.ofCells && head.span !== 'none';

/** Adds each new node to the sets that hold all the nodes round it. Later ones may lie between earlier ones. */
export function spreadSets(groups: readonly Group[], added: readonly Middle[]): void {
  for (const group of added.length === 0 ? [] : groups.filter(isSpanning)) {
    const held = new Set(group.members.map(({ corners }) => corners[0]!));
    for (const { corners, vertex } of added) {
      if (held.has(vertex) || !corners.every((corner) => held.has(corner))) continue;
      held.add(vertex);
      group.members.push({ corners: [vertex] });
    }
  }
}
