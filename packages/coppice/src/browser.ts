export { faceCornerMap, isRegion, uniform } from '@coppice/kernel';
export type {
  AdaptOptions,
  Cell,
  CellMarks,
  CellMeasures,
  CellMesh,
  CellTest,
  CoarseMesh,
  Communicator,
  Constraints,
  DirectionalMesh,
  AxisMasks,
  SplitOptions,
  Face,
  FaceTable,
  Forest,
  Geometry,
  Ghosts,
  Group,
  LayersOption,
  MeshData,
  MeshShare,
  Neighbour,
  Entities,
  EntityParent,
  NodeOptions,
  Nodes,
  NumberArray,
  Overlay,
  TransitionMesh,
} from '@coppice/kernel';
export { InputError, LimitError, SHAPES } from '@coppice/scheme';
export type { Adjacency, Limit, Note, NoteListener, ShapeName } from '@coppice/scheme';
export { checkCells, distinctNotes, enforceStrict, inspectCells } from './meshes/check-cells.js';
export type { CellReport, CheckOptions } from '@coppice/kernel';
export { forestColumns, holdsCheckpoint, loadFormat } from '@coppice/io';
export { createContainer } from './container.js';
export { createMesh, type MeshOptions, type PlainMesh } from './meshes/create-mesh.js';
export { cellExpression, compileExpression } from './expression/expression.js';
export { distributeMesh } from './meshes/distribute-mesh.js';
export type { FieldValues, SavedPolynomials, WriteOptions } from '@coppice/io';
export { placeDeck, type Deck } from '@coppice/io';
export { encodeMesh, type EncodeOptions } from './files/encode-mesh.js';
export * from '@coppice/fields';
export type { MeshProblem, MeshReport, PeriodicMap } from '@coppice/kernel';
export { inspectMesh } from './meshes/inspect-mesh.js';
export { cylinder, geometryFrom, nearSurface, smooth, sphere, surface } from '@coppice/kernel';
export type {
  GeometryDescription,
  GeometryOption,
  GeometrySource,
  RoundSurface,
  SurfaceOptions,
  WallOptions,
} from '@coppice/kernel';
export { thinCellNotes, type SplitLayersOptions } from '@coppice/kernel';
export { splitLayers } from './meshes/split-layers.js';
export type { LocateOptions, Locations } from '@coppice/kernel';
export { decodeCheckpoint, type Checkpoint, type CheckpointOptions } from './files/decode-checkpoint.js';
export { pointAndEdgeGroups } from './meshes/thin-groups.js';
export { isDirectional } from '@coppice/kernel';
export { pluginsFrom, type Plugins } from './plugins/plugins-from.js';
