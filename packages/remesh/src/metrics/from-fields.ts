import { dimensionOf, type DataArray } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { checkField } from '../checks.js';
import { mapEigenvalues, tensorSize } from '../tensor.js';
import { addOuter, eigenvaluesOf, entry, sandwich } from './algebra.js';
import type { EdgeGraph } from './edge-graph.js';

/** Curvature below this, of a field of range 1 in a domain of size 1, is noise. */
const FLAT = 1e-6;

/** Fits gradients over the edges at each vertex: (Σ eeᵀ) g = Σ e Δu (Sari et al. 2018). */
class Gradients {
  /** By vertex: (Σ eeᵀ)⁻¹, within the tangent plane on a surface. */
  readonly inverses: Float64Array;

  constructor(
    private readonly graph: EdgeGraph,
    top: number,
  ) {
    const { dimension, count, starts, neighbours } = graph;
    const size = tensorSize(dimension);
    const inverses = (this.inverses = new Float64Array(size * count));
    for (let vertex = 0; vertex < count; vertex++) {
      for (let at = starts[vertex]!; at < starts[vertex + 1]!; at++)
        addOuter(dimension, inverses, size * vertex, graph.edge(vertex, neighbours[at]!));
      const values = eigenvaluesOf(dimension, inverses, size * vertex);
      const least = Math.max(top < dimension ? values[top]! : 0, 1e-15 * values[0]!);
      mapEigenvalues(dimension, inverses, size * vertex, (value) => (value > least ? 1 / value : 0));
    }
  }

  /** The gradients of one component of some values. */
  of(values: Float64Array, components: number, component: number): Float64Array {
    const { graph, inverses } = this;
    const { dimension, count, starts, neighbours } = graph;
    const gradients = new Float64Array(dimension * count);
    const sum = new Float64Array(3);
    for (let vertex = 0; vertex < count; vertex++) {
      sum.fill(0);
      for (let at = starts[vertex]!; at < starts[vertex + 1]!; at++) {
        const rise = values[neighbours[at]! * components + component]! - values[vertex * components + component]!;
        const edge = graph.edge(vertex, neighbours[at]!);
        for (let i = 0; i < dimension; i++) sum[i]! += edge[i]! * rise;
      }
      for (let i = 0; i < dimension; i++)
        for (let j = 0; j < dimension; j++)
          gradients[dimension * vertex + i]! += inverses[tensorSize(dimension) * vertex + entry(i, j)]! * sum[j]!;
    }
    return gradients;
  }
}

/** The gradients of each component, with each field scaled to a range of 1. */
function* scaledGradients(graph: EdgeGraph, fit: Gradients, fields: readonly DataArray[]): Generator<Float64Array> {
  for (const field of fields) {
    checkField(field, graph.count, 'vertices');
    const { name, components, values } = field;
    let range = 0;
    for (let i = 0; i < components; i++) {
      let [low, high] = [Infinity, -Infinity];
      for (let vertex = 0; vertex < graph.count; vertex++) {
        if (!graph.has(vertex)) continue;
        low = Math.min(low, values[vertex * components + i]!);
        high = Math.max(high, values[vertex * components + i]!);
      }
      // A field that is constant but for round-off has nothing to resolve.
      range = Math.max(range, high - low, 1e-6 * Math.abs(high));
    }
    if (!Number.isFinite(range)) throw new InputError(`The field "${name}" is not finite at some vertex.`);
    for (let i = 0; i < components && range > 0; i++) yield fit.of(values, components, i).map((value) => value / range);
  }
}

/** The sum of |H| over the components. */
function hessians(graph: EdgeGraph, fit: Gradients, fields: readonly DataArray[], top: number): Float64Array {
  const { dimension, count } = graph;
  const size = tensorSize(dimension);
  const sums = new Float64Array(size * count);
  const [hessian, tangents] = [new Float64Array(size), new Float64Array(size)];
  for (const gradients of scaledGradients(graph, fit, fields)) {
    const rows = Array.from({ length: dimension }, (_, i) => fit.of(gradients, dimension, i));
    for (let vertex = 0; vertex < count; vertex++) {
      for (let i = 0; i < dimension; i++)
        for (let j = 0; j <= i; j++)
          hessian[entry(i, j)] = (rows[i]![dimension * vertex + j]! + rows[j]![dimension * vertex + i]!) / 2;
      if (top < dimension) {
        tangents.set(fit.inverses.subarray(size * vertex, size * (vertex + 1)));
        const least = 1e-14 * eigenvaluesOf(dimension, tangents, 0)[0]!;
        mapEigenvalues(dimension, tangents, 0, (value) => Number(value > least));
        sandwich(dimension, tangents, hessian);
      }
      mapEigenvalues(dimension, hessian, 0, Math.abs);
      for (let i = 0; i < size; i++) sums[size * vertex + i]! += hessian[i]!;
    }
  }
  return sums;
}

/** Sari et al. 2018: the tensor that is unit for the edges, each stretched until its error |Δg·e| would be 1. */
function edgeErrors(graph: EdgeGraph, fit: Gradients, fields: readonly DataArray[], top: number): Float64Array {
  const { dimension, count, starts, neighbours, diagonal } = graph;
  const size = tensorSize(dimension);
  const squares = new Float64Array(neighbours.length);
  for (const gradients of scaledGradients(graph, fit, fields))
    for (let vertex = 0; vertex < count; vertex++)
      for (let at = starts[vertex]!; at < starts[vertex + 1]!; at++) {
        const edge = graph.edge(vertex, neighbours[at]!);
        let error = 0;
        for (let i = 0; i < dimension; i++)
          error += (gradients[dimension * neighbours[at]! + i]! - gradients[dimension * vertex + i]!) * edge[i]!;
        squares[at]! += error * error;
      }
  const tensors = new Float64Array(size * count);
  for (let vertex = 0; vertex < count; vertex++) {
    const [first, end] = [starts[vertex]!, starts[vertex + 1]!];
    // One edge on which the error happens to vanish would stretch without bound, so none counts as far below the worst.
    let worst = 0;
    for (let at = first; at < end; at++) worst = Math.max(worst, squares[at]!);
    for (let at = first; at < end; at++) {
      const edge = graph.edge(vertex, neighbours[at]!);
      const floor = (FLAT * (edge[0]! ** 2 + edge[1]! ** 2 + edge[2]! ** 2)) / diagonal ** 2;
      const error = Math.max(Math.sqrt(squares[at]!), 0.01 * Math.sqrt(worst), floor);
      addOuter(dimension, tensors, size * vertex, edge, top / (end - first) / error);
    }
    const least = top < dimension ? eigenvaluesOf(dimension, tensors, size * vertex)[top]! : 0;
    mapEigenvalues(dimension, tensors, size * vertex, (value) => (value > least ? 1 / value : 0));
  }
  return tensors;
}

/** A metric that resolves some fields on the vertices, up to a factor. */
export function fieldTensors(
  graph: EdgeGraph,
  fields: readonly DataArray[],
  { criterion, norm, maxAspect }: { criterion: 'hessian' | 'edges'; norm: number; maxAspect: number },
): Float64Array {
  const { dimension, count, diagonal } = graph;
  const top = dimensionOf(graph.data);
  const size = tensorSize(dimension);
  const tensors = (criterion === 'edges' ? edgeErrors : hessians)(graph, new Gradients(graph, top), fields, top);
  for (let at = 0; at < size * count; at += size) {
    const values = eigenvaluesOf(dimension, tensors, at);
    // The normal of a surface gets the greatest size of its plane.
    const floor = Math.max(FLAT / diagonal ** 2, values[0]! / maxAspect ** 2, values[top - 1]!);
    let product = 1;
    for (let i = 0; i < top; i++) product *= Math.max(values[i]!, floor);
    // Linn and Awruch 2013: the scaling that makes the error least in the Lp norm.
    const scale = criterion === 'edges' ? 1 : product ** (-1 / (2 * norm + top));
    mapEigenvalues(dimension, tensors, at, (value) => scale * Math.max(value, floor));
  }
  return tensors;
}
