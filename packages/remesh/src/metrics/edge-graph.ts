import { accumulate, type MeshData } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { metricDimension } from '../model/model.js';

/** By shape: the two corners of each edge. */
export const SHAPE_EDGES: readonly (readonly (readonly number[])[])[] = SHAPES.map(({ entities }) =>
  entities.filter(({ dimension }) => dimension === 1).map(({ corners }) => corners),
);

/** The neighbours of each vertex along the edges of cells of any shape. */
export class EdgeGraph {
  readonly count: number;
  /** That of the mesh's tensors. */
  readonly dimension: 2 | 3;
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
  /** Of the box around the cells. */
  readonly diagonal: number;
  private readonly vector = new Float64Array(3);

  constructor(readonly data: MeshData) {
    const { shapes, cellVertices, vertices } = data;
    const count = (this.count = vertices.length / 3);
    this.dimension = metricDimension(data);
    const forEachEnd = (visit: (from: number, to: number) => void): void => {
      for (let cell = 0, at = 0; cell < shapes.length; at += SHAPES[shapes[cell++]!]!.corners.length)
        for (const ends of SHAPE_EDGES[shapes[cell]!]!) {
          visit(cellVertices[at + ends[0]!]!, cellVertices[at + ends[1]!]!);
          visit(cellVertices[at + ends[1]!]!, cellVertices[at + ends[0]!]!);
        }
    };
    const starts = (this.starts = new Int32Array(count + 1));
    forEachEnd((from) => starts[from]!++);
    const all = new Int32Array(accumulate(starts));
    forEachEnd((from, to) => (all[--starts[from]!] = to));
    const seenFrom = new Int32Array(count).fill(-1);
    let kept = 0;
    for (let vertex = 0; vertex < count; vertex++) {
      const first = starts[vertex]!;
      starts[vertex] = kept;
      seenFrom[vertex] = vertex;
      for (let at = first; at < starts[vertex + 1]!; at++)
        if (seenFrom[all[at]!] !== vertex) seenFrom[(all[kept++] = all[at]!)] = vertex;
    }
    this.neighbours = all.slice(0, (starts[count] = kept));
    const extent = (axis: number): number =>
      cellVertices.reduce((most, vertex) => Math.max(most, vertices[3 * vertex + axis]!), -Infinity) -
      cellVertices.reduce((least, vertex) => Math.min(least, vertices[3 * vertex + axis]!), Infinity);
    this.diagonal = Math.hypot(extent(0), extent(1), extent(2));
  }

  /** Whether a vertex is a corner of some cell. */
  has(vertex: number): boolean {
    return this.starts[vertex + 1]! > this.starts[vertex]!;
  }

  /** The vector between two vertices, in an array that is used again. */
  edge(from: number, to: number, vertices = this.data.vertices): Float64Array {
    for (let i = 0; i < 3; i++) this.vector[i] = vertices[3 * to + i]! - vertices[3 * from + i]!;
    return this.vector;
  }
}
