import type { MeshData } from '@coppice/kernel';
import { badMetric, checkMetricLength } from '../checks.js';
import { Triangulation } from '../fields/triangulation.js';
import type { Metric } from '../options.js';
import { determinant, mapEigenvalues, setIsotropic, tensorSize } from '../tensor.js';
import type { EdgeGraph } from './edge-graph.js';

/** Fills `tensor` with a metric at a point of space. `vertex` is the vertex of the metric's own mesh there, or -1. */
export type Sampler = (point: Float64Array, tensor: Float64Array, vertex: number) => void;

function check(dimension: number, tensor: Float64Array, size: number | undefined, place: () => string): void {
  if (size !== undefined) setIsotropic(dimension, tensor, 0, size > 0 ? 1 / (size * size) : NaN);
  const density = determinant(dimension, tensor, 0);
  if (!(density > 0 && density < Infinity)) throw badMetric(place(), size, tensor);
}

/** Interpolates the logarithms of tensors at a mesh's vertices. */
export function interpolating(data: MeshData, dimension: number, tensors: Float64Array): Sampler {
  const size = tensorSize(dimension);
  let background: Triangulation | undefined;
  let logs = tensors;
  return (point, tensor, vertex) => {
    if (vertex >= 0) return tensor.set(tensors.subarray(size * vertex, size * (vertex + 1)));
    if (background === undefined) {
      [background, logs] = [new Triangulation(data), tensors.slice()];
      for (let at = 0; at < logs.length; at += size) mapEigenvalues(dimension, logs, at, Math.log);
    }
    background.interpolate(background.locate(point, 0), logs, size, tensor, 0);
    mapEigenvalues(dimension, tensor, 0, Math.exp);
  };
}

/** Checks a user's metric: an array at once, and a function at each call. */
export function samplerOf(graph: EdgeGraph, metric: Metric): Sampler {
  const { data, dimension, count } = graph;
  const size = tensorSize(dimension);
  if (typeof metric === 'function') {
    const place = new Float64Array(dimension);
    const where = (): string => `(${place.join(', ')})`;
    return (point, tensor) => {
      for (let i = 0; i < dimension; i++) place[i] = point[i]!;
      const result = metric(place, tensor.fill(0));
      check(dimension, tensor, typeof result === 'number' && tensor[0] === 0 ? result : undefined, where);
    };
  }
  checkMetricLength(metric, count, dimension);
  const tensors = metric.length === count ? new Float64Array(count * size) : Float64Array.from(metric);
  for (let vertex = 0; vertex < count; vertex++) {
    const where = (): string => `vertex ${data.vertexLabels?.[vertex] ?? vertex} of ${data.source ?? 'the mesh'}`;
    const tensor = tensors.subarray(size * vertex, size * (vertex + 1));
    if (graph.has(vertex)) check(dimension, tensor, metric.length === count ? metric[vertex] : undefined, where);
    else setIsotropic(dimension, tensor, 0, 1);
  }
  return interpolating(data, dimension, tensors);
}

/** A metric at the vertices of a mesh, which `isOwn` if it is the metric's own. */
export function sampleAt(graph: EdgeGraph, sampler: Sampler, isOwn: boolean): Float64Array {
  const { data, dimension, count, diagonal } = graph;
  const size = tensorSize(dimension);
  const [tensors, tensor] = [new Float64Array(size * count), new Float64Array(size)];
  for (let vertex = 0; vertex < count; vertex++) {
    if (graph.has(vertex)) sampler(data.vertices.subarray(3 * vertex, 3 * vertex + 3), tensor, isOwn ? vertex : -1);
    else setIsotropic(dimension, tensor, 0, diagonal ** -2);
    tensors.set(tensor, size * vertex);
  }
  return tensors;
}

/** A sampler as a metric for a mesh, whose points have two coordinates if it is plane. */
export function asMetric({ data, dimension }: EdgeGraph, sampler: Sampler): Metric {
  const place = data.vertices.slice(3 * data.cellVertices[0]!, 3 * data.cellVertices[0]! + 3);
  return (point, tensor) => {
    for (let i = 0; i < dimension; i++) place[i] = point[i]!;
    sampler(place, tensor, -1);
  };
}
