export { meshDataFromJson } from './read/json.js';
export { MeshFormatError, type FilePlace } from './read/mesh-format-error.js';
export { MESH_READER, type MeshFile, type MeshReader } from './read/mesh-reader.js';
export { parseMesh } from './read/parse-mesh.js';
export { meshReadersModule } from './read/readers-module.js';
export { readStl } from './read/stl.js';
