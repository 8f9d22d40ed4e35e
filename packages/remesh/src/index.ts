export type { Metric, Remeshed, RemeshOptions, RemeshReport } from './options.js';
export { remesh } from './remesh.js';
export { remeshSimplices, type SimplexMesh } from './remesh-simplices.js';
export { carryData } from './fields/carry-data.js';
export { buildMetric, type MetricOptions } from './metrics/build-metric.js';
export { moveNodes, type MoveOptions } from './moving/move-nodes.js';
/** @internal */
export { metricDimension } from './model/model.js';
