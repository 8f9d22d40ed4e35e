import { SHAPES } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import { nodeEntities } from '../cells/nodes/layouts.js';
import type { CellCursor } from '../leaves/cell-cursor.js';
import type { Nodes } from './nodes.js';

/**
 * @internal Visits the cells' nodes and edges that lie in groups of less than a face's dimension, once for each cell
 * that has them. `group` is a place in `mesh.groups`. `from` and `to` are the cell's numbers for an edge's corners,
 * or twice that for a node.
 */
export function forEachThinMember(
  { cells, order, cellStarts: nodeStarts }: Nodes,
  visit: (group: number, cell: number, from: number, to: number) => void,
): void {
  const { data, dimension, cellStarts } = cells.mesh;
  const keyOf = (a: number, b: number): number => Math.min(a, b) * (data.vertices.length / 3) + Math.max(a, b);
  const groupsOf = new Map<number, Set<number>>();
  data.groups?.forEach(({ dimension: own, members }, group) => {
    if (own >= dimension - 1) return;
    for (let at = 0; at < members.length; at += own + 1)
      entryOf(groupsOf, keyOf(members[at]!, members[at + own]!), () => new Set()).add(group);
  });
  if (groupsOf.size === 0) return;

  /** Per group that the tree touches: a bit for each of its entities that belongs to one member. */
  function membersIn(tree: number): { group: number; mask: number; isEdge: boolean }[] {
    const { entities, edges, firstEdge } = SHAPES[data.shapes[tree]!]!;
    const vertices = Array.from(data.cellVertices.subarray(cellStarts[tree]!, cellStarts[tree + 1]!));
    const between = (a: number, b: number): number[] => [...(groupsOf.get(keyOf(vertices[a]!, vertices[b]!)) ?? [])];
    // A set of vertices stands for all that they span.
    const ofVertices = [...new Set(vertices.flatMap((_, corner) => between(corner, corner)))].map((group) => {
      const inside = vertices.map((_, corner) => between(corner, corner).includes(group));
      const mask = entities.reduce((bits, { corners }, i) => bits | (+corners.every((c) => inside[c]) << i), 0);
      return { group, mask, isEdge: false };
    });
    const ofEdges = edges.flatMap(([a, b], edge) =>
      between(a!, b!).map((group) => ({
        group,
        mask: (1 << a!) | (1 << b!) | (1 << (firstEdge + edge)),
        isEdge: true,
      })),
    );
    return [...ofVertices, ...ofEdges];
  }

  const bits = new Int32Array(27);
  let tree = -1;
  let members: ReturnType<typeof membersIn> = [];
  cells.forEachCell((visited) => {
    const cell = visited as CellCursor;
    if (cell.heldTree !== tree) members = membersIn((tree = cell.heldTree));
    if (members.length === 0) return;
    const { edges } = SHAPES[cell.shapeId]!;
    const entities = nodeEntities(SHAPES[cell.tables.shapeOfType[cell.kernelType]!]!, cell.subcell, order);
    const count = nodeStarts[cell.index + 1]! - nodeStarts[cell.index]!;
    for (let i = 0; i < count; i++) bits[i] = 1 << cell.treeEntity(entities[i]!);
    for (const { group, mask, isEdge } of members) {
      if (isEdge) {
        for (const edge of edges)
          if (bits[edge[0]!]! & mask && bits[edge[1]!]! & mask) visit(group, cell.index, edge[0]!, edge[1]!);
      } else for (let i = 0; i < count; i++) if (bits[i]! & mask) visit(group, cell.index, i, i);
    }
  });
}
