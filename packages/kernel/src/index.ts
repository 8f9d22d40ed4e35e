export { isRegion, type DataArray, type GroupData, type MeshData } from './coarse/topology/mesh-data.js';
/** @internal */
export { withoutLowerCells } from './coarse/without-lower-cells.js';
/** @internal */
export { dimensionOf } from './coarse/topology/mesh-data.js';
export { SERIAL, type Communicator } from './ranks/communicator.js';
export { simulateRanks, type SimulatedCommunicator, type Traffic } from './ranks/simulate.js';
export type { NumberArray } from './arrays.js';
export type { Cell } from './leaves/cell.js';
export type { CellMarks, CellMesh, CellTest, FaceTableOptions } from './api/cell-mesh.js';
/** @internal */
export { treeCornersOf } from './leaves/cell-cursor.js';
export type { Face } from './leaves/face.js';
export { faceCornerMap } from './leaves/face-cursor.js';
export type { FaceTable } from './leaves/face-table.js';
export type { Ghosts } from './cells/ghosts.js';
export type { AdaptOptions } from './leaves/adapt.js';
export { uniform, type Forest } from './api/forest.js';
export type { Neighbour } from './tree/leaf-index.js';
export type { Overlay } from './api/overlay.js';
export { createCoarseMesh, type CoarseMesh, type CoarseMeshOptions } from './coarse/coarse-mesh.js';
export type { LayersOption } from './coarse/layers/plan-layers.js';
/** @internal */
export { splitMeshLayers } from './coarse/layers/split-layers.js';
export type { SplitLayersOptions } from './coarse/layers/split-layers.js';
export { thinCellNotes } from './api/thin-cell-notes.js';
export type { Geometry } from './coarse/geometry.js';
export type { Group } from './coarse/topology/groups.js';
export type { PluginContainer } from './coarse/registry.js';
export type { Constraints } from './cells/nodes/constraints.js';
export type { Entities, EntityParent } from './api/entities.js';
export type { NodeOptions, Nodes } from './api/nodes.js';
export type { TransitionMesh } from './api/transition-mesh.js';
export { distributeCoarseMesh } from './coarse/distribute.js';
/** @internal */
export { shareOf } from './coarse/distribute.js';
export type { MeshShare } from './coarse/parts/mesh-part.js';
/** @internal */
export { forEachFaceSide } from './api/face-sides.js';
/** @internal */
export { facesInward } from './coarse/face-sides.js';
/** @internal */
export { forEachEdgeInGroup, forEachNodeInGroup } from './api/thin-members.js';
/** @internal */
export { accumulate, entryOf, grown, IntList } from './arrays.js';
/** @internal */
export { CellChanges, type BlockVisitor } from './cells/cell-changes.js';
export { withPeriodicSides, type PeriodicMap } from './coarse/topology/periodic-sides.js';
export { inspectMesh, type MeshReport } from './query/inspect-mesh.js';
export type { MeshProblem } from './query/problems.js';
/** @internal */
export { periodicSideIn } from './api/periodic-side.js';
export type { WallOptions } from './coarse/free-surfaces.js';
export { cylinder, geometryFrom, smooth, sphere, surface, type SurfaceOptions } from './coarse/geometries.js';
export type { GeometryDescription, GeometryOption, GeometrySource, RoundSurface } from './coarse/geometry.js';
export type { LocateOptions, Locations } from './query/locate.js';
export { nearSurface } from './query/near-surface.js';
/** @internal */
export { forestFromLevels, markersEvery } from './api/from-levels.js';
/** @internal */
export type { Marker } from './leaves/markers.js';
/** @internal */
export { joinShares, wholeOfShares } from './coarse/parts/join-shares.js';
export type { CheckOptions } from './query/cell-judge.js';
export type { CellReport } from './query/inspect-cells.js';
/** @internal */
export { inspectCells } from './query/inspect-cells.js';
/** @internal */
export { treeFaults } from './query/tree-faults.js';
/** @internal */
export { latticeCounts, latticeIndex, MAX_LATTICE_ORDER } from './coarse/topology/lattice.js';
/** @internal */
export { HighOrderInterpolation } from './coarse/high-order.js';
export type { AxisMasks, DirectionalMesh, SplitOptions } from './api/directional-mesh.js';
export { isDirectional } from './api/directional-mesh.js';
/** @internal */
export { directionalFrom } from './api/directional-mesh.js';
/** @internal */
export { checkMeshData } from './coarse/topology/check-data.js';
/** @internal */
export { BoxTree, boxAround, widen } from './coarse/topology/box-tree.js';
export { Halo } from './ranks/halo.js';
export { transitionServes } from './views/check-served.js';
/** @internal */
export { compiled } from './web-assembly.js';
export type { CellMeasures } from './query/measure-cells.js';
/** @internal */
export { cellKinds } from './cells/cell-kinds.js';
