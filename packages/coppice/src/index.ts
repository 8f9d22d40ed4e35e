export * from './browser.js';
export { readMesh } from './meshes/read-mesh.js';
export { isLeadProcess, runRanks, type RankProgram, type RunRanksOptions } from './ranks/run-ranks.js';
