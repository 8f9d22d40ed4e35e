export type { DataArray, GroupData, MeshData } from './mesh/mesh-data.js';
export { SERIAL, type Communicator } from './ranks/communicator.js';
export { simulateRanks, type SimulatedCommunicator, type Traffic } from './ranks/simulate.js';
/** @internal */
export { allocateMessages, callCode, checkDestinations, mismatchError, reduceInOrder } from './ranks/collectives.js';
