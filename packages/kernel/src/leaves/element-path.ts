import { MAX_LEVEL } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { MAX_ENTITIES } from '../constants.js';
import type { Tables } from '../tables/tables.js';

/**
 * An element, given by its tree and by the slot that leads to it on each level. Move it only by its methods, which
 * forget what was worked out for the last element.
 */
export class ElementPath {
  level = 0;
  heldTree = -1;
  readonly slots = new Int32Array(MAX_LEVEL + 2);
  readonly tables: Tables;
  /** The deepest level whose slot has not changed since geometry was last worked out; -1 in a new tree. */
  protected settled = -1;
  /** A bit for each value that a subclass has cached for this element. */
  protected cached = 0;
  private readonly slotBelow: Int32Array;
  private readonly slotIsLast: Uint8Array;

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
    if (tree === this.heldTree) return this.toAncestor(0);
    this.heldTree = tree;
    this.arrive(0, -1);
    // One step past the last tree is allowed, so that a walk need not look ahead.
    if (tree < this.mesh.treeTypes.length) this.slots[0] = this.tables.firstRootSlot + this.mesh.treeTypes[tree]!;
  }

  toChild(child: number): void {
    const level = this.level;
    this.slots[level + 1] = this.slotBelow[this.slots[level]!]! + child;
    this.arrive(level + 1, level);
  }

  toAncestor(level: number): void {
    if (level < this.level) this.arrive(level, level);
  }

  /** Goes to the next child of the same parent. */
  toSibling(): void {
    const { level } = this;
    this.slots[level]!++;
    this.arrive(level, level - 1);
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
    this.arrive(level, level - 1);
  }

  /** Advances over the leaves `from` up to `to`, the first of which starts here. */
  passOver(levels: Uint8Array, from: number, to: number): void {
    const { slots, slotIsLast } = this;
    for (let leaf = from; leaf < to; this.advance()) {
      const level = levels[leaf++]!;
      this.descendTo(level);
      let slot = slots[level]!;
      for (; slotIsLast[slot] === 0 && leaf < to && levels[leaf] === level; leaf++) slot++;
      slots[level] = slot;
    }
  }

  /** Goes back over the leaves from `to` up to `from`, the last of which ends where this element starts, and onto the first. */
  passBack(levels: Uint8Array, from: number, to: number): void {
    const { slots, slotBelow } = this;
    const { slotChild, slotChildCount } = this.tables;
    for (let leaf = from - 1; leaf >= to; leaf--) {
      let { level } = this;
      while (level > 0 && slotChild[slots[level]!] === 0) level--;
      if (level === 0) this.toRoot(this.heldTree - 1);
      else slots[level]!--;
      const unchanged = level - 1;
      for (; level < levels[leaf]!; level++)
        slots[level + 1] = slotBelow[slots[level]!]! + slotChildCount[slots[level]!]! - 1;
      this.arrive(level, unchanged);
    }
  }

  /** Ends a move that has written `slots` down to `level`, and has changed none of them down to `unchanged`. */
  arrive(level: number, unchanged: number): void {
    this.level = level;
    this.cached = 0;
    if (this.settled > unchanged) this.settled = unchanged;
  }

  childIdAt(level: number): number {
    return this.tables.slotChild[this.slots[level]!]!;
  }

  /** The smallest entity of the tree that holds an entity of this element. */
  treeEntity(entity: number): number {
    const { parentEntity } = this.tables;
    for (let level = this.level; level > 0; level--) entity = parentEntity[this.slots[level]! * MAX_ENTITIES + entity]!;
    return entity;
  }
}
