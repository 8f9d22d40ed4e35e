import { MAX_LEVEL } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import type { Leaves } from './leaves.js';
import { compareMarkers, type Marker } from './markers.js';

/** The last rank whose marker passes a test that, along the curve, first holds and then fails. */
function lastRankWhere(markers: readonly Marker[], test: (marker: Marker) => boolean): number {
  let [low, high] = [0, markers.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (test(markers[middle]!)) low = middle;
    else high = middle;
  }
  return low;
}

/** In a tree that this rank does not hold, the path must fit a root of one of the mesh's schemes. */
function checkElement(mesh: CoarseMesh, tree: number, path: readonly number[]): void {
  if (!Number.isInteger(tree) || tree < 0 || tree >= mesh.treeCount)
    throw new RangeError(`The mesh has no tree ${tree}`);
  const { rootTypes, childCount, firstSlot, slotType } = mesh.tables;
  const fits = (type: number): boolean =>
    path.every((child) => {
      const exists = Number.isInteger(child) && child >= 0 && child < childCount[type]!;
      type = slotType[firstSlot[type]! + child]!;
      return exists;
    });
  const known = mesh.treeTypes[mesh.localTree(tree)];
  if (path.length > MAX_LEVEL || !(known === undefined ? rootTypes.some(fits) : fits(known)))
    throw new RangeError(`Tree ${tree} has no element with the path [${path.join(', ')}]`);
}

/** The non-empty ranks from the owner of an element's first descendant to that of its last. It needs only the markers. */
export function ownersOf({ mesh, markers, offsets }: Leaves, tree: number, path: readonly number[]): number[] {
  checkElement(mesh, tree, path);
  const start = { tree, path: Uint8Array.from(path.slice(0, path.findLastIndex((child) => child > 0) + 1)) };
  // No child id is this large, so it stands for the element's end.
  const end = { tree, path: Uint8Array.from([...path, 0xff]) };
  const first = lastRankWhere(markers, (marker) => compareMarkers(marker, start) <= 0);
  const last = lastRankWhere(markers, (marker) => compareMarkers(marker, end) < 0);
  return Array.from({ length: last - first + 1 }, (_, i) => first + i).filter(
    (rank) => offsets[rank + 1]! > offsets[rank]!,
  );
}
