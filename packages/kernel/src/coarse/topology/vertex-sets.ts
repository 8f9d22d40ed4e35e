import { SHAPES } from '@coppice/scheme';
import { accumulate } from '../../arrays.js';
import { CORNER_COUNTS, MIDDLE_COUNTS, startsByShape } from './cell-starts.js';
import type { MeshData } from './mesh-data.js';

/** What a set of vertices holds of one tree. Each mask has a bit for each entity of the tree. */
export interface VertexSetInTree {
  /** Its place among the groups. */
  readonly group: number;
  /** The entities of which it holds every point. */
  readonly mask: number;
  /** Those among them that it holds only because it has their corners: no middle node and no `span` says so. */
  readonly guessed: number;
  /** The other entities of which it holds the middle node. */
  readonly centres: number;
}

/** By shape and entity: a bit for each entity on its rim. */
const RIMS = SHAPES.map(({ entities }) =>
  entities.map((outer) =>
    entities.reduce(
      (mask, { dimension, corners }, i) =>
        mask | (+(dimension < outer.dimension && corners.every((corner) => outer.corners.includes(corner))) << i),
      0,
    ),
  ),
);

/**
 * A set of vertices stands for all that they span, as the node sets of boundary conditions are meant. So it holds an
 * entity if it holds its whole rim, and its middle node if it has one.
 */
export class VertexSets {
  /** The groups of each vertex, in compressed rows. */
  private readonly starts: Int32Array;
  private readonly groups: Int32Array;
  private readonly cellStarts: Int32Array;
  private readonly middleStarts: Int32Array | undefined;
  /** By group, during `inTree`: a bit for each entity whose node it has. */
  private readonly found: Int32Array;

  /** `boundary` gives for each tree a bit for each of its entities on the boundary. */
  constructor(
    private readonly data: MeshData,
    private readonly boundary: () => Int32Array,
  ) {
    const { groups = [], shapes } = data;
    const forEachMember = (visit: (vertex: number, group: number) => void): void =>
      groups.forEach(
        ({ dimension, members }, group) => dimension === 0 && members.forEach((vertex) => visit(vertex, group)),
      );
    this.starts = new Int32Array(data.vertices.length / 3 + 1);
    forEachMember((vertex) => this.starts[vertex + 1]!++);
    this.groups = new Int32Array(accumulate(this.starts));
    const next = this.starts.slice();
    forEachMember((vertex, group) => (this.groups[next[vertex]!++] = group));
    this.cellStarts = startsByShape(shapes, CORNER_COUNTS);
    this.middleStarts = data.midVertices && startsByShape(shapes, MIDDLE_COUNTS);
    this.found = new Int32Array(groups.length);
  }

  /** The sets that have a node of a tree. */
  inTree(tree: number): VertexSetInTree[] {
    const { data, starts, groups, found, middleStarts } = this;
    const { id, entities, firstEdge } = SHAPES[data.shapes[tree]!]!;
    const touched: number[] = [];
    let withNode = 0;
    for (let entity = 0; entity < (middleStarts === undefined ? firstEdge : entities.length); entity++) {
      const vertex =
        entity < firstEdge
          ? data.cellVertices[this.cellStarts[tree]! + entity]!
          : data.midVertices![middleStarts![tree]! + entity - firstEdge]!;
      if (vertex < 0) continue;
      withNode |= 1 << entity;
      for (let at = starts[vertex]!; at < starts[vertex + 1]!; at++) {
        if (found[groups[at]!] === 0) touched.push(groups[at]!);
        found[groups[at]!]! |= 1 << entity;
      }
    }
    const corners = (1 << firstEdge) - 1;
    return touched.map((group) => {
      const [own, { span }] = [found[group]!, data.groups![group]!];
      found[group] = 0;
      const allowed = (span === 'none' ? 0 : span === 'boundary' ? this.boundary()[tree]! : -1) & (own | ~withNode);
      let mask = own & corners;
      for (let entity = firstEdge; entity < entities.length; entity++)
        if ((RIMS[id]![entity]! & ~mask) === 0) mask |= allowed & (1 << entity);
      const guessed = span === undefined && withNode === corners ? mask & ~corners : 0;
      return { group, mask, guessed, centres: own & ~mask };
    });
  }
}
