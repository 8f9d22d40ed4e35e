import { forEachThinMember, isRegion, type Group, type Nodes } from '@coppice/kernel';

/**
 * This rank's members of the groups that neither `cell.groups` nor `face.groups` tells of: points in 2D and 3D, and
 * edges in 3D. Each group has one of `points` for each of its points, or two for each edge.
 */
export function pointAndEdgeGroups(points: Nodes): Map<Group, Int32Array> {
  const { cells, cellStarts, cellNodes, count } = points;
  const { groups, dimension } = cells.mesh;
  const members = groups.map(() => new Map<number, number[]>());
  forEachThinMember(points, (group, cell, from, to) => {
    const [a, b] = [cellNodes[cellStarts[cell]! + from]!, cellNodes[cellStarts[cell]! + to]!];
    members[group]!.set(Math.min(a, b) * count + Math.max(a, b), groups[group]!.dimension === 0 ? [a] : [a, b]);
  });
  const found = new Map<Group, Int32Array>();
  groups.forEach((group, index) => {
    if (group.dimension < dimension - 1 && !isRegion(group, dimension))
      found.set(group, Int32Array.from([...members[index]!.values()].flat()));
  });
  return found;
}
