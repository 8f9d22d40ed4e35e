import { SHAPES, type Shape } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse-mesh.js';
import type { EntitySet } from '../topology/entity-set.js';

/** The pairs of edges that are opposite in a quad, which is a face of the shape or the shape itself. */
function oppositeEdges({ entities, edges }: Shape): [number, number][] {
  const edgeOf = (a: number, b: number): number => edges.findIndex((ends) => ends.includes(a) && ends.includes(b));
  return entities
    .filter(({ shape }) => shape === 'quad')
    .flatMap(({ corners: [a, b, c, d] }): [number, number][] => [
      [edgeOf(a!, b!), edgeOf(c!, d!)],
      [edgeOf(a!, c!), edgeOf(b!, d!)],
    ]);
}

/**
 * A sheet is a class of edges that are joined by being opposite in quads. Refinement splits all of them or none, so a
 * wall layer is kept or cut as a whole sheet. A sheet has the number of one of its edges.
 */
export class Sheets {
  readonly edges: EntitySet;
  private readonly sheetOfEdge: Int32Array;

  constructor(private readonly mesh: CoarseMesh) {
    const { count, firstUse, entityOfUse } = (this.edges = mesh.topology.entities(1));
    const parents = new Int32Array(count).map((_, edge) => edge);
    const rootOf = (edge: number): number => {
      while (parents[edge] !== edge) edge = parents[edge] = parents[parents[edge]!]!;
      return edge;
    };
    const pairs = SHAPES.map(oppositeEdges);
    mesh.data.shapes.forEach((shape, tree) => {
      for (const [a, b] of pairs[shape]!)
        parents[rootOf(entityOfUse[firstUse[tree]! + a]!)] = rootOf(entityOfUse[firstUse[tree]! + b]!);
    });
    this.sheetOfEdge = parents.map((_, edge) => rootOf(edge));
  }

  /** The sheet of an edge of a tree. */
  of(tree: number, edge: number): number {
    return this.sheetOfEdge[this.edges.entityOfUse[this.edges.firstUse[tree]! + edge]!]!;
  }

  /** A bit for each edge of a tree whose sheet is flagged. */
  edgesIn(tree: number, flags: Uint8Array): number {
    const count = SHAPES[this.mesh.data.shapes[tree]!]!.edges.length;
    let bits = 0;
    for (let edge = 0; edge < count; edge++) bits |= flags[this.of(tree, edge)]! << edge;
    return bits;
  }
}
