import { InputError, MAX_CHILDREN } from '@coppice/scheme';
import { IntList } from '../arrays.js';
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
  ROW,
  ROW_WORDS,
  STUB,
  TWIG,
  childOf,
  isRow,
  levelOfBranch,
  packMeta,
  slotOfBranch,
} from './branch.js';
import { tooManyLeaves, type Leaves } from './leaves.js';
import type { Marker } from './markers.js';

/** The most words of one branch and its twigs. */
const ROOM = CHILDREN + MAX_CHILDREN * (1 + ROW_WORDS);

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
    this.words = new Int32Array(Math.min(this.size + this.likelyWords() + 256 * communicator.size + ROOM, TWIG - 1));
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

  /** The slot of a leaf, given its home. */
  slotOfLeaf(home: number, leaf: number): number {
    if (home < 0) return this.rootSlot(~home);
    let child = 0;
    while (childOf(this.words, home, child) !== ~leaf) child++;
    return this.tables.firstSlot[this.typeOf(home)]! + child;
  }

  /** The branch that was made after this one, or `size`. */
  after(branch: number): number {
    if (isRow(this.words, branch)) return branch + ROW_WORDS;
    return branch + CHILDREN + this.tables.slotChildCount[slotOfBranch(this.words, branch)]!;
  }

  /** Where the reference to an element is kept. Its home is its parent's branch, which is no row, or ~tree. */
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
    const words = this.makeRoom();
    this.size += CHILDREN + children;
    words[place] = branch;
    words[branch + PARENT] = home;
    words[branch + META] = packMeta(slot, home < 0 ? 0 : levelOfBranch(words, home) + 1);
    for (let child = 0; child < children; child++)
      words[branch + CHILDREN + child] = reference < 0 ? reference : ~(reference - TWIG + child);
    if (home > 0) this.noteFork(home);
    if (reference < 0 && ~reference < STUB) this.leafCount += children - 1;
    if (this.leafCount > MAX_LEAVES) throw tooManyLeaves(MAX_LEAVES);
    return branch;
  }

  /** The reference to an element. A compact twig gets its words first. */
  open(home: number, slot: number): number {
    const reference = home < 0 ? this.words[~home]! : childOf(this.words, home, this.tables.slotChild[slot]!);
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
    while (reference > 0) reference = childOf(this.words, reference, path[level++] ?? 0);
    return { reference, level };
  }

  /** The union of `masks[slot]` over the split children of a fork. */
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

  /** Whether the split element whose leaves start here has no grandchild. */
  private isTwig(children: number, level: number, leaf: number): boolean {
    // A split child would put a run of deeper leaves here, too long to hide between these probes.
    let probe = children - 1;
    while (probe >= 0 && this.levels[leaf + probe] === level + 1) probe -= this.smallestFamily;
    return probe < 0;
  }

  /** Makes the branch of an element that is split and wholly local. Returns the next leaf. */
  private fill(place: number, home: number, slot: number, level: number, leaf: number): number {
    const { levels, compact } = this;
    const { slotChildCount, slotBelow } = this.tables;
    let words = this.makeRoom();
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
      if (!this.isTwig(count, level + 1, leaf)) {
        this.size = size;
        leaf = this.fill(child, branch, below, level + 1, leaf);
        words = this.makeRoom();
        size = this.size;
        continue;
      }
      if (compact) words[child] = TWIG + leaf;
      else {
        // Twigs are so many that it pays to spare the call.
        words[child] = size;
        words[size + PARENT] = branch;
        words[size + META] = packMeta(below, level + 1) | ROW;
        words[size + CHILDREN] = ~leaf;
        size += ROW_WORDS;
      }
      leaf += count;
    }
    if (isFork) this.noteFork(branch);
    else if (!compact) {
      words[branch + META]! |= ROW;
      size = branch + ROW_WORDS;
      words.fill(0, size, end);
    }
    this.size = size;
    return leaf;
  }

  /** Mostly enough, also for the branches that balance adds. A bound would be far larger, and the collector runs by size. */
  private likelyWords(): number {
    const perBranch = (count: number): number => 0.4 * (CHILDREN + count) + (this.compact ? 0 : 0.4 * ROW_WORDS);
    const perLeaf = Array.from(this.tables.childCount, (count) => perBranch(count) / (count - 1));
    return Math.ceil(this.levels.length * Math.max(...perLeaf));
  }

  private makeRoom(): Int32Array {
    if (this.size + ROOM <= this.words.length) return this.words;
    if (this.size + ROOM >= TWIG) throw tableTooLarge(this.leafCount);
    const larger = new Int32Array(Math.min(Math.ceil(1.5 * this.size) + ROOM, TWIG - 1));
    larger.set(this.words);
    return (this.words = larger);
  }
}

function tableTooLarge(leaves: number): InputError {
  return new InputError(`This step cannot take ${leaves} leaves on one rank. Refine less, or use more ranks.`);
}

const NO_PATH = new Uint8Array(0);
