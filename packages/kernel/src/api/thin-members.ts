import { SHAPES } from '@coppice/scheme';
import { entryOf } from '../arrays.js';
import { nodeEntities } from '../cells/nodes/layouts.js';
import { isMiddleOf, treePointOf } from '../cells/nodes/tree-points.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import type { Group } from '../coarse/topology/groups.js';
import { isRegion } from '../coarse/topology/mesh-data.js';
import type { VertexSetInTree } from '../coarse/topology/vertex-sets.js';
import type { CellCursor } from '../leaves/cell-cursor.js';
import { dot, minus, type Point } from '../tables/affine.js';
import { cornerPoints } from '../tables/entity-frames.js';
import type { CellMesh } from './cell-mesh.js';
import type { Nodes } from './nodes.js';

/** An edge of a tree that is in a group: a bit for it and its ends, and its direction in reference coordinates. */
interface EdgeInTree {
  readonly group: number;
  readonly mask: number;
  readonly along: Point;
}

const [UP, DOWN] = [1, 2];

function edgesInTrees({ data, dimension, cellStarts }: CoarseMesh): (tree: number) => EdgeInTree[] {
  const keyOf = (a: number, b: number): number => Math.min(a, b) * (data.vertices.length / 3) + Math.max(a, b);
  // By edge and group: whether it is listed from its lower vertex up, or down, or both ways.
  const listed = new Map<number, Map<number, number>>();
  data.groups?.forEach((given, group) => {
    if (given.dimension !== 1 || isRegion(given, dimension)) return;
    for (let at = 0, { members } = given; at < members.length; at += 2) {
      const ways = entryOf(listed, keyOf(members[at]!, members[at + 1]!), () => new Map<number, number>());
      const both = (ways.get(group) ?? 0) | (members[at]! < members[at + 1]! ? UP : DOWN);
      ways.set(group, both === UP + DOWN && given.oriented !== true ? UP : both);
    }
  });
  return (tree) => {
    const shape = SHAPES[data.shapes[tree]!]!;
    return shape.edges.flatMap((ends, edge) => {
      const [a, b] = ends.map((corner) => data.cellVertices[cellStarts[tree]! + corner]!) as [number, number];
      const ways = listed.get(keyOf(a, b));
      if (ways === undefined) return [];
      const [low, high] = cornerPoints(shape, a < b ? ends : ends.toReversed()) as [Point, Point];
      const mask = (1 << ends[0]!) | (1 << ends[1]!) | (1 << (shape.firstEdge + edge));
      return [...ways].flatMap(([group, both]) => [
        ...(both & UP ? [{ group, mask, along: minus(high, low) }] : []),
        ...(both & DOWN ? [{ group, mask, along: minus(low, high) }] : []),
      ]);
    });
  };
}

/**
 * @internal Visits the edges of a 3D mesh's cells that lie in groups, once for each cell that has them. `group` is a
 * place in `mesh.groups`. `from` and `to` are the cell's corners, in the direction that the group gives.
 */
export function forEachEdgeInGroup(cells: CellMesh, visit: (group: number, cell: number, from: number, to: number) => void): void {
  const edgesIn = edgesInTrees(cells.mesh);
  const bits = new Int32Array(8);
  let tree = -1;
  let members: EdgeInTree[] = [];
  cells.forEachCell((visited) => {
    const cell = visited as CellCursor;
    if (cell.heldTree !== tree) members = edgesIn((tree = cell.heldTree));
    if (members.length === 0) return;
    const { corners, edges } = SHAPES[cell.shapeId]!;
    for (let i = 0; i < corners.length; i++) bits[i] = 1 << cell.treeEntity(cell.subcell?.corners[i] ?? i);
    for (const { group, mask, along } of members) {
      for (const [a, b] of edges as [number, number][]) {
        if ((bits[a]! & mask) === 0 || (bits[b]! & mask) === 0) continue;
        const agrees = dot(minus(treePointOf(cell, b, 1), treePointOf(cell, a, 1)), along) > 0;
        visit(group, cell.index, agrees ? a : b, agrees ? b : a);
      }
    }
  });
}

/**
 * @internal Visits the cells' nodes that lie in sets of vertices, once for each cell that has them. Returns the sets
 * that are ambiguous: all their vertices lie on the boundary, and yet they have taken in inner nodes. Collective.
 */
export function forEachNodeInGroup(
  { cells, order, cellStarts }: Nodes,
  visit: (group: number, cell: number, node: number) => void,
): Group[] {
  const { groups, groupTable, topology, data, dimension } = cells.mesh;
  const sets = groupTable.vertexSets(topology);
  // For each group: whether it has an inner vertex, and whether an inner node has joined it by a guess.
  const inner = new Float64Array(2 * groups.length);
  const entities = new Uint8Array(27);
  let tree = -1;
  let members: VertexSetInTree[] = [];
  cells.forEachCell((visited) => {
    const cell = visited as CellCursor;
    if (cell.heldTree !== tree) members = sets.inTree((tree = cell.heldTree));
    if (members.length === 0) return;
    const inLeaf = nodeEntities(SHAPES[cell.tables.shapeOfType[cell.kernelType]!]!, cell.subcell, order);
    const count = cellStarts[cell.index + 1]! - cellStarts[cell.index]!;
    for (let node = 0; node < count; node++) entities[node] = cell.treeEntity(inLeaf[node]!);
    const corners = (1 << SHAPES[data.shapes[tree]!]!.corners.length) - 1;
    for (const { group, mask, guessed, centres } of members) {
      // In a mesh of lines the vertices are faces, and go with those. They spread only if the input says so.
      const taken = dimension === 1 ? mask & ~corners & ~guessed : mask;
      const inside = data.groups![group]!.span === undefined ? ~groupTable.boundary(topology)[tree]! : 0;
      if ((mask & corners & inside) !== 0) inner[2 * group] = 1;
      for (let node = 0; node < count; node++) {
        const bit = 1 << entities[node]!;
        if (taken & bit || (centres & bit && isMiddleOf(entities[node]!, cell, node, order))) visit(group, cell.index, node);
        if (taken & bit & guessed & inside) inner[2 * group + 1] = 1;
      }
    }
  });
  const all = cells.communicator.allReduce(inner, 'max');
  return groups.filter((_, group) => all[2 * group] === 0 && all[2 * group + 1] === 1);
}
