import { LimitError } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { MAX_LEAVES } from '../constants.js';
import type { ElementPath } from '../leaves/element-path.js';
import { tooManyLeaves, type Leaves } from '../leaves/leaves.js';
import type { Marker } from '../leaves/markers.js';
import type { Tables } from '../tables/tables.js';
import {
  CHILDREN,
  FAMILY,
  FOREIGN,
  META,
  MIXED,
  REMOTE,
  ROOM,
  SHORT_WORDS,
  childOf,
  isShort,
  slotOfBranch,
} from './branch.js';
import type { Host } from './loops/host.js';
import { markOwners } from './mark-owners.js';
import { roomForRules, Workspace, WorkspaceFull, type Loops } from './workspace.js';

/** A guess that leaves room for balance. A true bound would be far larger, and large arrays set off garbage collection. */
function likelyWords({ mesh, communicator, levels }: Leaves, compact: boolean): number {
  const perBranch = (count: number): number => 0.4 * (CHILDREN + count) + (compact ? 0 : 0.4 * SHORT_WORDS);
  const perLeaf = Array.from(mesh.tables.childCount, (count) => perBranch(count) / Math.max(count - 1, 1));
  const words = mesh.heldTreeCount + Math.ceil(levels.length * Math.max(...perLeaf)) + 256 * communicator.size + ROOM;
  return Math.min(words, FAMILY - 1);
}

/** A forest at work: its branches in one array, laid out as `branch.ts` says. Other ranks' parts are left unsplit. */
export class BranchTable {
  words: Int32Array = new Int32Array(0);
  /** The words in use. Branches lie in the order in which they were made. */
  size = 0;
  /** Of this rank. It follows splits, although the leaves' indices do not. */
  leafCount = 0;
  readonly mesh: CoarseMesh;
  readonly tables: Tables;
  /** The trees in which this rank has leaves; the end is not among them. */
  firstTree = 0;
  endTree = 0;
  /** NEAR once the table is narrowed to a change, and else 0. Loops pass over the branches that lack these flags. */
  focus = 0;
  private grandparentList: Int32Array = new Int32Array(0);
  private grandparentCount = 0;
  private space: Workspace;
  /** What a branch takes of `words` at least if it has a split child. */
  private readonly grandparentWords: number;

  /** A compact table is several times smaller, but only code that knows of compact families can read it. */
  constructor(leaves: Leaves, compact: boolean = false) {
    const { mesh, levels } = leaves;
    this.mesh = mesh;
    this.tables = mesh.tables;
    this.grandparentWords = CHILDREN + Math.min(...mesh.tables.childCount);
    for (let words = likelyWords(leaves, compact); ; words = Math.min(2 * words, FAMILY - 1)) {
      // Balance works on a compact table, which may then grow once without a move.
      this.space = Workspace.for(levels.length, levels.length + this.bytesFor(compact ? 2.6 * words : words));
      try {
        this.fill(leaves, compact, words);
        return;
      } catch (error) {
        if (!(error instanceof WorkspaceFull)) throw error;
      }
    }
  }

  /** The branches that have a split child. */
  private get grandparents(): Int32Array {
    return this.grandparentList.subarray(0, this.grandparentCount);
  }

  /**
   * Runs loops on the table. They may take `bytes` more of the workspace. If the table outgrows that, it moves to a larger
   * one and the action starts again, so an action that splits must bear being repeated. `size` is brought up to date at the end.
   */
  run<T>(bytes: number, calls: Partial<Host>, action: (loops: Loops, space: Workspace) => T): T {
    if (!this.space.hasRoom(bytes + roomForRules(this.tables))) this.move(this.words.length, bytes);
    for (;;) {
      try {
        return this.runOnce(calls, action);
      } catch (error) {
        if (!(error instanceof WorkspaceFull)) throw error;
        bytes = 2 * bytes + roomForRules(this.tables);
        this.move(Math.min(2 * this.size + ROOM, FAMILY - 1), bytes);
      }
    }
  }

  /** The same table, for a long life: it lets go of its workspace, of which a process can have only so many. */
  kept(): this {
    if (this.space.holds(this.words)) {
      this.space = new Workspace();
      this.allocate(this.size + ROOM);
    }
    return this;
  }

  /** Hands its memory on to a later table. It is of no more use. */
  release(): void {
    this.space.release([this.words.subarray(this.size), this.grandparentList.subarray(this.grandparentCount)]);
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

  /** Whether a branch has leaves of this rank and of another. */
  isShared(branch: number): boolean {
    return (this.words[branch + META]! & (MIXED | FOREIGN)) === MIXED;
  }

  /** The index of the first leaf of an element, given as `root` or `child` does. */
  firstLeaf(reference: number): number {
    while (reference > 0) reference = childOf(this.words, reference, 0);
    return ~reference;
  }

  /** A compact table needs the element's slot. */
  lastLeaf(reference: number, slot: number = reference > 0 ? slotOfBranch(this.words, reference) : 0): number {
    const { slotChildCount, slotBelow } = this.tables;
    while (reference > 0) {
      const last = slotChildCount[slot]! - 1;
      reference = childOf(this.words, reference, last);
      slot = slotBelow[slot]! + last;
    }
    return ~reference;
  }

  /** Visits the local and the ghost leaves of some trees in curve order, but for the branches that `skips` picks. The table must not be compact. */
  forEachLeaf(
    firstTree: number,
    endTree: number,
    visit: (leaf: number, parent: number, slot: number) => void,
    skips?: (branch: number) => boolean,
  ): void {
    const { slotChildCount, slotBelow } = this.tables;
    const descend = (reference: number, parent: number, slot: number): void => {
      if (reference < 0 && ~reference < REMOTE) visit(~reference, parent, slot);
      if (reference < 0 || skips?.(reference)) return;
      for (let child = 0; child < slotChildCount[slot]!; child++)
        descend(childOf(this.words, reference, child), reference, slotBelow[slot]! + child);
    };
    for (let tree = firstTree; tree < endTree; tree++) descend(this.words[tree]!, ~tree, this.rootSlot(tree));
  }

  /** Splits all ancestors of an element, and returns its parent. */
  graft({ split }: Loops, { heldTree, slots, level }: ElementPath): number {
    let parent = ~heldTree;
    for (let above = 0; above < level; above++) parent = split(parent, slots[above]!);
    return parent;
  }

  /** The local leaf that holds a marker. */
  leafAt({ tree, path }: Marker): number {
    let [reference, level] = [this.words[this.mesh.localTree(tree)]!, 0];
    while (reference > 0) reference = childOf(this.words, reference, path[level++] ?? 0);
    return ~reference;
  }

  /** What a workspace needs for a table of so many words, and for a few runs. */
  private bytesFor(words: number): number {
    return 4 * words * (1 + 1 / this.grandparentWords) + this.mesh.heldTreeCount + 3 * roomForRules(this.tables);
  }

  private allocate(capacity: number): void {
    const [words, grandparents] = [
      this.space.ints(capacity),
      this.space.ints(Math.ceil(capacity / this.grandparentWords)),
    ];
    words.set(this.words.subarray(0, this.size));
    grandparents.set(this.grandparents);
    this.words = words;
    this.grandparentList = grandparents;
  }

  private move(capacity: number, bytes: number): void {
    this.space = new Workspace(this.leafCount, this.bytesFor(capacity) + bytes);
    this.allocate(capacity);
  }

  private runOnce<T>(calls: Partial<Host>, action: (loops: Loops, space: Workspace) => T): T {
    let state: Loops['table'];
    const lend = (): void => {
      state.words = this.words;
      state.capacity = this.words.length;
      state.grandparents = this.grandparentList;
    };
    const catchUp = (): void =>
      void ({ size: this.size, leafCount: this.leafCount, grandparentCount: this.grandparentCount } = state);
    const growTable = (): void => {
      catchUp();
      if (this.size + ROOM >= FAMILY) throw tableTooLarge(this.leafCount);
      this.allocate(Math.min(Math.ceil(1.5 * this.size) + ROOM, FAMILY - 1));
      lend();
    };
    const refuseLeaves = (): never => {
      throw tooManyLeaves(MAX_LEAVES);
    };
    return this.space.run(this.tables, { ...calls, growTable, refuseLeaves }, (loops) => {
      const { size, leafCount, grandparentCount, focus } = this;
      state = Object.assign(loops.table, { size, leafCount, grandparentCount, focus, treeTypes: this.mesh.treeTypes });
      lend();
      try {
        return action(loops, this.space);
      } finally {
        catchUp();
      }
    });
  }

  private fill({ mesh, communicator, levels, markers, offsets }: Leaves, compact: boolean, capacity: number): void {
    this.size = this.grandparentCount = 0;
    this.allocate(capacity);
    this.size = mesh.heldTreeCount;
    this.leafCount = levels.length;
    this.runOnce({}, (loops) => {
      if (communicator.size > 1) markOwners(this, loops, markers, offsets);
      if (levels.length === 0) return;
      const { tree, path } = markers[communicator.rank]!;
      const smallestFamily = this.grandparentWords - CHILDREN;
      Object.assign(loops.source, {
        levels,
        levelCount: levels.length,
        path,
        pathLength: path.length,
        isCompact: Number(compact),
        smallestFamily,
      });
      this.firstTree = mesh.localTree(tree);
      this.endTree = loops.fillTrees(this.firstTree);
    });
  }
}

function tableTooLarge(leaves: number): LimitError {
  return new LimitError('cells', `This step cannot take ${leaves} leaves on one rank. Refine less, or use more ranks.`);
}
