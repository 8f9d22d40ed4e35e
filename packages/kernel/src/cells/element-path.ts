import { MAX_LEVEL } from '@coppice/scheme';
import { MAX_ENTITIES } from '../constants.js';
import type { CoarseMesh } from '../mesh/coarse-mesh.js';
import type { Tables } from '../tables/tables.js';
import { PARENT, levelOfBranch, slotOfBranch } from '../forest/branch.js';

/** An element, as its tree and the slots on the way down from the root. It moves along the curve. */
export class ElementPath {
  level = 0;
  heldTree = -1;
  readonly slots = new Int32Array(MAX_LEVEL + 2);
  readonly tables: Tables;
  /** The deepest level whose slot has not changed since geometry was last worked out; -1 in a new tree. */
  protected settled = -1;
  private readonly slotBelow: Int32Array;
  private readonly slotIsLast: Uint8Array;
  /** The branches of the last `placeIn`, by level, and how deep they hold. */
  private readonly branches = new Int32Array(MAX_LEVEL + 1);
  private placedDepth = -1;

  constructor(readonly mesh: CoarseMesh) {
    this.tables = mesh.tables;
    this.slotBelow = mesh.tables.slotBelow;
    this.slotIsLast = mesh.tables.slotIsLast;
  }

  /** The element's type among those of all schemes. */
  get kernelType(): number {
    return this.tables.slotType[this.slots[this.level]!]!;
  }

  toRoot(tree: number): void {
    this.level = 0;
    if (tree === this.heldTree) return;
    this.heldTree = tree;
    this.settled = -1;
    // One step past the last tree is allowed, so that a walk need not look ahead.
    if (tree < this.mesh.treeTypes.length) this.slots[0] = this.tables.firstRootSlot + this.mesh.treeTypes[tree]!;
  }

  toChild(child: number): void {
    const level = this.level;
    this.slots[level + 1] = this.slotBelow[this.slots[level]!]! + child;
    this.level = level + 1;
    if (this.settled > level) this.settled = level;
  }

  /** Goes to the next child of the same parent. */
  toSibling(): void {
    const { level } = this;
    this.slots[level]!++;
    if (this.settled >= level) this.settled = level - 1;
  }

  /** Goes to the first descendant of that level. */
  descendTo(level: number): void {
    while (this.level < level) this.toChild(0);
  }

  /** Goes to the coarsest element that starts where this one ends. */
  advance(): void {
    const { slots, slotIsLast } = this;
    let level = this.level;
    while (slotIsLast[slots[level]!] === 1) {
      if (level === 0) return this.toRoot(this.heldTree + 1);
      level--;
    }
    slots[level]!++;
    this.level = level;
    if (this.settled >= level) this.settled = level - 1;
  }

  /** Advances over some leaves, the first of which starts here. Siblings in a row need no stores. */
  passOver(levels: Uint8Array, from: number, to: number): void {
    const { slots, slotIsLast } = this;
    for (let leaf = from; leaf < to; this.advance()) {
      const level = levels[leaf++]!;
      this.descendTo(level);
      let slot = slots[level]!;
      for (; slotIsLast[slot] === 0 && leaf < to && levels[leaf] === level; leaf++) slot++;
      // Advancing makes the cursor forget its place on this level.
      slots[level] = slot;
    }
  }

  /** Goes to an element of a node table: `home` is its parent's branch, or ~tree for a root. Do not mix with walking. */
  placeIn(words: Int32Array, home: number, slot: number): void {
    if (home < 0) {
      this.placedDepth = -1;
      return this.toRoot(~home);
    }
    const { slots, branches } = this;
    const depth = levelOfBranch(words, home);
    let level = depth;
    for (let branch = home; level > this.placedDepth || branches[level] !== branch; level--) {
      branches[level] = branch;
      slots[level] = slotOfBranch(words, branch);
      branch = words[branch + PARENT]!;
      if (branch >= 0) continue;
      this.toRoot(~branch);
      break;
    }
    if (level === depth && slots[depth + 1] === slot) level++;
    if (this.settled > level) this.settled = level;
    slots[depth + 1] = slot;
    this.level = depth + 1;
    this.placedDepth = depth;
  }

  childIdAt(level: number): number {
    return this.tables.slotChild[this.slots[level]!]!;
  }

  /** The smallest entity of the tree that holds an entity of this element. */
  treeEntity(entity: number): number {
    const { carrier } = this.tables;
    for (let level = this.level; level > 0; level--) entity = carrier[this.slots[level]! * MAX_ENTITIES + entity]!;
    return entity;
  }
}
