export type { Metric, Remeshed, RemeshOptions, RemeshReport } from './options.js';
