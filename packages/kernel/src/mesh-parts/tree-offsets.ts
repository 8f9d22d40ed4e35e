import type { Marker } from '../forest/markers.js';

// Holke 2018, Chapter 6. Entry p is rank p's first tree k, or -k - 1 if a lower rank has that tree too. The last
// entry is the number of trees.

/** A run of trees; the end is not in it. */
export type TreeRange = readonly [first: number, end: number];

/** The offsets of the trees in which the ranks have leaves. */
export function treeOffsetsOf(markers: readonly Marker[], leafOffsets: Float64Array): Int32Array {
  return Int32Array.from(markers, ({ tree, path }, rank) => {
    if (path.length === 0) return tree;
    return leafOffsets[rank + 1]! > leafOffsets[rank]! ? -tree - 1 : tree + 1;
  });
}

/** The trees that a rank owns, alone or with others. */
export function ownedTrees(offsets: Int32Array, rank: number): TreeRange {
  const entry = offsets[rank]!;
  return [entry < 0 ? -entry - 1 : entry, Math.abs(offsets[rank + 1]!)];
}

/** The trees of which a rank is the lowest owner. These ranges tile the mesh. */
export function ledTrees(offsets: Int32Array, rank: number): TreeRange {
  return [Math.abs(offsets[rank]!), Math.abs(offsets[rank + 1]!)];
}
