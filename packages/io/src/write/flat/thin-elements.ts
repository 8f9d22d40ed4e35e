import { forEachThinMember, type Group } from '@coppice/kernel';
import { kindOf, nodeAmid } from './corner-orders.js';
import type { Elements, FlatMesh } from './flat-mesh.js';
import { settleRows, type PointRow } from './point-rows.js';

/** The edges and then the vertices that are in groups of less than a face's dimension. Collective. */
export function thinElements(mesh: FlatMesh): Elements[] {
  const { groups } = mesh.cells.mesh;
  if (groups.every(({ dimension }) => dimension >= mesh.dimension - 1)) return [];
  const found: PointRow[] = [];
  forEachThinMember(mesh.points, (group, cell, from, to) => {
    const [a, b] = [mesh.pointOf(cell, from), mesh.pointOf(cell, to)];
    const middle =
      mesh.middles === 'none' || from === to ? a : mesh.pointOf(cell, nodeAmid(mesh.shapeAt(cell), [from, to]));
    found.push([Math.min(a, b), Math.max(a, b), group, middle]);
  });
  const rows = settleRows(mesh, found, 4);
  return (mesh.dimension === 3 ? [1, 0] : [0]).map((dimension): Elements => {
    const members: { ends: PointRow; groups: readonly Group[] }[] = [];
    const alone = groups.map((group) => [group]);
    for (const ends of rows.filter((row) => groups[row[2]]!.dimension === dimension)) {
      const last = members.at(-1);
      if (last?.ends[0] === ends[0] && last.ends[1] === ends[1]) last.groups = [...last.groups, groups[ends[2]]!];
      else members.push({ ends, groups: alone[ends[2]]! });
    }
    return {
      dimension,
      count: members.length,
      // The vertex and the line have their dimension as their id.
      shapeAt: () => dimension,
      groupsAt: (member) => members[member]!.groups,
      cellAt: () => -1,
      pointsAt(member, orders, out) {
        const order = orders[kindOf(dimension, false)]!;
        // In a row, the group lies between the ends and the middle.
        for (let i = 0; i < order.length; i++) out[i] = members[member]!.ends[order[i] === 2 ? 3 : order[i]!]!;
        return order.length;
      },
    };
  });
}
