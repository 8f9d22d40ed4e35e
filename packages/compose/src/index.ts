export { extractRegion } from './extract-region.js';
export { extrude, revolve, type RevolveOptions } from './extrude.js';
export type { SweepOptions } from './layers.js';
export { mergeMeshes, type MergeOptions } from './merge.js';
export { meshOfCells, type MeshOfCellsOptions } from './mesh-of-cells.js';
export type { ComposeOptions, Part } from './part.js';
export { transformMesh, type Transform } from './transform.js';
