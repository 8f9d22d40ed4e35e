export type { DataArray, GroupData, MeshData } from './mesh/mesh-data.js';
export { SERIAL, type Communicator } from './ranks/communicator.js';
export { simulateRanks, type SimulatedCommunicator, type Traffic } from './ranks/simulate.js';
/** @internal */
export { allocateMessages, callCode, checkDestinations, mismatchError, reduceInOrder } from './ranks/collectives.js';
export type { NumberArray } from './arrays.js';
export type { Cell } from './cells/cell.js';
export type { CellMarks, CellMesh, CellTest } from './cells/cell-mesh.js';
export type { Face } from './cells/face.js';
export { faceCornerMap } from './cells/face-cursor.js';
export type { FaceTable } from './cells/face-table.js';
export type { Ghosts } from './cells/ghosts.js';
export type { AdaptOptions } from './forest/adapt.js';
export { uniform, type Forest } from './forest/forest.js';
export type { Neighbour } from './forest/leaf-index.js';
export type { Overlay } from './forest/overlay.js';
export { createCoarseMesh, type CoarseMesh, type CoarseMeshOptions } from './mesh/coarse-mesh.js';
export type { Geometry } from './mesh/geometry.js';
export type { Group } from './mesh/groups.js';
export type { PluginContainer } from './mesh/registry.js';
export type { Constraints } from './nodes/constraints.js';
export type { Nodes } from './nodes/nodes.js';
export type { TransitionMesh } from './transition/transition-mesh.js';
export { distributeCoarseMesh } from './mesh-parts/distribute.js';
/** @internal */
export { shareOf } from './mesh-parts/distribute.js';
export type { MeshShare } from './mesh-parts/mesh-part.js';
/** @internal */
export { forEachThinMember } from './cells/thin-members.js';
/** @internal */
export { accumulate, entryOf, grown, IntList } from './arrays.js';
/** @internal */
export { walkBlocks, type BlockVisitor } from './transition/block-walk.js';
/** @internal */
export { sharedRuns, type LeafRun } from './transition/leaf-run.js';
export { withPeriodicSides, type PeriodicMap } from './geometry/periodic-sides.js';
export { inspectMesh, type MeshReport } from './inspect/inspect-mesh.js';
export type { MeshProblem } from './inspect/problems.js';
/** @internal */
export { periodicSideIn } from './cells/periodic-side.js';
export { cylinder, geometryFrom, sphere, type SurfaceOptions } from './geometry/geometries.js';
export type { GeometryDescription, GeometryOption, GeometrySource, RoundSurface } from './mesh/geometry.js';
export type { LocateOptions, Locations } from './search/locate.js';
export { nearSurface } from './search/near-surface.js';
/** @internal */
export { forestFromLevels, markersEvery } from './forest/from-levels.js';
/** @internal */
export type { Marker } from './forest/markers.js';
/** @internal */
export { joinShares, wholeOfShares } from './mesh-parts/join-shares.js';
