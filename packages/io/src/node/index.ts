export { readMeshData, readMeshFile } from './read-mesh-data.js';
export { guardInputs } from './guard-inputs.js';
export { writeFileAtomically } from './atomic-file.js';
/** @internal */
export { inFileStep, writeParts } from './atomic-file.js';
export { checkWritable } from './output-path.js';
/** @internal */
export { writableTarget } from './output-path.js';
/** @internal */
export { writePieces } from './write-pieces.js';
/** @internal */
export { readCollection } from './read-collection.js';
/** @internal */
export { watchingDrafts } from './drafts.js';
export { isCheckpoint } from './open-checkpoint.js';
/** @internal */
export { openRandomAccess } from './open-checkpoint.js';
export { writeAllOrNone } from './all-or-none.js';
/** @internal */
export { AtomicFolder, namesFolder, writableFolder } from './atomic-folder.js';
/** @internal */
export { asInputError } from './read-mesh-data.js';
