// Holke 2018, Chapter 6. Entry p is rank p's first tree k, or -k - 1 if a lower rank has that tree too. The last
// entry is the number of trees.

/** A run of trees; the end is not in it. */
export type TreeRange = readonly [first: number, end: number];

/** The trees that a rank owns, alone or with others. */
export function ownedTrees(offsets: Int32Array, rank: number): TreeRange {
  const entry = offsets[rank]!;
  return [entry < 0 ? -entry - 1 : entry, Math.abs(offsets[rank + 1]!)];
}

/** The trees of which a rank is the lowest owner. These ranges tile the mesh. */
export function ledTrees(offsets: Int32Array, rank: number): TreeRange {
  return [Math.abs(offsets[rank]!), Math.abs(offsets[rank + 1]!)];
}
