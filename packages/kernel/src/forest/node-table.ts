import { grown } from '../arrays.js';
import type { ElementPath } from '../cells/element-path.js';
import type { CoarseMesh } from '../mesh/coarse-mesh.js';
import type { Tables } from '../tables/tables.js';
import {
  CHILDREN,
  FOREIGN,
  MAX_LEAVES,
  META,
  MIXED,
  PARENT,
  STUB,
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
  readonly mesh: CoarseMesh;
  readonly tables: Tables;
  /** The trees in which this rank has leaves; the end is not among them. */
  readonly firstTree: number = 0;
  readonly endTree: number = 0;
  private readonly levels: Uint8Array;

  /** `room` is the factor by which the table may grow before it has to be copied. */
  constructor({ mesh, communicator, levels, markers, offsets }: Leaves, room: number = 1) {
    this.mesh = mesh;
    this.tables = mesh.tables;
    this.levels = levels;
    this.leafCount = levels.length;
    this.size = mesh.heldTreeCount;
    const wordsPerLeaf = Math.max(...Array.from(mesh.tables.childCount, (count) => (CHILDREN + count) / (count - 1)));
    const needed = Math.ceil(levels.length * wordsPerLeaf) + 8192;
    const spare = Math.ceil((room - 1) * needed) + 256 * (communicator.size - 1);
    if (this.size + needed >= 2 ** 31) throw tooManyLeaves(Math.floor(2 ** 31 / wordsPerLeaf));
    this.words = new Int32Array(Math.min(2 ** 31 - 1, this.size + needed + spare));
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
    return branch + CHILDREN + this.tables.childCount[this.typeOf(branch)]!;
  }

  /** Where the reference to an element is kept. Its home is its parent's branch, or ~tree. */
  placeOf(home: number, slot: number): number {
    return home < 0 ? ~home : home + CHILDREN + this.tables.slotChild[slot]!;
  }

  /** The branch of an element, made if need be. New children refer to what their parent did. */
  split(home: number, slot: number): number {
    const place = this.placeOf(home, slot);
    const reference = this.words[place]!;
    if (reference > 0) return reference;
    const branch = this.size;
    const children = this.tables.childCount[this.tables.slotType[slot]!]!;
    this.size += CHILDREN + children;
    if (this.size > this.words.length) this.words = grown(this.words, this.size);
    const { words } = this;
    words[place] = branch;
    words[branch + PARENT] = home;
    words[branch + META] = packMeta(slot, home < 0 ? 0 : levelOfBranch(words, home) + 1);
    for (let child = 0; child < children; child++) words[branch + CHILDREN + child] = reference;
    if (~reference < STUB) this.leafCount += children - 1;
    if (this.leafCount > MAX_LEAVES || this.size >= 2 ** 31) throw tooManyLeaves(Math.min(this.leafCount, MAX_LEAVES));
    return branch;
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

  /** The levels of this rank's leaves, in curve order. */
  toLevels(): Uint8Array {
    const levels = new Uint8Array(this.leafCount);
    for (let tree = this.firstTree, leaf = 0; tree < this.endTree; tree++) {
      const root = this.words[tree]!;
      leaf = root > 0 ? this.writeLevels(root, 1, levels, leaf) : leaf + 1;
    }
    return levels;
  }

  private writeLevels(branch: number, level: number, levels: Uint8Array, leaf: number): number {
    const { words } = this;
    for (let place = branch + CHILDREN, end = this.after(branch); place < end; place++) {
      const reference = words[place]!;
      if (reference > 0) leaf = this.writeLevels(reference, level + 1, levels, leaf);
      else if (~reference < STUB) levels[leaf++] = level;
    }
    return leaf;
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
      if (levels[leaf] !== level) return this.fill(place, home, slot, level, leaf);
      words[place] = ~leaf;
      return leaf + 1;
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
    const { words, levels, tables } = this;
    const branch = this.size;
    const children = tables.childCount[tables.slotType[slot]!]!;
    this.size = branch + CHILDREN + children;
    words[place] = branch;
    words[branch + PARENT] = home;
    words[branch + META] = packMeta(slot, level);
    for (let child = 0; child < children; child++) {
      if (levels[leaf] === level + 1) words[branch + CHILDREN + child] = ~leaf++;
      else leaf = this.fill(branch + CHILDREN + child, branch, tables.slotBelow[slot]! + child, level + 1, leaf);
    }
    return leaf;
  }
}

const NO_PATH = new Uint8Array(0);
