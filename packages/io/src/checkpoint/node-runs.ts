import type { Nodes } from '@coppice/kernel';

/** Some nodes of this rank whose global numbers run on. */
export interface NodeRun {
  /** The first one's index on this rank. */
  readonly local: number;
  /** The first one's place among the independent, or the hanging, nodes of all ranks. */
  readonly first: number;
  readonly count: number;
  readonly total: number;
}

/** The independent nodes that this rank owns, and the hanging ones. */
export function ownedRuns(nodes: Nodes): NodeRun[] {
  const { independentCount, globalIndependentCount } = nodes;
  const { rank } = nodes.cells.communicator;
  const count = nodes
    .owners()
    .subarray(independentCount)
    .filter((owner) => owner === rank).length;
  const first = count === 0 ? 0 : nodes.globalIndices()[independentCount]! - globalIndependentCount;
  return [
    { local: 0, first: nodes.firstOwned, count: nodes.ownedCount, total: globalIndependentCount },
    { local: independentCount, first, count, total: nodes.globalCount - globalIndependentCount },
  ];
}
