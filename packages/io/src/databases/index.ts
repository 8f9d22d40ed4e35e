export { encodeCgns } from './cgns/write-cgns.js';
export { encodeExodus } from './exodus/write-exodus.js';
export { loadHdf5 } from './hdf5/library.js';
export { readDatabase } from './read-database.js';
export { readXdmf } from './xdmf/read-xdmf.js';
export { encodeXdmf, encodeXdmfFiles } from './xdmf/write-xdmf.js';
