// The layout of a branch table, which only this folder may know. The table is one Int32Array of words.
//
// A branch is an element that is split. It takes a run of words: a header, and then a reference to each child. Leaves
// take no words of their own. The table's first words refer to the roots, one per tree.
//
// A positive reference is the offset of a branch. A negative one is ~i for leaf i, where local leaves come first and
// then ghosts, or ~(REMOTE + r) for an element of which we know only that rank r owns all of it.
//
// Most branches are the parent of a family of leaves. Those leaves have consecutive indices, which allows two shorter
// forms. In an ordinary table such a branch is SHORT: it stores its first reference only. In a compact table it has no
// words at all, and its reference is FAMILY + its first leaf, until `split` is asked to spell it out.

/** Header word: the parent's branch, or ~tree for a root. A `parent` argument means the same throughout the kernel. */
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
export const GRANDPARENT = 0x4000000;
/** Flag: it holds a leaf that has changed, or that touches one. See narrow.ts. */
export const NEAR = 0x8000000;
/** Flag: it stores its first reference only. This is the sign bit, so that a shift makes a mask of it. */
export const SHORT = -0x80000000;
export const SHORT_WORDS = 4;

/** The most words of one branch and its families, of 64 children each. */
export const ROOM = 3 + 64 * 5;

export const FAMILY = 0x40000000;
export const REMOTE = 0x3f000000;

export function packMeta(slot: number, level: number): number {
  return slot | (level << 16);
}

export function slotOfBranch(words: Int32Array, branch: number): number {
  return words[branch + META]! & 0xffff;
}

export function levelOfBranch(words: Int32Array, branch: number): number {
  return (words[branch + META]! >> 16) & 0xff;
}

export function isShort(words: Int32Array, branch: number): boolean {
  return words[branch + META]! < 0;
}

/** The reference to a child of a branch, in any of its forms. */
export function childOf(words: Int32Array, branch: number, child: number): number {
  if (branch >= FAMILY) return ~(branch - FAMILY + child);
  const ifShort = words[branch + META]! >> 31;
  return words[branch + CHILDREN + (child & ~ifShort)]! - (child & ifShort);
}
