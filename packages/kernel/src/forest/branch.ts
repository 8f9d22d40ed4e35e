// A node table is one Int32Array. Its first words refer to the roots, one per tree. A branch, which is an element that
// is split, is a run of words: a header, then a reference to each child. Leaves have no words of their own.
//
// A reference is the offset of a branch if it is positive, and otherwise ~index of a leaf. Local leaves come first,
// then ghosts. An index of STUB + r stands for a part of the forest of which we know only that rank r owns it.

/** Header word: the parent's branch, or ~tree. */
export const PARENT = 0;
/** Header word: slot, level and flags. */
export const META = 1;
/** Header word: zero at first, and free for an algorithm's own use. */
export const SPARE = 2;
export const CHILDREN = 3;

/** Flag: the branch holds leaves of another rank. */
export const MIXED = 1 << 24;
/** Flag: it holds no leaf of this rank. */
export const FOREIGN = 1 << 25;

export const STUB = 2 ** 30 - 2 ** 24;
/** The most leaves of one rank. Indices and offsets stay small integers. */
export const MAX_LEAVES = 1e9;

export const packMeta = (slot: number, level: number): number => slot | (level << 16);
export const slotOfBranch = (words: Int32Array, branch: number): number => words[branch + META]! & 0xffff;
export const levelOfBranch = (words: Int32Array, branch: number): number => (words[branch + META]! >> 16) & 0xff;
