import { ElementPath } from './element-path.js';
import { LeafWalk, type Leaves } from './leaves.js';
import { decodeMarkers, encodeMarkers, markerOf, moveToMarker, type Marker } from './markers.js';

/** The markers of some local leaves, given in ascending order, by a walk back from this rank's end. */
function walkBackwards({ mesh, communicator, levels, markers }: Leaves, wanted: readonly number[]): Marker[] {
  if (wanted.length === 0) return [];
  const cursor = new ElementPath(mesh);
  const end = markers[communicator.rank + 1]!;
  // The next rank's first tree need not be held, but this rank's last is.
  if (end.path.length > 0) moveToMarker(cursor, end);
  else cursor.toRoot(mesh.localTree(end.tree - 1) + 1);
  let leaf = levels.length;
  const found = wanted.toReversed().map((start) => {
    cursor.passBack(levels, leaf, (leaf = start));
    return markerOf(cursor);
  });
  return found.toReversed();
}

/**
 * The markers at new offsets. Each is found by the rank that has its leaf now, from the nearer end of its leaves. So a
 * partition that moves few leaves walks over few.
 */
export function markersAt(leaves: Leaves, offsets: Float64Array): Marker[] {
  const { communicator, levels } = leaves;
  const first = leaves.offsets[communicator.rank]!;
  const own = Array.from(offsets, (offset) => offset - first).filter((leaf) => leaf >= 0 && leaf < levels.length);
  const early = own.filter((leaf) => 2 * leaf <= levels.length);
  const walk = new LeafWalk(leaves);
  const found = [...early.map((leaf) => markerOf(walk.to(leaf))), ...walkBackwards(leaves, own.slice(early.length))];
  const markers = communicator.allGather(encodeMarkers(found)).flatMap(decodeMarkers);
  return Array.from(offsets, (_, rank) => markers[rank] ?? leaves.markers.at(-1)!);
}
