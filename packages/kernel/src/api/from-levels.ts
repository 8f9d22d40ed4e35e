import { InputError, MAX_LEVEL } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { ElementPath } from '../leaves/element-path.js';
import { LeafWalk, type Leaves } from '../leaves/leaves.js';
import { compareMarkers, gatherMarkers, markerOf, type Marker } from '../leaves/markers.js';
import { partitionAt, withMeshPart } from '../leaves/partition.js';
import type { Communicator } from '../ranks/communicator.js';
import { gatherOffsets, equalOffsets } from '../ranks/offsets.js';
import { Forest } from './forest.js';

/** @internal Where the local leaves 0, `stride`, 2 `stride`... start. */
export function markersEvery({ leaves }: Forest, stride: number): Marker[] {
  const walk = new LeafWalk(leaves);
  return Array.from({ length: Math.ceil(leaves.levels.length / stride) }, (_, i) => markerOf(walk.to(i * stride)));
}

/** Whether the local leaves fill just the stretch from this rank's marker to the next rank's. */
function tileTheirStretch({ mesh, communicator, levels, markers }: Leaves): boolean {
  if (levels.length === 0) return true;
  const [start, end] = [markers[communicator.rank]!, markers[communicator.rank + 1]!];
  const element = new ElementPath(mesh);
  element.toRoot(mesh.localTree(start.tree));
  for (const child of start.path) {
    if (child >= mesh.tables.childCount[element.kernelType]!) return false;
    element.toChild(child);
  }
  const endTree = mesh.localTree(end.path.length > 0 ? end.tree : end.tree - 1) + 1;
  for (let leaf = 0; leaf < levels.length; leaf++) {
    const level = levels[leaf]!;
    if (level < element.level || level > MAX_LEVEL || element.heldTree >= endTree) return false;
    element.descendTo(level);
    element.advance();
  }
  // The tree after a rank's last need not be one that it holds.
  return end.path.length === 0 ? element.heldTree === endTree : compareMarkers(markerOf(element), end) === 0;
}

/**
 * @internal The forest whose leaves have these levels, in curve order from `start` on; a rank with no leaves gives no
 * start. It is dealt out at `offsets`, by default evenly. Throws on all ranks unless they tile the trees. Collective.
 */
export function forestFromLevels(
  mesh: CoarseMesh,
  communicator: Communicator,
  share: { readonly start: Marker | undefined; readonly levels: Uint8Array },
  { offsets, partitionMesh }: { readonly offsets?: Float64Array | undefined; readonly partitionMesh?: boolean } = {},
): Forest {
  const { start, levels } = share;
  const markers = gatherMarkers(communicator, start, mesh.treeCount);
  const given = gatherOffsets(communicator, levels.length);
  const refusal = new InputError('The leaves do not tile the trees of the mesh.');
  const rise = markers.every((marker, rank) => {
    if (rank === 0) return marker.tree === 0 && marker.path.length === 0;
    const ordered = given[rank] === given[rank - 1] || compareMarkers(markers[rank - 1]!, marker) < 0;
    return ordered && Number.isInteger(marker.tree) && marker.path.length <= MAX_LEVEL && marker.path.at(-1) !== 0;
  });
  if (!rise) throw refusal;
  let leaves: Leaves = { mesh, communicator, levels, markers, offsets: given };
  if (mesh.part !== undefined) leaves = withMeshPart(leaves);
  if (communicator.allReduce(Float64Array.of(+tileTheirStretch(leaves)), 'min')[0] === 0) throw refusal;
  leaves = partitionAt(leaves, offsets ?? equalOffsets(given.at(-1)!, communicator.size));
  return new Forest(partitionMesh ? withMeshPart(leaves) : leaves);
}
