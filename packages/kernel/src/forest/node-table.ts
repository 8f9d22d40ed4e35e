import { IntList, grown } from '../arrays.js';
import type { ElementPath } from '../cells/element-path.js';
import type { CoarseMesh } from '../mesh/coarse-mesh.js';
import type { Tables } from '../tables/tables.js';
import {
  CHILDREN,
  FOREIGN,
  FORK,
  MAX_LEAVES,
  META,
  MIXED,
  PARENT,
  STUB,
  TWIG,
  levelOfBranch,
  packMeta,
  slotOfBranch,
} from './branch.js';
import { tooManyLeaves, type Leaves } from './leaves.js';
import type { Marker } from './markers.js';

/** A forest at work: its branches in one array, laid out as `branch.ts` says. Remote parts are stubs. */
export class NodeTable {
  words: Int32Array;
  /** The words in use. Branches lie in the order in which they were made. */
  size: number;
  /** Of this rank. It follows `split`, although the leaves' indices do not. */
  leafCount: number;
  /** The branches that have a split child. */
  readonly forks = new IntList(1024);
  readonly mesh: CoarseMesh;
  readonly tables: Tables;
  /** The trees in which this rank has leaves; the end is not among them. */
  readonly firstTree: number = 0;
  readonly endTree: number = 0;
  private readonly levels: Uint8Array;
  private readonly smallestFamily: number;

  /** A compact table is several times smaller, but only code that knows of compact twigs can read it. */
  constructor(
    { mesh, communicator, levels, markers, offsets }: Leaves,
    private readonly compact: boolean = false,
  ) {
    this.mesh = mesh;
    this.tables = mesh.tables;
    this.levels = levels;
    this.smallestFamily = Math.min(...mesh.tables.childCount);
    this.leafCount = levels.length;
    this.size = mesh.heldTreeCount;
    const wordsPerLeaf = Math.max(...Array.from(mesh.tables.childCount, (count) => (CHILDREN + count) / (count - 1)));
    const needed = Math.ceil(levels.length * wordsPerLeaf) + 8192;
    // Room for stubs, ghosts and balance. Pages that are never touched cost nothing.
    const spare = communicator.size === 1 ? 0 : Math.ceil(needed / 4) + 256 * communicator.size;
    if (!compact && this.size + needed >= TWIG) throw tooManyLeaves(Math.floor(TWIG / wordsPerLeaf));
    this.words = new Int32Array(this.size + needed + spare);
    if (communicator.size > 1) this.markOwners(markers, offsets);
    if (this.size + needed > this.words.length) this.words = grown(this.words, this.size + needed);
    if (levels.length === 0) return;

    const { tree, path } = markers[communicator.rank]!;
    this.firstTree = mesh.localTree(tree);
    let leaf = this.fillFrom(this.firstTree, ~this.firstTree, this.rootSlot(this.firstTree), 0, path, 0);
    for (this.endTree = this.firstTree + 1; leaf < levels.length; this.endTree++) {
      leaf = this.fillFrom(this.endTree, ~this.endTree, this.rootSlot(this.endTree), 0, NO_PATH, leaf);
    }
  }

  rootSlot(tree: number): number {
    return this.tables.firstRootSlot + this.mesh.treeTypes[tree]!;
  }

  typeOf(branch: number): number {
    return this.tables.slotType[slotOfBranch(this.words, branch)]!;
  }

  /** The branch that was made after this one, or `size`. */
  after(branch: number): number {
    return branch + CHILDREN + this.tables.slotChildCount[slotOfBranch(this.words, branch)]!;
  }

  /** Where the reference to an element is kept. Its home is its parent's branch, or ~tree. */
  placeOf(home: number, slot: number): number {
    return home < 0 ? ~home : home + CHILDREN + this.tables.slotChild[slot]!;
  }

  /** The branch of an element, made if need be. The children of a leaf or a stub refer to what it did. */
  split(home: number, slot: number): number {
    const place = this.placeOf(home, slot);
    const reference = this.words[place]!;
    if (reference > 0 && reference < TWIG) return reference;
    const branch = this.size;
    const children = this.tables.slotChildCount[slot]!;
    this.size += CHILDREN + children;
    if (this.size > this.words.length) this.words = grown(this.words, this.size);
    const { words } = this;
    words[place] = branch;
    words[branch + PARENT] = home;
    words[branch + META] = packMeta(slot, home < 0 ? 0 : levelOfBranch(words, home) + 1);
    for (let child = 0; child < children; child++)
      words[branch + CHILDREN + child] = reference < 0 ? reference : ~(reference - TWIG + child);
    if (home > 0) this.noteFork(home);
    if (reference < 0 && ~reference < STUB) this.leafCount += children - 1;
    if (this.leafCount > MAX_LEAVES || this.size >= TWIG) throw tooManyLeaves(Math.min(this.leafCount, MAX_LEAVES));
    return branch;
  }

  /** The reference to an element. A compact twig gets its words first. */
  open(home: number, slot: number): number {
    const reference = this.words[this.placeOf(home, slot)]!;
    return reference >= TWIG ? this.split(home, slot) : reference;
  }

  /** Splits all ancestors of an element, and returns its home. */
  graft({ heldTree, slots, level }: ElementPath): number {
    let home = ~heldTree;
    for (let above = 0; above < level; above++) home = this.split(home, slots[above]!);
    return home;
  }

  /** The reference to the leaf or stub at a marker, and its level. The marker's tree must be held. */
  find({ tree, path }: Marker): { reference: number; level: number } {
    let [reference, level] = [this.words[this.mesh.localTree(tree)]!, 0];
    while (reference > 0) reference = this.words[reference + CHILDREN + (path[level++] ?? 0)]!;
    return { reference, level };
  }

  /** The union of `masks[slot]` over the split children of a branch. */
  splitChildren(branch: number, masks: Int32Array): number {
    const { words } = this;
    const own = slotOfBranch(words, branch);
    let union = 0;
    for (
      let child = 0, count = this.tables.slotChildCount[own]!, first = this.tables.slotBelow[own]!;
      child < count;
      child++
    ) {
      // A reference to a branch is positive, and no jump is needed to tell.
      union |= masks[first + child]! & ~(words[branch + CHILDREN + child]! >> 31);
    }
    return union;
  }

  /** The levels of this rank's leaves, in curve order. */
  toLevels(): Uint8Array {
    // Twigs are written four leaves at a time, and may overshoot.
    const levels = new Uint8Array(this.leafCount + 3);
    const view = new DataView(levels.buffer);
    for (let tree = this.firstTree, leaf = 0; tree < this.endTree; tree++) {
      const root = this.words[tree]!;
      if (root > 0) leaf = this.writeLevels(root, 1, view, leaf);
      else levels[leaf++] = 0;
    }
    return levels.subarray(0, this.leafCount);
  }

  private writeLevels(branch: number, level: number, levels: DataView, leaf: number): number {
    const { words } = this;
    const { slotChildCount, slotBelow } = this.tables;
    const slot = slotOfBranch(words, branch);
    const end = branch + CHILDREN + slotChildCount[slot]!;
    for (let place = branch + CHILDREN, below = slotBelow[slot]!; place < end; place++, below++) {
      const reference = words[place]!;
      if (reference < 0) {
        if (~reference < STUB) levels.setUint8(leaf++, level);
      } else if (reference < TWIG) leaf = this.writeLevels(reference, level + 1, levels, leaf);
      else {
        const first = leaf;
        leaf += slotChildCount[below]!;
        for (let at = first; at < leaf; at += 4) levels.setInt32(at, (level + 1) * 0x01010101, true);
      }
    }
    return leaf;
  }

  private noteFork(branch: number): void {
    if ((this.words[branch + META]! & FORK) !== 0) return;
    this.words[branch + META]! |= FORK;
    this.forks.push(branch);
  }

  /** Splits down to every marker, so that each stub has one owner. */
  private markOwners(markers: readonly Marker[], offsets: Float64Array): void {
    const { mesh, tables } = this;
    const filled = Array.from({ length: markers.length - 1 }, (_, rank) => rank).filter(
      (rank) => offsets[rank + 1]! > offsets[rank]!,
    );
    for (let tree = 0, next = 0; tree < mesh.heldTreeCount; tree++) {
      const startsBy = ({ tree: start, path }: Marker): boolean =>
        start + Math.sign(path.length) <= mesh.globalTree(tree);
      while (next < filled.length && startsBy(markers[filled[next]!]!)) next++;
      this.words[tree] = ~(STUB + filled[next - 1]!);
    }
    for (const rank of filled) {
      const { tree: globalTree, path } = markers[rank]!;
      const tree = mesh.localTree(globalTree);
      if (tree < 0) continue;
      let [home, slot] = [~tree, this.rootSlot(tree)];
      path.forEach((child, level) => {
        home = this.split(home, slot);
        this.words[home + META]! |= MIXED | FOREIGN;
        this.words.fill(~(STUB + rank), home + CHILDREN + child + Number(level < path.length - 1), this.after(home));
        slot = tables.slotBelow[slot]! + child;
      });
    }
  }

  /** Enters the leaves of an element that may be shared with other ranks. Returns the next leaf. */
  private fillFrom(place: number, home: number, slot: number, level: number, path: Uint8Array, leaf: number): number {
    const { words, levels, tables } = this;
    const branch = words[place]!;
    if (branch <= 0) {
      if (levels[leaf] === level) {
        words[place] = ~leaf;
        return leaf + 1;
      }
      if (home > 0) this.noteFork(home);
      return this.fill(place, home, slot, level, leaf);
    }
    words[branch + META]! &= ~FOREIGN;
    const first = path[level] ?? 0;
    for (let child = first; branch + CHILDREN + child < this.after(branch) && leaf < levels.length; child++) {
      const below = tables.slotBelow[slot]! + child;
      leaf = this.fillFrom(branch + CHILDREN + child, branch, below, level + 1, child === first ? path : NO_PATH, leaf);
    }
    return leaf;
  }

  /** Makes the branch of an element that is split and wholly local. Returns the next leaf. */
  private fill(place: number, home: number, slot: number, level: number, leaf: number): number {
    const { words, levels, compact, smallestFamily } = this;
    const { slotChildCount, slotBelow } = this.tables;
    const branch = this.size;
    const first = branch + CHILDREN;
    const end = first + slotChildCount[slot]!;
    let size = end;
    let isFork = false;
    words[place] = branch;
    words[branch + PARENT] = home;
    words[branch + META] = packMeta(slot, level);
    for (let child = first, below = slotBelow[slot]!; child < end; child++, below++) {
      if (levels[leaf] === level + 1) {
        words[child] = ~leaf++;
        continue;
      }
      isFork = true;
      const count = slotChildCount[below]!;
      // A split child would put a run of deeper leaves here, too long to hide between these probes.
      let probe = count - 1;
      while (probe >= 0 && levels[leaf + probe] === level + 2) probe -= smallestFamily;
      if (probe >= 0) {
        this.size = size;
        leaf = this.fill(child, branch, below, level + 1, leaf);
        size = this.size;
      } else if (compact) {
        words[child] = TWIG + leaf;
        leaf += count;
      } else {
        // Twigs are so many that it pays to spare the call.
        words[child] = size;
        words[size + PARENT] = branch;
        words[size + META] = packMeta(below, level + 1);
        size += CHILDREN;
        for (const last = size + count; size < last;) words[size++] = ~leaf++;
      }
    }
    this.size = size;
    if (isFork) this.noteFork(branch);
    return leaf;
  }
}

const NO_PATH = new Uint8Array(0);
