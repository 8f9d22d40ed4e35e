// Walks down a compact table for the nodes of order 1. Where nodes may hang it does so three times: to find the entities
// that are split, to tie the vertices that hang, and to list the corners. Otherwise the last walk does it all.
import { BLOCKS, PLACES, WHOLE } from '../../constants.js';
import { CHILDREN, FAMILY, REMOTE } from '../branch.js';
import { NO_INTS } from './blanks.js';
import { corners, familyLayout, listFamily, listLeaf, listTemplate } from './corners.js';
import { host } from './host.js';
import { addBlocks, entitiesIn, entitiesOf, nameCorners, nameEntities, names, splitEntities } from './names.js';
import { output } from './output.js';
import { rules } from './rules.js';
import { isInFocus, rootSlot, table } from './table.js';
import { tieLeaf, tieRoot } from './ties.js';

class VertexWalk {
  /** By leaf, for a transition. */
  templateOf: Int32Array = NO_INTS;
  hasTemplates: number = 0;
  /** Past this size of the store, one more element might not find room for its ids. */
  limit: number = 0;
}

export const vertexWalk = new VertexWalk();

function childOf(branch: number, child: number): number {
  return branch < FAMILY ? table.words[branch + CHILDREN + child]! : ~(branch - FAMILY + child);
}

/** Gives an element the blocks that hold the entities of its child in this slot. Returns the new `withBlocks`. */
function addBlocksFor(level: number, slot: number, withBlocks: number): number {
  const corner = names.cornerCounts[rules.slotParent[slot]!]!;
  const lacking = ((names.parentEntities[slot]! & ~withBlocks) >> corner) << corner;
  if (names.size > vertexWalk.limit) host.growIds();
  if (lacking !== 0) addBlocks(level, lacking);
  return withBlocks | lacking;
}

function splitBelow(branch: number, level: number, slot: number): number {
  let vertices = splitEntities(level, slot);
  if (branch >= FAMILY) return vertices;
  let withBlocks = nameEntities(level, slot, entitiesOf(slot));
  for (let child = 0, below = rules.slotBelow[slot]!; child < rules.slotChildCount[slot]!; child++, below++) {
    const reference = table.words[branch + CHILDREN + child]!;
    if (reference < 0) continue;
    withBlocks = addBlocksFor(level, below, withBlocks);
    vertices += splitBelow(reference, level + 1, below);
  }
  return vertices;
}

/** A bit for each entity of an element in whose block some piece has a block too. */
function withSecondBlocks(level: number, withBlocks: number): number {
  let found = 0;
  for (let open = withBlocks; open !== 0; open &= open - 1) {
    const block = names.places[level * PLACES + BLOCKS + 31 - Math.clz32(open & -open)]!;
    found |= open & -open & ((0 - names.store[block - 1]!) >> 31);
  }
  return found;
}

/** Of a family, only the `entities` in the parent's second blocks can have blocks. */
function tieBelow(branch: number, level: number, slot: number, entities: number): void {
  const { parentEntities } = names;
  const withBlocks = nameEntities(level, slot, entities);
  const deep = branch < FAMILY ? withSecondBlocks(level, withBlocks) : 0;
  for (let child = 0, below = rules.slotBelow[slot]!; child < rules.slotChildCount[slot]!; child++, below++) {
    const reference = childOf(branch, child);
    if (reference >= FAMILY && (parentEntities[below]! & deep) === 0) {
      const layout = familyLayout(below);
      corners.listed += corners.layouts[layout + 1]!;
    } else if (reference > 0)
      tieBelow(
        reference,
        level + 1,
        below,
        reference < FAMILY ? entitiesOf(below) : entitiesIn(below, parentEntities[below]! & deep),
      );
    else if (~reference < REMOTE) {
      if ((parentEntities[below]! & withBlocks) !== 0) tieLeaf(level + 1, below, parentEntities[below]! & withBlocks);
      corners.listed += names.cornerCounts[rules.slotType[below]!]!;
    }
  }
}

function listOne(leaf: number, level: number, slot: number): void {
  const template = vertexWalk.hasTemplates === 0 ? WHOLE : vertexWalk.templateOf[leaf]!;
  if (names.size > vertexWalk.limit) host.growIds();
  if (output.length > output.limit) host.flush();
  if (template === WHOLE) listLeaf(level, slot);
  else listTemplate(level, slot, template);
}

function isWhole(firstLeaf: number, count: number): boolean {
  let templates = WHOLE;
  for (let child = 0; vertexWalk.hasTemplates !== 0 && child < count; child++)
    templates |= vertexWalk.templateOf[firstLeaf + child]!;
  return templates === WHOLE;
}

function listBelow(branch: number, level: number, slot: number): void {
  if (branch < FAMILY && !isInFocus(branch)) return;
  if (level > 0) nameCorners(level, slot);
  let withBlocks = nameEntities(level, slot, entitiesOf(slot));
  for (let child = 0, below = rules.slotBelow[slot]!; child < rules.slotChildCount[slot]!; child++, below++) {
    const reference = childOf(branch, child);
    if (reference < 0) {
      if (~reference < REMOTE) listOne(~reference, level + 1, below);
      continue;
    }
    withBlocks = addBlocksFor(level, below, withBlocks);
    if (reference < FAMILY || !isWhole(reference - FAMILY, rules.slotChildCount[below]!))
      listBelow(reference, level + 1, below);
    else {
      if (output.length > output.limit) host.flush();
      listFamily(level + 1, below);
    }
  }
}

// The three walks over a tree, whose root's entities must have their names. The first returns the vertices that it adds.

export function splitTree(tree: number): number {
  return splitBelow(table.words[tree]!, 0, rootSlot(tree));
}

export function tieTree(tree: number): void {
  if (table.words[tree]! > 0) tieBelow(table.words[tree]!, 0, rootSlot(tree), entitiesOf(rootSlot(tree)));
  else {
    tieRoot(rootSlot(tree));
    corners.listed += names.cornerCounts[table.treeTypes[tree]!]!;
  }
}

export function listTree(tree: number): void {
  if (table.words[tree]! > 0) listBelow(table.words[tree]!, 0, rootSlot(tree));
  else listOne(~table.words[tree]!, 0, rootSlot(tree));
}
