import { checkMeshData, type MeshData } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { checkOption } from '../checks.js';
import { entry, meanLength } from '../metrics/algebra.js';
import { EdgeGraph } from '../metrics/edge-graph.js';
import { sampleAt, samplerOf, type Sampler } from '../metrics/sampler.js';
import type { Metric, Remeshed, RemeshOptions, RemeshReport } from '../options.js';
import { squaredLength, tensorSize } from '../tensor.js';
import { Corners } from './corners.js';
import { freedomOf } from './freedom.js';

/** Options of `moveNodes`. */
export interface MoveOptions extends Pick<RemeshOptions, 'keep' | 'onProgress' | 'onNote'> {
  /** The most sweeps over the nodes. The default is 100. */
  readonly passes?: number | undefined;
}

/** No move takes a corner's scaled Jacobian below this, or lowers one that is there already. */
const LEAST_JACOBIAN = 0.05;
/** The mesh is at rest when no node moves by this share of its shortest edge. */
const AT_REST = 1e-3;

/** Tam 1998: each edge is a spring whose stiffness is its length in the metric over its plain length. */
class Springs {
  readonly vertices: Float64Array;
  readonly tensors: Float64Array;
  readonly corners: Corners;
  private readonly size: number;
  /** The corners that each vertex takes part in, as linked lists of places in `corners.frames`. */
  private readonly first: Int32Array;
  private readonly next: Int32Array;
  private readonly pull = new Float64Array(3);
  private readonly step = new Float64Array(3);
  private readonly home = new Float64Array(3);
  private readonly middle = new Float64Array(3);
  private readonly tensor: Float64Array;
  private readonly floors: Float64Array;

  constructor(
    private readonly graph: EdgeGraph,
    private readonly sampler: Sampler,
    private readonly freedom: Float64Array,
    /** Whether the metric may have features between the nodes, so that edges are sampled in their middles too. */
    private readonly isFunction: boolean,
  ) {
    this.vertices = graph.data.vertices.slice();
    this.tensors = sampleAt(graph, sampler, true);
    this.size = tensorSize(graph.dimension);
    this.tensor = new Float64Array(this.size);
    const corners = (this.corners = new Corners(graph.data, this.vertices));
    this.floors = new Float64Array(corners.starts.at(-1)!).map((_, corner) =>
      Math.min(LEAST_JACOBIAN, 0.999 * corners.jacobian(corner)),
    );
    this.first = new Int32Array(graph.count).fill(-1);
    this.next = corners.frames.map((vertex, at) => {
      const earlier = this.first[vertex]!;
      this.first[vertex] = at;
      return earlier;
    });
  }

  length(a: number, b: number): number {
    const { graph, tensors, size } = this;
    const edge = graph.edge(a, b, this.vertices);
    const first = Math.sqrt(squaredLength(graph.dimension, tensors, size * a, edge));
    const last = Math.sqrt(squaredLength(graph.dimension, tensors, size * b, edge));
    if (!this.isFunction) return meanLength(first, last);
    for (let i = 0; i < 3; i++) this.middle[i] = this.vertices[3 * a + i]! + edge[i]! / 2;
    this.sampler(this.middle, this.tensor, -1);
    return (first + 4 * Math.sqrt(squaredLength(graph.dimension, this.tensor, 0, edge)) + last) / 6;
  }

  /** Moves a vertex towards where its springs balance. Returns how far, as a share of its shortest edge. */
  relax(vertex: number): number {
    const { graph, vertices, freedom, pull, step, home, size } = this;
    if (freedom[6 * vertex]! + freedom[6 * vertex + 2]! + freedom[6 * vertex + 5]! < 0.5) return 0;
    let [total, shortest] = [0, Infinity];
    pull.fill(0);
    for (let at = graph.starts[vertex]!; at < graph.starts[vertex + 1]!; at++) {
      const length = this.length(vertex, graph.neighbours[at]!);
      const edge = graph.edge(vertex, graph.neighbours[at]!, vertices);
      const plain = Math.sqrt(edge[0]! ** 2 + edge[1]! ** 2 + edge[2]! ** 2);
      for (let i = 0; i < 3; i++) pull[i]! += (length / plain) * edge[i]!;
      total += length / plain;
      shortest = Math.min(shortest, plain);
    }
    for (let i = 0; i < 3; i++) {
      home[i] = vertices[3 * vertex + i]!;
      step[i] = 0;
      for (let j = 0; j < 3; j++) step[i]! += (freedom[6 * vertex + entry(i, j)]! * pull[j]!) / total;
    }
    const share = Math.sqrt(step[0]! ** 2 + step[1]! ** 2 + step[2]! ** 2) / shortest;
    for (let part = 1; part > 0.1 && share > 1e-9; part /= 2) {
      for (let i = 0; i < 3; i++) vertices[3 * vertex + i] = home[i]! + part * step[i]!;
      if (!this.isValid(vertex)) continue;
      const tensor = this.tensors.subarray(size * vertex, size * (vertex + 1));
      this.sampler(vertices.subarray(3 * vertex, 3 * vertex + 3), tensor, -1);
      return part * share;
    }
    vertices.set(home, 3 * vertex);
    return 0;
  }

  private isValid(vertex: number): boolean {
    for (let at = this.first[vertex]!; at >= 0; at = this.next[at]!) {
      const corner = Math.floor(at / (this.corners.top + 1));
      if (!(this.corners.jacobian(corner) >= this.floors[corner]!)) return false;
    }
    return true;
  }
}

/** The number of cells is given, so edges are measured against their mean length. */
function reportOn(graph: EdgeGraph, springs: Springs): RemeshReport {
  const { corners, tensors } = springs;
  const lengths = new Float64Array(graph.neighbours.length);
  let vertices = 0;
  for (let vertex = 0; vertex < graph.count; vertex++) {
    vertices += Number(graph.has(vertex));
    for (let at = graph.starts[vertex]!; at < graph.starts[vertex + 1]!; at++)
      lengths[at] = springs.length(vertex, graph.neighbours[at]!);
  }
  const meanOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const mean = meanOf(lengths);
  const qualities = Float64Array.from(graph.data.shapes.keys())
    .filter((cell) => corners.starts[cell + 1]! > corners.starts[cell]!)
    .map((cell) => corners.quality(cell, graph.dimension, tensors));
  return {
    cells: qualities.length,
    vertices,
    idealCells: qualities.length,
    unitEdges: meanOf(lengths.map((length) => Number(length >= Math.SQRT1_2 * mean && length <= Math.SQRT2 * mean))),
    leastQuality: qualities.reduce((least, quality) => Math.min(least, quality)),
    meanQuality: meanOf(qualities),
    goodCells: meanOf(qualities.map((quality) => Number(quality > 0.8))),
  };
}

/**
 * Moves the nodes of cells of any shape so that their edges even out in a metric, whose scale does not matter. Cells and
 * groups stay as they are. Nodes slide along flat faces and straight ridges; those on curved or periodic sides stay.
 */
export function moveNodes(data: MeshData, metric: Metric, options: MoveOptions = {}): Remeshed {
  const { keep = [], passes = 100, onProgress, onNote } = options;
  const { source = 'mesh', groups = [] } = data;
  checkMeshData(data);
  checkOption('passes', passes, Number.isInteger(passes) && passes >= 1, 'a whole number, 1 or more');
  const missing = keep.find((name) => !groups.some((group) => group.name === name));
  if (missing !== undefined) throw new InputError(`${source}: there is no group "${missing}" to keep.`);
  const graph = new EdgeGraph(data);
  const springs = new Springs(graph, samplerOf(graph, metric), freedomOf(data, keep), typeof metric === 'function');
  for (let pass = 1, most = 1; pass <= passes && most > AT_REST; pass++) {
    most = 0;
    for (let vertex = 0; vertex < graph.count; vertex++)
      if (graph.has(vertex)) most = Math.max(most, springs.relax(vertex));
    onProgress?.({ pass, passes, cells: data.shapes.length });
  }

  const { vertices } = springs;
  const vertexOrigins = new Int32Array(graph.count).map((_, vertex) =>
    [0, 1, 2].every((i) => vertices[3 * vertex + i] === data.vertices[3 * vertex + i]) ? vertex : -1,
  );
  if (!vertexOrigins.includes(-1)) {
    const message = `${source}: no node has moved. Each is at rest, or is held by a curved face, a corner or a group.`;
    onNote?.({ kind: 'remark', code: 'no-effect', message });
  }
  const { midVertices, highOrder, cellData: _cells, pointData: _points, notes: _notes, ...bare } = data;
  if ((midVertices ?? highOrder) !== undefined) {
    const message = `${source}: the moved cells are of first order, so the nodes between corners are left out.`;
    onNote?.({ kind: 'loss', code: 'first-order', message });
  }
  return {
    mesh: { ...bare, vertices },
    report: reportOn(graph, springs),
    metric: springs.tensors,
    keptCells: 0,
    vertexOrigins,
    cellOrigins: Int32Array.from(data.shapes.keys()),
  };
}
