// `EntityWalk` for nodes of order 1: gives each vertex an id on which all elements round it agree.
//
// An entity has a row of ids, one for each vertex inside it and at least one. When an element below it asks for one of
// its pieces, it gets a block with the rows of them all, in the order of their labels. So a vertex's id is a sum, and
// needs no look-up. An id is also a place in `store`. The word before a block leads to a second block of the same
// size, made when a piece first gets a block of its own, which says where those lie.
import { BLOCKS, MAX_ENTITIES, PLACES } from '../../constants.js';
import { NO_BYTES, NO_INTS } from './blanks.js';
import { rules } from './rules.js';

class Names {
  /** By id: 1 for the first of an entity that is split, below 0 for a vertex that hangs, and from 2 on its node. */
  store: Int32Array = NO_INTS;
  size: number = 0;
  /** Add this to the id of a root's entity for the word that says where its block lies. */
  rootBlocks: number = 0;
  /** For the elements on the way down, by level * PLACES + entity: its first id; and BLOCKS further, its block or 0. */
  places: Int32Array = NO_INTS;
  orientations: Int32Array = NO_INTS;
  /** By level. */
  slots: Int32Array = NO_INTS;
  /** The rest is as in `EntityTables` and `BlockTables`. */
  links: Int32Array = NO_INTS;
  vertexCounts: Int32Array = NO_INTS;
  cornerCounts: Uint8Array = NO_BYTES;
  entityCounts: Uint8Array = NO_BYTES;
  parentEntities: Int32Array = NO_INTS;
  blockSizes: Int32Array = NO_INTS;
  pieceOffsets: Int32Array = NO_INTS;
  rowOffsets: Int32Array = NO_INTS;
  heldEntities: Int32Array = NO_INTS;
}

export const names = new Names();

export function newIds(count: number): number {
  names.size += count;
  // Reading a fresh page and then writing it costs two page faults, and writing it first only one.
  names.store[names.size - 1] = 0;
  return names.size - count;
}

function blockSize(level: number, entity: number): number {
  return names.blockSizes[rules.slotType[names.slots[level]!]! * MAX_ENTITIES + entity]!;
}

/** The block of the piece with this id in that block, or 0. */
export function blockOfPiece(block: number, id: number): number {
  const second = names.store[block - 1]!;
  return second === 0 ? 0 : names.store[second + id - block]!;
}

/** Gives blocks to those entities of an element on the way down whose bits are set. */
export function addBlocks(level: number, entities: number): void {
  const { store, places } = names;
  for (let open = entities; open !== 0; open &= open - 1) {
    const entity = 31 - Math.clz32(open & -open);
    let home = places[level * PLACES + entity]! + names.rootBlocks;
    if (level > 0) {
      const holder = names.links[names.slots[level]! * MAX_ENTITIES + entity]! & 31;
      const above = places[(level - 1) * PLACES + BLOCKS + holder]!;
      if (store[above - 1]! === 0) store[above - 1] = newIds(blockSize(level - 1, holder));
      home = store[above - 1]! + places[level * PLACES + entity]! - above;
    }
    if (store[home]! === 0) store[home] = newIds(1 + blockSize(level, entity)) + 1;
    places[level * PLACES + BLOCKS + entity] = store[home]!;
  }
}

/** Names the corners of an element below a root. */
export function nameCorners(level: number, slot: number): void {
  const { places, orientations, links } = names;
  const { pieceVertex } = rules;
  const row = level * PLACES;
  for (let corner = 0, count = names.cornerCounts[rules.slotType[slot]!]!; corner < count; corner++) {
    const link = links[slot * MAX_ENTITIES + corner]!;
    const from = row - PLACES + (link & 31);
    places[row + corner] = places[from]! + pieceVertex[(link >> 5) + orientations[from]!]!;
    orientations[row + corner] = 0;
  }
}

/** A bit for each edge, each face and the inside. */
export function entitiesOf(slot: number): number {
  const type = rules.slotType[slot]!;
  return (1 << names.entityCounts[type]!) - (1 << names.cornerCounts[type]!);
}

/** A bit for each edge and face of the element in a slot that lies in one of these entities of its parent. */
export function entitiesIn(slot: number, holders: number): number {
  let entities = 0;
  for (; holders !== 0; holders &= holders - 1)
    entities |= names.heldEntities[slot * MAX_ENTITIES + 31 - Math.clz32(holders & -holders)]!;
  return entities;
}

/** Names some of those, for which the parent has the blocks. Returns a bit for each that has a block too. */
export function nameEntities(level: number, slot: number, entities: number): number {
  const { store, places, orientations, links, rowOffsets } = names;
  const row = level * PLACES;
  let withBlocks = 0;
  names.slots[level] = slot;
  for (; entities !== 0; entities &= entities - 1) {
    const entity = 31 - Math.clz32(entities & -entities);
    let block = 0;
    if (level === 0) block = store[places[entity]! + names.rootBlocks]!;
    else {
      const link = links[slot * MAX_ENTITIES + entity]!;
      const from = row - PLACES + (link & 31);
      const above = places[from + BLOCKS]!;
      const offset = rowOffsets[(link >> 5) + orientations[from]!]!;
      const second = store[above - 1]!;
      places[row + entity] = above + (offset >> 3);
      orientations[row + entity] = offset & 7;
      // Without a second block the mask gives id 0, whose word is 0. That spares a jump.
      block = store[(second + (offset >> 3)) & ((0 - second) >> 31)]!;
    }
    places[row + BLOCKS + entity] = block;
    withBlocks |= ((0 - block) >>> 31) << entity;
  }
  return withBlocks;
}

/** Notes that the entities of an element are split. Returns how many vertices lie in those that were not before. */
export function splitEntities(level: number, slot: number): number {
  const { store, places, orientations, links, rowOffsets, vertexCounts } = names;
  const type = rules.slotType[slot]!;
  const row = level * PLACES;
  const end = names.entityCounts[type]!;
  // Two loops are faster than one, whose loads would wait for the places of its stores.
  for (let entity = names.cornerCounts[type]!; level > 0 && entity < end; entity++) {
    const link = links[slot * MAX_ENTITIES + entity]!;
    const from = row - PLACES + (link & 31);
    places[row + entity] = places[from + BLOCKS]! + (rowOffsets[(link >> 5) + orientations[from]!]! >> 3);
  }
  let added = 0;
  for (let entity = names.cornerCounts[type]!; entity < end; entity++) {
    const id = places[row + entity]!;
    added += vertexCounts[type * MAX_ENTITIES + entity]! & (store[id]! - 1);
    store[id] = 1;
  }
  return added;
}
