export * from './browser.js';
export { readMesh, readMeshData, type ReadOptions } from './meshes/read-mesh.js';
export { isLeadProcess, runRanks, type RankProgram, type RunRanksOptions } from './ranks/run-ranks.js';
export { guardInputs, checkWritable, writeAllOrNone, writeFileAtomically } from '@coppice/io/node';
export { TimeSeries, type TimeSeriesOptions } from './files/time-series.js';
export { checkOutput, writeMesh, writeVtu, type OutputFormat, type WriteMeshOptions } from './files/write-mesh.js';
export type { CheckpointContents } from '@coppice/io';
export { isCheckpoint } from '@coppice/io/node';
export { loadCheckpoint, saveCheckpoint } from './files/checkpoints.js';
export { readSurface } from './meshes/read-surface.js';
export { freeMemory } from './ranks/free-memory.js';
export {
  isFoamCase,
  readFoamCase,
  writeFoamCase,
  type FoamCase,
  type ReadFoamOptions,
  type WriteFoamOptions,
} from './files/foam-case.js';
export { loadPlugins } from './plugins/load-plugins.js';
