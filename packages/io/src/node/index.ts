export { readMeshData, readMeshFile } from './read-mesh-data.js';
