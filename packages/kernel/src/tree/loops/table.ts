// From levels to a branch table, and back.
import { MAX_LEAVES } from '../../constants.js';
import {
  CHILDREN,
  FAMILY,
  FOREIGN,
  GRANDPARENT,
  META,
  PARENT,
  REMOTE,
  ROOM,
  SHORT,
  SHORT_WORDS,
  levelOfBranch,
  packMeta,
  slotOfBranch,
} from '../branch.js';
import { NO_BYTES, NO_INTS } from './blanks.js';
import { host } from './host.js';
import { output } from './output.js';
import { rules } from './rules.js';

/** As in `BranchTable`. A split may move `words` and `grandparents`, so read them anew after one. */
class Table {
  words: Int32Array = NO_INTS;
  size: number = 0;
  capacity: number = 0;
  leafCount: number = 0;
  grandparents: Int32Array = NO_INTS;
  grandparentCount: number = 0;
  focus: number = 0;
  treeTypes: Uint8Array = NO_BYTES;
}

export const table = new Table();

export function isInFocus(branch: number): boolean {
  return (table.words[branch + META]! & table.focus) === table.focus;
}

/** What a table is filled from. */
class Source {
  levels: Uint8Array = NO_BYTES;
  levelCount: number = 0;
  /** The child ids that lead to the first leaf. */
  path: Uint8Array = NO_BYTES;
  pathLength: number = 0;
  isCompact: number = 0;
  smallestFamily: number = 0;
}

export const source = new Source();

export function rootSlot(tree: number): number {
  return rules.firstRootSlot + table.treeTypes[tree]!;
}

function makeRoom(): Int32Array {
  if (table.size + ROOM > table.capacity) host.growTable();
  return table.words;
}

function noteGrandparent(branch: number): void {
  const { words } = table;
  if ((words[branch + META]! & GRANDPARENT) !== 0) return;
  words[branch + META] = words[branch + META]! | GRANDPARENT;
  table.grandparents[table.grandparentCount] = branch;
  table.grandparentCount++;
}

/** The branch of an element, made if need be. The children of what was not split inherit its reference. */
export function split(parent: number, slot: number): number {
  const place = parent < 0 ? ~parent : parent + CHILDREN + rules.slotChild[slot]!;
  const reference = table.words[place]!;
  if (reference > 0 && reference < FAMILY) return reference;
  const words = makeRoom();
  const branch = table.size;
  const children = rules.slotChildCount[slot]!;
  table.size = branch + CHILDREN + children;
  words[place] = branch;
  words[branch + PARENT] = parent;
  words[branch + META] = packMeta(slot, parent < 0 ? 0 : levelOfBranch(words, parent) + 1);
  const first = reference < 0 ? reference : ~(reference - FAMILY);
  const step = reference < 0 ? 0 : 1;
  for (let child = 0; child < children; child++) words[branch + CHILDREN + child] = first - step * child;
  if (parent > 0) noteGrandparent(parent);
  if (reference < 0 && ~reference < REMOTE) table.leafCount += children - 1;
  if (table.leafCount > MAX_LEAVES) host.refuseLeaves();
  return branch;
}

/** Whether the split element whose leaves start here has no grandchild. */
function isFamily(children: number, level: number, leaf: number): boolean {
  const { levels, smallestFamily } = source;
  // A split child would put a run of deeper leaves here, too long to hide between these probes.
  let probe = children - 1;
  while (probe >= 0 && levels[leaf + probe]! === level + 1) probe -= smallestFamily;
  return probe < 0;
}

/** Makes the branch of an element that is split and wholly local. Returns the next leaf. */
function fill(place: number, parent: number, slot: number, level: number, leaf: number): number {
  const { levels, isCompact } = source;
  const { slotChildCount } = rules;
  let words = makeRoom();
  const branch = table.size;
  const end = branch + CHILDREN + slotChildCount[slot]!;
  let size = end;
  let isGrandparent = false;
  words[place] = branch;
  words[branch + PARENT] = parent;
  words[branch + META] = packMeta(slot, level);
  for (let child = branch + CHILDREN, below = rules.slotBelow[slot]!; child < end; child++, below++) {
    if (levels[leaf]! === level + 1) {
      words[child] = ~leaf;
      leaf++;
      continue;
    }
    isGrandparent = true;
    const count = slotChildCount[below]!;
    if (!isFamily(count, level + 1, leaf)) {
      table.size = size;
      leaf = fill(child, branch, below, level + 1, leaf);
      words = makeRoom();
      size = table.size;
      continue;
    }
    if (isCompact !== 0) words[child] = FAMILY + leaf;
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
  if (isGrandparent) noteGrandparent(branch);
  else if (isCompact === 0) {
    words[branch + META] = words[branch + META]! | SHORT;
    size = branch + SHORT_WORDS;
    for (let at = size; at < end; at++) words[at] = 0;
  }
  table.size = size;
  return leaf;
}

/** Enters the leaves of an element that may be shared with other ranks. `isFirst` holds on the way to the first leaf. */
function fillShared(
  place: number,
  parent: number,
  slot: number,
  level: number,
  isFirst: boolean,
  leaf: number,
): number {
  const { words } = table;
  const branch = words[place]!;
  if (branch <= 0) {
    if (source.levels[leaf]! === level) {
      words[place] = ~leaf;
      return leaf + 1;
    }
    if (parent > 0) noteGrandparent(parent);
    return fill(place, parent, slot, level, leaf);
  }
  words[branch + META] = words[branch + META]! & ~FOREIGN;
  const first = isFirst && level < source.pathLength ? source.path[level]! : 0;
  for (let child = first; child < rules.slotChildCount[slot]! && leaf < source.levelCount; child++)
    leaf = fillShared(
      branch + CHILDREN + child,
      branch,
      rules.slotBelow[slot]! + child,
      level + 1,
      isFirst && child === first,
      leaf,
    );
  return leaf;
}

/** Enters all leaves, which start in this tree. Returns the tree after their last. */
export function fillTrees(firstTree: number): number {
  let tree = firstTree;
  for (let leaf = 0; leaf < source.levelCount; tree++)
    leaf = fillShared(tree, ~tree, rootSlot(tree), 0, tree === firstTree, leaf);
  return tree;
}

function writeLevelsBelow(branch: number, level: number): void {
  const { words } = table;
  const { slotChildCount } = rules;
  const { bytes } = output;
  const slot = slotOfBranch(words, branch);
  const end = branch + CHILDREN + slotChildCount[slot]!;
  if (output.length > output.limit) host.flush();
  let at = output.length;
  for (let place = branch + CHILDREN, below = rules.slotBelow[slot]!; place < end; place++, below++) {
    const reference = words[place]!;
    if (reference < 0) {
      bytes[at] = level;
      if (~reference < REMOTE) at++;
    } else if (reference < FAMILY) {
      output.length = at;
      writeLevelsBelow(reference, level + 1);
      if (output.length > output.limit) host.flush();
      at = output.length;
    } else {
      // Four at a time, which may overshoot.
      const next = at + slotChildCount[below]!;
      for (; at < next; at += 4) {
        bytes[at] = level + 1;
        bytes[at + 1] = level + 1;
        bytes[at + 2] = level + 1;
        bytes[at + 3] = level + 1;
      }
      at = next;
    }
  }
  output.length = at;
}

/** Puts out the levels of the local leaves of some trees of a compact table, in curve order. */
export function writeLevels(firstTree: number, endTree: number): void {
  for (let tree = firstTree; tree < endTree; tree++) {
    const root = table.words[tree]!;
    if (root > 0) writeLevelsBelow(root, 1);
    else {
      if (output.length > output.limit) host.flush();
      output.bytes[output.length] = 0;
      output.length++;
    }
  }
  host.flush();
}
