import { MAX_LEVEL } from '@coppice/scheme';
import type { Communicator } from '../ranks/communicator.js';
import type { ElementPath } from './element-path.js';

/** A place on the curve: the start of an element, given by the coarsest element that starts there. */
export interface Marker {
  /** The number that all ranks know. */
  readonly tree: number;
  /** Child ids from the root; the last is not 0. */
  readonly path: Uint8Array;
}

export function markerOf(element: ElementPath): Marker {
  let depth = element.level;
  while (depth > 0 && element.childIdAt(depth) === 0) depth--;
  const path = Uint8Array.from({ length: depth }, (_, above) => element.childIdAt(above + 1));
  return { tree: element.mesh.globalTree(element.heldTree), path };
}

export function moveToMarker(element: ElementPath, { tree, path }: Marker): void {
  element.toRoot(element.mesh.localTree(tree));
  for (const child of path) element.toChild(child);
}

export function compareMarkers(a: Marker, b: Marker): number {
  if (a.tree !== b.tree) return a.tree - b.tree;
  for (let i = 0; i < a.path.length && i < b.path.length; i++)
    if (a.path[i] !== b.path[i]) return a.path[i]! - b.path[i]!;
  return a.path.length - b.path.length;
}

export function sameMarkers(a: readonly Marker[], b: readonly Marker[]): boolean {
  return a === b || a.every((marker, rank) => compareMarkers(marker, b[rank]!) === 0);
}

const MARKER_BYTES = 8 + MAX_LEVEL + 2;

export function encodeMarkers(markers: readonly Marker[]): Uint8Array {
  const bytes = new Uint8Array(markers.length * MARKER_BYTES);
  markers.forEach(({ tree, path }, i) => {
    new DataView(bytes.buffer).setFloat64(i * MARKER_BYTES, tree, true);
    bytes[i * MARKER_BYTES + 8] = path.length;
    bytes.set(path, i * MARKER_BYTES + 9);
  });
  return bytes;
}

export function decodeMarkers(bytes: Uint8Array): Marker[] {
  const markers: Marker[] = [];
  for (let at = 0; at < bytes.length; at += MARKER_BYTES) {
    const tree = new DataView(bytes.buffer, bytes.byteOffset).getFloat64(at, true);
    markers.push({ tree, path: bytes.subarray(at + 9, at + 9 + bytes[at + 8]!) });
  }
  return markers;
}

/** Every rank's marker, and one past the last tree. An empty rank gives none, and gets the next rank's. */
export function gatherMarkers(communicator: Communicator, own: Marker | undefined, treeCount: number): Marker[] {
  const given = communicator.allGather(encodeMarkers(own === undefined ? [] : [own]));
  const markers: Marker[] = [
    ...given.map((bytes) => decodeMarkers(bytes)[0]!),
    { tree: treeCount, path: new Uint8Array() },
  ];
  for (let rank = given.length - 1; rank >= 0; rank--) markers[rank] ??= markers[rank + 1]!;
  return markers;
}
