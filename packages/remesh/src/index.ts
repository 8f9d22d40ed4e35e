export type { Metric, Remeshed, RemeshOptions, RemeshReport } from './options.js';
export { remesh } from './remesh.js';
export { remeshSimplices, type SimplexMesh } from './remesh-simplices.js';
