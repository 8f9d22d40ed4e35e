import { forEachEdgeInGroup, forEachNodeInGroup, isRegion, type Group, type Nodes } from '@coppice/kernel';

/**
 * This rank's members of the groups that neither `cell.groups` nor `face.groups` tells of: points in 2D and 3D, and
 * edges in 3D. Each group has one of `points` for each of its points, or two for each edge.
 */
export function pointAndEdgeGroups(points: Nodes): Map<Group, Int32Array> {
  const { cells, cellStarts, cellNodes, count } = points;
  const { groups, dimension } = cells.mesh;
  const members = groups.map(() => new Map<number, number[]>());
  const nodeOf = (cell: number, node: number): number => cellNodes[cellStarts[cell]! + node]!;
  forEachNodeInGroup(points, (group, cell, node) => members[group]!.set(nodeOf(cell, node), [nodeOf(cell, node)]));
  if (dimension === 3) {
    forEachEdgeInGroup(cells, (group, cell, from, to) => {
      const ends = [nodeOf(cell, from), nodeOf(cell, to)];
      members[group]!.set(ends[0]! * count + ends[1]!, ends);
    });
  }
  const found = new Map<Group, Int32Array>();
  groups.forEach((group, index) => {
    if (group.dimension < dimension - 1 && !isRegion(group, dimension))
      found.set(group, Int32Array.from([...members[index]!.values()].flat()));
  });
  return found;
}
