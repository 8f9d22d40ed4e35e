export * from './browser.js';
export { readMesh, readMeshData } from './meshes/read-mesh.js';
export { isLeadProcess, runRanks, type RankProgram, type RunRanksOptions } from './ranks/run-ranks.js';
export { writeFileAtomically } from '@coppice/io/node';
export { TimeSeries, type TimeSeriesOptions } from './files/time-series.js';
export { checkOutput, writeMesh, writeVtu, type OutputFormat, type WriteMeshOptions } from './files/write-mesh.js';
