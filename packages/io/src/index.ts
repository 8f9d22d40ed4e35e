export { meshDataFromJson } from './read/json.js';
export { MeshFormatError, type FilePlace } from './read/mesh-format-error.js';
export { MESH_READER, type MeshFile, type MeshReader } from './read/mesh-reader.js';
export { parseMesh } from './read/parse-mesh.js';
export { loadFormat } from './databases/formats.js';
export { meshReadersModule } from './read/readers-module.js';
export { readStl } from './read/stl.js';
export {
  MESH_WRITER,
  type FieldValues,
  type FilePart,
  type MeshWriter,
  type WriteOptions,
} from './write/mesh-writer.js';
export { placeDeck, type Deck } from './deck/deck.js';
/** @internal */
export { deferDeckNotes } from './write/deck-notes.js';
export { meshWritersModule } from './write/writers-module.js';
/** @internal */
export { encodeFiles, encodeParts, findFormat, inFile, streamParts, writersIn } from './write/encode-parts.js';
/** @internal */
export { encodeCollection, type TimeStep } from './write/vtk/pvd.js';
export type { CheckpointContents } from './checkpoint/encode-checkpoint.js';
/** @internal */
export { encodeCheckpoint } from './checkpoint/encode-checkpoint.js';
/** @internal */
export { CheckpointFile, inMemory, type RandomAccess } from './checkpoint/checkpoint-file.js';
/** @internal */
export { restoreDirectional, restoreFields, restoreForest, restorePolynomials } from './checkpoint/restore.js';
export type { SavedPolynomials } from './checkpoint/restore.js';
/** @internal */
export { gatherJson, inStep } from './write/collectives.js';
export { forestColumns } from './write/vtk/columns.js';
export { holdsCheckpoint } from './checkpoint/header.js';
/** @internal */
export { cellType, type CellType } from './cell-types/cell-type.js';
/** @internal */
export { collapsedType, hasCollapsedEdge } from './read/build/collapse.js';
/** @internal */
export { GMSH_CORNERS } from './cell-types/gmsh.js';
/** @internal */
export { Scanner } from './read/bytes/scanner.js';
/** @internal */
export { latin1, withPlainEncoding } from './read/bytes/text.js';
/** @internal */
export { CUT_OFF, quoted } from './read/mesh-format-error.js';
/** @internal */
export { lines } from './write/chunks.js';
/** @internal */
export { TextBuffer } from './write/chunks.js';
/** @internal */
export { consoleListener } from './notes.js';
/** @internal */
export { withStrayNotes } from './write/flat/losses.js';
export { readSol } from './sol.js';
/** @internal */
export { encodeSol } from './sol.js';
/** @internal */
export { RemeshedDeck } from './deck/remeshed-deck.js';
/** @internal */
export { meshArraysOf } from './write/flat/mesh-arrays.js';
/** @internal */
export { named } from './notes.js';
/** @internal */
export { blocksOfCells } from './blocks/blocks-of-cells.js';
/** @internal */
export { meshFromBlocks } from './blocks/mesh-from-blocks.js';
