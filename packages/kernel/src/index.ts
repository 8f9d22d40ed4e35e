export type { DataArray, GroupData, MeshData } from './mesh/mesh-data.js';
export { SERIAL, type Communicator } from './ranks/communicator.js';
