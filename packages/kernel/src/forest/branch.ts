// A node table is one Int32Array. Its first words refer to the roots, one per tree. A branch, which is an element that
// is split, is a run of words: a header, then a reference to each child. Leaves have no words of their own.
//
// A reference is the offset of a branch if it is positive, and otherwise ~index of a leaf. Local leaves come first,
// then ghosts. An index of STUB + r stands for a part of the forest of which we know only that rank r owns it.
//
// A twig is a branch whose children are all leaves. Most branches are, and a local twig's leaves lie in a row. So it
// has a header and its first reference only. A compact table gives it no words at all: its reference is TWIG + the
// index of its first leaf, until `split` is asked for it, which spells all its references out.

/** Header word: the parent's branch, or ~tree. */
export const PARENT = 0;
/** Header word: slot, level and flags. */
export const META = 1;
/** Header word: zero at first, and free for an algorithm's own use. */
export const SPARE = 2;
export const CHILDREN = 3;

/** Flag: the branch holds leaves of another rank. */
export const MIXED = 0x1000000;
/** Flag: it holds no leaf of this rank. */
export const FOREIGN = 0x2000000;

/** Flag: a child of it is split too. */
export const FORK = 0x4000000;
/** Flag: it is a twig with its first reference only. This is the sign, so that a shift makes a mask of it. */
export const ROW = -0x80000000;
export const ROW_WORDS = 4;

export const TWIG = 0x40000000;
export const STUB = 0x3f000000;
/** The most leaves of one rank. Indices and offsets stay small integers. */
export const MAX_LEAVES = 1e9;

export function packMeta(slot: number, level: number): number {
  return slot | (level << 16);
}

export function slotOfBranch(words: Int32Array, branch: number): number {
  return words[branch + META]! & 0xffff;
}

export function levelOfBranch(words: Int32Array, branch: number): number {
  return (words[branch + META]! >> 16) & 0xff;
}

export function isRow(words: Int32Array, branch: number): boolean {
  return words[branch + META]! < 0;
}

/** The reference to a child of any branch that has words. */
export function childOf(words: Int32Array, branch: number, child: number): number {
  const ifRow = words[branch + META]! >> 31;
  return words[branch + CHILDREN + (child & ~ifRow)]! - (child & ifRow);
}

/** The same in a compact table, which has no rows. */
export function compactChildOf(words: Int32Array, reference: number, child: number): number {
  return reference >= TWIG ? ~(reference - TWIG + child) : words[reference + CHILDREN + child]!;
}
