// Metric remeshing. The table loads this module on first use.
import { sizeFunction } from '@coppice/adapt';
import type { CoarseMesh, MeshData } from '@coppice/facade';
import { buildMetric, carryData, moveNodes, remesh, type Metric, type Remeshed } from '@coppice/remesh';
import { Handle, type Value } from '../operation.js';
import { operation, type Operations } from './define.js';
import { dataArray, dataOf, meshDataValue, meshOrArrays } from './mesh-data.js';
import { handleOf, rows } from './objects.js';
import {
  either,
  isText,
  listOf,
  oneOf,
  optional,
  options,
  real,
  reals,
  text,
  whole,
  type Parameter,
} from './parameters.js';

/** For the argument `mesh`: one size, an expression in x, y and z, a size or tensor for each vertex, or a built metric. */
const metric: Parameter<Metric> = (value, name, earlier) => {
  if (typeof value === 'number') return () => value;
  if (typeof value === 'string') return sizeFunction(value, dataOf(earlier['mesh'] as CoarseMesh | MeshData));
  return (value instanceof Handle ? handleOf<Metric>('metric') : reals)(value, name, earlier);
};

const keep = optional(listOf(text));
export const REMESH_OPTIONS = { keep, ...options({ angle: real, maxCells: real }) };
export const METRIC_OPTIONS = {
  ...REMESH_OPTIONS,
  ...options({ criterion: oneOf('hessian', 'edges'), norm: real, curvature: real, targetCells: real }),
  ...options({ minSize: real, maxSize: real, maxAspect: real, gradation: either(isText, oneOf('none'), real) }),
};

/** The new mesh has the input's cell and point data. */
function remeshedValue(input: MeshData, result: Remeshed): Value {
  const width = result.metric.length / (result.mesh.vertices.length / 3);
  return { ...result, mesh: meshDataValue(carryData(input, result)), metric: rows(result.metric, width) };
}

export const REMESHING_OPERATIONS: Operations = {
  buildMetric: operation(
    { mesh: meshOrArrays, ...options({ metrics: listOf(metric), fields: listOf(dataArray) }), ...METRIC_OPTIONS },
    ({ mesh, ...rest }, context) => new Handle('metric', buildMetric(mesh, { ...rest, ...context })),
  ),
  remesh: operation({ mesh: meshOrArrays, metric, passes: optional(whole), ...REMESH_OPTIONS }, (args, context) =>
    remeshedValue(dataOf(args.mesh), remesh(args.mesh, args.metric, { ...args, ...context })),
  ),
  moveNodes: operation({ mesh: meshOrArrays, metric, passes: optional(whole), keep }, (args, { onNote }) =>
    remeshedValue(dataOf(args.mesh), moveNodes(dataOf(args.mesh), args.metric, { ...args, onNote })),
  ),
};
