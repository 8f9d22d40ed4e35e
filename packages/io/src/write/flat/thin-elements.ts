import { entryOf, forEachEdgeInGroup, forEachNodeInGroup, isRegion, type Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { loss, named, remark } from '../../notes.js';
import { kindOf, nodeAmid } from './corner-orders.js';
import type { Elements, FlatMesh } from './flat-mesh.js';
import { settleRows, type PointRow } from './point-rows.js';

/** Rows (from, to, group, middle node). */
function edgeRows(mesh: FlatMesh): PointRow[] {
  const rows: PointRow[] = [];
  forEachEdgeInGroup(mesh.cells, (group, cell, from, to) => {
    const middle = mesh.middles === 'none' ? from : nodeAmid(mesh.shapeAt(cell), [from, to]);
    rows.push([mesh.pointOf(cell, from), mesh.pointOf(cell, to), group, mesh.pointOf(cell, middle)]);
  });
  return settleRows(mesh, rows, 4);
}

/**
 * Tells of the sets with a narrow `span` that would grow past it if the file were read and refined, since they hold both
 * ends of an edge. Middle nodes would say what is meant. Collective.
 */
function noteSpans(mesh: FlatMesh, rows: readonly PointRow[]): void {
  const { communicator, mesh: coarse } = mesh.cells;
  const isNarrow = (group: number): boolean => coarse.data.groups![group]!.span === 'none';
  if (!mesh.format.lacks?.includes('spans') || mesh.middles !== 'none' || !coarse.groups.some((_, i) => isNarrow(i)))
    return;
  const setsAt = new Map<number, Set<number>>();
  for (const [point, , group] of rows) if (isNarrow(group)) entryOf(setsAt, point, () => new Set<number>()).add(group);
  const grows = new Float64Array(coarse.groups.length);
  for (let cell = 0; cell < mesh.count; cell++)
    for (const edge of SHAPES[mesh.shapeAt(cell)]!.edges)
      setsAt.get(mesh.pointOf(cell, edge[0]!))?.forEach((group) => {
        if (setsAt.get(mesh.pointOf(cell, edge[1]!))?.has(group)) grows[group] = 1;
      });
  const anywhere = communicator.allReduce(grows, 'max');
  const names = coarse.groups.flatMap(({ name }, group) => (anywhere[group] ? [name] : []));
  if (names.length === 0) return;
  const cause = `The format ${mesh.format.name} cannot say that single points are meant by ${named('node set', names)}`;
  const effect =
    'If that file is refined, the new nodes between them may join. A .json file or a checkpoint keeps the meaning';
  mesh.onNote?.(loss('span-dropped', `${cause}. ${effect}.`));
}

/** Rows (point, 0, group). */
function vertexRows(mesh: FlatMesh): PointRow[] {
  const rows: PointRow[] = [];
  const ambiguous = forEachNodeInGroup(mesh.points, (group, cell, node) =>
    rows.push([mesh.pointOf(cell, node), 0, group]),
  );
  if (ambiguous.length > 0) {
    const sets = named(
      'node set',
      ambiguous.map(({ name }) => name),
    );
    const cause = `It is not clear what is meant by ${sets}: all the nodes lie on the boundary, but they span the inside too`;
    const remedy = 'To mean the boundary alone, give it as a group of faces';
    mesh.onNote?.(remark('ambiguous-set', `${cause}, so new inner nodes have joined. ${remedy}.`));
  }
  noteSpans(mesh, rows);
  return settleRows(mesh, rows);
}

/** The edges and then the vertices that are in groups, apart from those that are faces. Collective. */
export function thinElements(mesh: FlatMesh): Elements[] {
  const { groups } = mesh.cells.mesh;
  const isUsed = (dimension: number): boolean =>
    groups.some((group) => group.dimension === dimension && !isRegion(group, mesh.dimension));
  return (mesh.dimension === 3 ? [1, 0] : [0]).filter(isUsed).map((dimension): Elements => {
    const members: { ends: PointRow; groups: readonly Group[] }[] = [];
    const alone = groups.map((group) => [group]);
    for (const ends of dimension === 1 ? edgeRows(mesh) : vertexRows(mesh)) {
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
