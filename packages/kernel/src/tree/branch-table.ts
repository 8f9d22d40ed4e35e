import { LimitError, MAX_CHILDREN } from '@coppice/scheme';
import { IntList } from '../arrays.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { MAX_LEAVES } from '../constants.js';
import type { ElementPath } from '../leaves/element-path.js';
import { tooManyLeaves, type Leaves } from '../leaves/leaves.js';
import type { Marker } from '../leaves/markers.js';
import type { Tables } from '../tables/tables.js';
import {
  CHILDREN,
  FOREIGN,
  GRANDPARENT,
  META,
  MIXED,
  PARENT,
  SHORT,
  SHORT_WORDS,
  REMOTE,
  FAMILY,
  childOf,
  isShort,
  levelOfBranch,
  packMeta,
  slotOfBranch,
} from './branch.js';

/** The most words of one branch and its families. */
const ROOM = CHILDREN + MAX_CHILDREN * (1 + SHORT_WORDS);

/** A forest at work: its branches in one array, laid out as `branch.ts` says. Other ranks' parts are left unsplit. */
export class BranchTable {
  words: Int32Array;
  /** The words in use. Branches lie in the order in which they were made. */
  size: number;
  /** Of this rank. It follows `split`, although the leaves' indices do not. */
  leafCount: number;
  /** The branches that have a split child. */
  readonly grandparents = new IntList(1024);
  readonly mesh: CoarseMesh;
  readonly tables: Tables;
  /** The trees in which this rank has leaves; the end is not among them. */
  readonly firstTree: number = 0;
  readonly endTree: number = 0;
  private readonly levels: Uint8Array;
  private readonly smallestFamily: number;

  /** A compact table is several times smaller, but only code that knows of compact families can read it. */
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
    this.words = new Int32Array(Math.min(this.size + this.likelyWords() + 256 * communicator.size + ROOM, FAMILY - 1));
    if (communicator.size > 1) this.markOwners(markers, offsets);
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

  /** The slot of a leaf, found among its parent's children. */
  slotOfLeaf(parent: number, leaf: number): number {
    if (parent < 0) return this.rootSlot(~parent);
    let child = 0;
    while (childOf(this.words, parent, child) !== ~leaf) child++;
    return this.tables.firstSlot[this.typeOf(parent)]! + child;
  }

  /** The branch that was made after this one, or `size`. */
  after(branch: number): number {
    if (isShort(this.words, branch)) return branch + SHORT_WORDS;
    return branch + CHILDREN + this.tables.slotChildCount[slotOfBranch(this.words, branch)]!;
  }

  /** Where the reference to an element is kept. Its parent must not be SHORT. */
  placeOf(parent: number, slot: number): number {
    return parent < 0 ? ~parent : parent + CHILDREN + this.tables.slotChild[slot]!;
  }

  /** The branch of an element, made if need be. The children of what was not split inherit its reference. */
  split(parent: number, slot: number): number {
    const place = this.placeOf(parent, slot);
    const reference = this.words[place]!;
    if (reference > 0 && reference < FAMILY) return reference;
    const branch = this.size;
    const children = this.tables.slotChildCount[slot]!;
    const words = this.makeRoom();
    this.size += CHILDREN + children;
    words[place] = branch;
    words[branch + PARENT] = parent;
    words[branch + META] = packMeta(slot, parent < 0 ? 0 : levelOfBranch(words, parent) + 1);
    for (let child = 0; child < children; child++)
      words[branch + CHILDREN + child] = reference < 0 ? reference : ~(reference - FAMILY + child);
    if (parent > 0) this.noteGrandparent(parent);
    if (reference < 0 && ~reference < REMOTE) this.leafCount += children - 1;
    if (this.leafCount > MAX_LEAVES) throw tooManyLeaves(MAX_LEAVES);
    return branch;
  }

  /** A positive number for a root that is split, to be passed to `child`; otherwise ~index, as there. */
  root(tree: number): number {
    return this.words[tree]!;
  }

  /** A positive number for a child that is split too; otherwise ~index, where the index is a leaf's unless it has a `remoteOwner`. */
  child(branch: number, child: number): number {
    return childOf(this.words, branch, child);
  }

  /** The other rank that owns the element with this index, or a negative number for a leaf that the table has. */
  remoteOwner(index: number): number {
    return index - REMOTE;
  }

  /** Visits the local and the ghost leaves of some trees in curve order. The table must not be compact. */
  forEachLeaf(firstTree: number, endTree: number, visit: (leaf: number, parent: number, slot: number) => void): void {
    const { slotChildCount, slotBelow } = this.tables;
    const descend = (reference: number, parent: number, slot: number): void => {
      if (reference < 0 && ~reference < REMOTE) visit(~reference, parent, slot);
      for (let child = 0; reference > 0 && child < slotChildCount[slot]!; child++)
        descend(childOf(this.words, reference, child), reference, slotBelow[slot]! + child);
    };
    for (let tree = firstTree; tree < endTree; tree++) descend(this.words[tree]!, ~tree, this.rootSlot(tree));
  }

  /** Splits all ancestors of an element, and returns its parent. */
  graft({ heldTree, slots, level }: ElementPath): number {
    let parent = ~heldTree;
    for (let above = 0; above < level; above++) parent = this.split(parent, slots[above]!);
    return parent;
  }

  /** The local leaf that holds a marker. */
  leafAt({ tree, path }: Marker): number {
    let [reference, level] = [this.words[this.mesh.localTree(tree)]!, 0];
    while (reference > 0) reference = childOf(this.words, reference, path[level++] ?? 0);
    return ~reference;
  }

  /** The union of `masks[slot]` over the split children of a grandparent. */
  splitChildren(branch: number, masks: Int32Array): number {
    const { words } = this;
    const own = slotOfBranch(words, branch);
    let union = 0;
    const first = this.tables.slotBelow[own]!;
    for (let child = 0, count = this.tables.slotChildCount[own]!; child < count; child++) {
      // A reference to a branch is positive, and no jump is needed to tell.
      union |= masks[first + child]! & ~(words[branch + CHILDREN + child]! >> 31);
    }
    return union;
  }

  private noteGrandparent(branch: number): void {
    if ((this.words[branch + META]! & GRANDPARENT) !== 0) return;
    this.words[branch + META]! |= GRANDPARENT;
    this.grandparents.push(branch);
  }

  /** Splits down to every marker, so that each remote element has one owner. */
  private markOwners(markers: readonly Marker[], offsets: Float64Array): void {
    const { mesh, tables } = this;
    const filled = Array.from({ length: markers.length - 1 }, (_, rank) => rank).filter(
      (rank) => offsets[rank + 1]! > offsets[rank]!,
    );
    for (let tree = 0, next = 0; tree < mesh.heldTreeCount; tree++) {
      const startsBy = ({ tree: start, path }: Marker): boolean =>
        start + Math.sign(path.length) <= mesh.globalTree(tree);
      while (next < filled.length && startsBy(markers[filled[next]!]!)) next++;
      this.words[tree] = ~(REMOTE + filled[next - 1]!);
    }
    for (const rank of filled) {
      const { tree: globalTree, path } = markers[rank]!;
      const tree = mesh.localTree(globalTree);
      if (tree < 0) continue;
      let [parent, slot] = [~tree, this.rootSlot(tree)];
      path.forEach((child, level) => {
        parent = this.split(parent, slot);
        this.words[parent + META]! |= MIXED | FOREIGN;
        this.words.fill(
          ~(REMOTE + rank),
          parent + CHILDREN + child + Number(level < path.length - 1),
          this.after(parent),
        );
        slot = tables.slotBelow[slot]! + child;
      });
    }
  }

  /** Enters the leaves of an element that may be shared with other ranks. Returns the next leaf. */
  private fillFrom(place: number, parent: number, slot: number, level: number, path: Uint8Array, leaf: number): number {
    const { words, levels, tables } = this;
    const branch = words[place]!;
    if (branch <= 0) {
      if (levels[leaf] === level) {
        words[place] = ~leaf;
        return leaf + 1;
      }
      if (parent > 0) this.noteGrandparent(parent);
      return this.fill(place, parent, slot, level, leaf);
    }
    words[branch + META]! &= ~FOREIGN;
    const first = path[level] ?? 0;
    for (let child = first; branch + CHILDREN + child < this.after(branch) && leaf < levels.length; child++) {
      const below = tables.slotBelow[slot]! + child;
      leaf = this.fillFrom(branch + CHILDREN + child, branch, below, level + 1, child === first ? path : NO_PATH, leaf);
    }
    return leaf;
  }

  /** Whether the split element whose leaves start here has no grandchild. */
  private isFamily(children: number, level: number, leaf: number): boolean {
    // A split child would put a run of deeper leaves here, too long to hide between these probes.
    let probe = children - 1;
    while (probe >= 0 && this.levels[leaf + probe] === level + 1) probe -= this.smallestFamily;
    return probe < 0;
  }

  /** Makes the branch of an element that is split and wholly local. Returns the next leaf. */
  private fill(place: number, parent: number, slot: number, level: number, leaf: number): number {
    const { levels, compact } = this;
    const { slotChildCount, slotBelow } = this.tables;
    let words = this.makeRoom();
    const branch = this.size;
    const first = branch + CHILDREN;
    const end = first + slotChildCount[slot]!;
    let size = end;
    let isGrandparent = false;
    words[place] = branch;
    words[branch + PARENT] = parent;
    words[branch + META] = packMeta(slot, level);
    for (let child = first, below = slotBelow[slot]!; child < end; child++, below++) {
      if (levels[leaf] === level + 1) {
        words[child] = ~leaf++;
        continue;
      }
      isGrandparent = true;
      const count = slotChildCount[below]!;
      if (!this.isFamily(count, level + 1, leaf)) {
        this.size = size;
        leaf = this.fill(child, branch, below, level + 1, leaf);
        words = this.makeRoom();
        size = this.size;
        continue;
      }
      if (compact) words[child] = FAMILY + leaf;
      else {
        // Families are so many that it pays to spare the call.
        words[child] = size;
        words[size + PARENT] = branch;
        words[size + META] = packMeta(below, level + 1) | SHORT;
        words[size + CHILDREN] = ~leaf;
        size += SHORT_WORDS;
      }
      leaf += count;
    }
    if (isGrandparent) this.noteGrandparent(branch);
    else if (!compact) {
      words[branch + META]! |= SHORT;
      size = branch + SHORT_WORDS;
      words.fill(0, size, end);
    }
    this.size = size;
    return leaf;
  }

  /** A guess that leaves room for balance. A true bound would be far larger, and large arrays set off garbage collection. */
  private likelyWords(): number {
    const perBranch = (count: number): number => 0.4 * (CHILDREN + count) + (this.compact ? 0 : 0.4 * SHORT_WORDS);
    const perLeaf = Array.from(this.tables.childCount, (count) => perBranch(count) / Math.max(count - 1, 1));
    return Math.ceil(this.levels.length * Math.max(...perLeaf));
  }

  private makeRoom(): Int32Array {
    if (this.size + ROOM <= this.words.length) return this.words;
    if (this.size + ROOM >= FAMILY) throw tableTooLarge(this.leafCount);
    const larger = new Int32Array(Math.min(Math.ceil(1.5 * this.size) + ROOM, FAMILY - 1));
    larger.set(this.words);
    return (this.words = larger);
  }
}

function tableTooLarge(leaves: number): LimitError {
  return new LimitError('cells', `This step cannot take ${leaves} leaves on one rank. Refine less, or use more ranks.`);
}

const NO_PATH = new Uint8Array(0);
