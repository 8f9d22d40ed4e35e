import { dimensionOf, isRegion } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { drawWeights } from '../engine/metric-field.js';
import { Triangulation } from '../fields/triangulation.js';
import { determinant, squaredLength, tensorSize } from '../tensor.js';
import type { EdgeGraph } from './edge-graph.js';
import type { Sampler } from './sampler.js';

const SAMPLES = 20_000;

/** Counts the cells that a metric at a mesh's vertices asks for. */
export class CellCount {
  /** The cells that remeshing leaves as they are. A mesh without simplices counts as if it were cut into them. */
  readonly kept: number;
  private readonly mesh: Triangulation;
  private readonly isKept: Uint8Array;

  constructor(
    private readonly graph: EdgeGraph,
    keep: readonly string[],
  ) {
    const { data } = graph;
    const top = dimensionOf(data);
    this.mesh = new Triangulation(data);
    this.isKept = data.shapes.map((id) => Number(SHAPES[id]!.dimension < top || SHAPES[id]!.corners.length > top + 1));
    for (const group of data.groups ?? [])
      if (isRegion(group, top) && keep.includes(group.name)) for (const cell of group.members) this.isKept[cell] = 1;
    if (!this.isKept.includes(0)) this.isKept.fill(0);
    this.kept = this.isKept.reduce((sum, flag) => sum + flag, 0);
  }

  /** How many regular simplices of unit edges fill the rest. */
  of(tensors: Float64Array): number {
    const { mesh, graph, isKept } = this;
    const { size, corners } = mesh;
    const { dimension } = graph;
    const width = tensorSize(dimension);
    const logs = new Float64Array(graph.count).map(
      (_, at) => Math.log(determinant(dimension, tensors, width * at)) / 2,
    );
    // The density is the exponential of a linear function. The rule has a point towards each corner, and degree 2.
    const pull = 1 / Math.sqrt(size + 1);
    const own = new Float64Array(size);
    let total = 0;
    for (let simplex = 0; simplex < mesh.count; simplex++) {
      if (isKept[mesh.cellOf[simplex]!] === 1) continue;
      const content = mesh.contentOf(simplex);
      let mean = 0;
      for (let k = 0; k < size; k++) {
        const vertex = corners[size * simplex + k]!;
        own[k] = size > dimension ? logs[vertex]! : Math.log(this.contentIn(tensors, vertex, simplex) / content);
        mean += own[k]! / size;
      }
      for (let k = 0; k < size; k++) total += (content * Math.exp(mean + pull * (own[k]! - mean))) / size || 0;
    }
    return total / Math.sqrt(size / 2 ** (size - 1));
  }

  /** The same count by samples within the cells, which find what lies between the vertices. */
  sampled(sampler: Sampler): number {
    const { mesh, graph, isKept } = this;
    const { size, weights } = mesh;
    const { dimension } = graph;
    const [point, tensor] = [new Float64Array(3), new Float64Array(tensorSize(dimension))];
    const samples = Math.ceil(SAMPLES / mesh.count);
    let total = 0;
    for (let drawn = 0; drawn < samples * mesh.count; drawn++) {
      const simplex = Math.floor(drawn / samples);
      if (isKept[mesh.cellOf[simplex]!] === 1) continue;
      drawWeights(drawn + 1, weights.subarray(0, size));
      mesh.interpolate(simplex, graph.data.vertices, 3, point, 0);
      sampler(point, tensor, -1);
      total +=
        size > dimension
          ? mesh.contentOf(simplex) * Math.sqrt(determinant(dimension, tensor, 0))
          : this.contentIn(tensor, 0, simplex);
    }
    return total / samples / Math.sqrt(size / 2 ** (size - 1));
  }

  /** As `contentOf`, for a triangle or a line in space, in the tensor of a vertex. */
  private contentIn(tensors: Float64Array, vertex: number, simplex: number): number {
    const { size, corners } = this.mesh;
    const square = (from: number, to: number): number =>
      squaredLength(
        3,
        tensors,
        6 * vertex,
        this.graph.edge(corners[size * simplex + from]!, corners[size * simplex + to]!),
      );
    if (size === 2) return Math.sqrt(square(0, 1));
    return Math.sqrt(square(0, 1) * square(0, 2) - (square(0, 1) + square(0, 2) - square(1, 2)) ** 2 / 4);
  }
}
