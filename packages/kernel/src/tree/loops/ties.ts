// `HangingNodes` for order 1: ties each vertex that lies inside an edge or a face of a leaf to that leaf's corners.
import { BLOCKS, MAX_ENTITIES, PLACES } from '../../constants.js';
import { corners } from './corners.js';
import { host } from './host.js';
import { blockOfPiece, entitiesIn, names } from './names.js';
import { rules } from './rules.js';

/** Ties the vertices inside an entity that is split, and those in its pieces. A vertex keeps its first tie. */
function tie(id: number, block: number, incidence: number, firstRow: number, outermost: number, depth: number): void {
  const { store } = names;
  const { ties } = corners;
  const pieceCount = rules.piecesFrom[4 * incidence + 1]!;
  for (let vertex = 0, count = rules.piecesFrom[4 * incidence]! - pieceCount; vertex < count; vertex++) {
    if (store[id + vertex]! < 0) continue;
    const { tieLength } = corners;
    store[id + vertex] = ~tieLength;
    ties[tieLength] = firstRow + vertex;
    ties[tieLength + 1] = corners.listed;
    corners.tieLength = tieLength + 2;
  }
  for (let label = 0; block !== 0 && label < pieceCount; label++) {
    const piece = rules.firstPiece[incidence]! + label;
    const own = block + names.pieceOffsets[piece]!;
    if (store[own]! === 0) continue;
    const below = rules.entryIncidence[rules.firstEntry[piece]!]!;
    tie(own, blockOfPiece(block, own), below, host.firstRow(outermost, depth, label), outermost, depth + 1);
  }
}

function tieEntity(id: number, block: number, incidence: number): void {
  const { firstRows } = corners;
  if (firstRows[incidence]! === 0) firstRows[incidence] = host.firstRow(incidence, 0, 0);
  tie(id, block, incidence, firstRows[incidence]!, incidence, 1);
}

export function tieRoot(slot: number): void {
  const { store, places, orientations } = names;
  const type = rules.slotType[slot]!;
  for (let entity = names.cornerCounts[type]!; entity < rules.sharedEntities[type]!; entity++) {
    const id = places[entity]!;
    if (store[id]! !== 0)
      tieEntity(
        id,
        store[id + names.rootBlocks]!,
        rules.firstIncidence[type * MAX_ENTITIES + entity]! + orientations[entity]!,
      );
  }
}

/** A neighbour can have split an edge or a face of a leaf only if the parent's entity that holds it has a block: a bit of `holders`. */
export function tieLeaf(level: number, slot: number, holders: number): void {
  const { store, places, orientations, links, rowOffsets } = names;
  const type = rules.slotType[slot]!;
  const above = (level - 1) * PLACES;
  let split = 0;
  for (let open = entitiesIn(slot, holders); open !== 0; open &= open - 1) {
    const entity = 31 - Math.clz32(open & -open);
    const link = links[slot * MAX_ENTITIES + entity]!;
    const block = places[above + BLOCKS + (link & 31)]!;
    const word = store[block + (rowOffsets[(link >> 5) + orientations[above + (link & 31)]!]! >> 3)]!;
    // One that hangs already was tied by another leaf, with all its pieces.
    split |= ((0 - word) >>> 31) << entity;
  }
  for (; split !== 0; split &= split - 1) {
    const entity = 31 - Math.clz32(split & -split);
    const link = links[slot * MAX_ENTITIES + entity]!;
    const block = places[above + BLOCKS + (link & 31)]!;
    const offset = rowOffsets[(link >> 5) + orientations[above + (link & 31)]!]!;
    const id = block + (offset >> 3);

    tieEntity(id, blockOfPiece(block, id), rules.firstIncidence[type * MAX_ENTITIES + entity]! + (offset & 7));
  }
}
