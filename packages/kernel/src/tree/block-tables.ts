import { entryOf } from '../arrays.js';
import { BLOCKS, MAX_ENTITIES, POINT_WORDS } from '../constants.js';
import type { Tables } from '../tables/tables.js';
import { entityTables } from './entity-tables.js';

/** Where the ids of the pieces lie in the blocks of loops/names.ts. */
export interface BlockTables {
  /** By type * MAX_ENTITIES + entity. */
  readonly blockSizes: Int32Array;
  /** By piece: its first id, counted from the block. */
  readonly pieceOffsets: Int32Array;
  /** By piece row: 8 * that offset + the orientation of the child to the piece. */
  readonly rowOffsets: Int32Array;
  /** By slot * MAX_ENTITIES + entity of the parent: a bit for each edge and face of the child that lies in it. */
  readonly heldEntities: Int32Array;
}

/** Some cells with points in common. */
export interface CellLayout {
  /** The point at each corner of each cell, and how many corners each cell has. */
  readonly cellNodes: ArrayLike<number>;
  readonly cellSizes: ArrayLike<number>;
  /** POINT_WORDS for each, in the order in which the cells touch them. */
  readonly points: readonly number[];
}

/** How many ids an entity takes: one for each vertex inside it, and at least one. */
export const idsOf = ({ piecesFrom }: Tables, incidence: number): number =>
  Math.max(1, piecesFrom[4 * incidence]! - piecesFrom[4 * incidence + 1]!);

const known = new WeakMap<Tables, BlockTables>();

function makeBlockTables(tables: Tables): BlockTables {
  const { firstPiece, piecesFrom, firstEntry, entryIncidence, entrySlot, incidenceEntity, incidenceOrientation } =
    tables;
  const pieceOffsets = new Int32Array(firstEntry.length);
  const rowOffsets = new Int32Array(tables.pieceLabel.length);
  const sizes = Int32Array.from(incidenceOrientation, (orientation, incidence) => {
    let size = 0;
    for (let piece = firstPiece[incidence]!; piece < firstPiece[incidence]! + piecesFrom[4 * incidence + 1]!; piece++) {
      pieceOffsets[piece] = size;
      for (let entry = firstEntry[piece]!; entry < firstEntry[piece + 1]!; entry++) {
        const own = entryIncidence[entry]!;
        rowOffsets[tables.firstPieceRow[entrySlot[entry]! * MAX_ENTITIES + incidenceEntity[own]!]! + orientation] =
          8 * size + incidenceOrientation[own]!;
      }
      size += idsOf(tables, entryIncidence[firstEntry[piece]!]!);
    }
    return size;
  });
  const heldEntities = new Int32Array(tables.parentEntity.length);
  tables.slotType.subarray(0, tables.firstRootSlot).forEach((type, slot) => {
    const row = slot * MAX_ENTITIES;
    for (let entity = tables.types[type]!.shape.corners.length; entity < tables.sharedEntities[type]!; entity++)
      heldEntities[row + tables.parentEntity[row + entity]!]! |= 1 << entity;
  });
  return {
    blockSizes: tables.firstIncidence.map((incidence) => sizes[incidence]!),
    pieceOffsets,
    rowOffsets,
    heldEntities,
  };
}

export const blockTables = (tables: Tables): BlockTables => entryOf(known, tables, () => makeBlockTables(tables));

const knownFamilies = new WeakMap<Tables, CellLayout[]>();

/** The children of the element in a slot, with their vertices as its parent sees them. */
export function familyLayout(tables: Tables, slot: number): CellLayout {
  const { slotBelow, slotChildCount, slotType, pieceVertex } = tables;
  const { links, cornerCounts } = entityTables(tables);
  const { rowOffsets } = blockTables(tables);
  const families = entryOf(knownFamilies, tables, () => []);
  if (families[slot] !== undefined) return families[slot];
  const slots = Array.from({ length: slotChildCount[slot]! }, (_, child) => slotBelow[slot]! + child);
  const cellSizes = slots.map((child) => cornerCounts[slotType[child]!]!);
  const all = slots.flatMap((child, i) => [
    ...links.subarray(child * MAX_ENTITIES, child * MAX_ENTITIES + cellSizes[i]!),
  ]);
  const vertices = all.map((link) => 32 * pieceVertex[link >> 5]! + (link & 31));
  const distinct = [...new Set(vertices)];
  const points: number[] = [];
  for (const vertex of distinct) {
    const link = all[vertices.indexOf(vertex)]!;
    const up = links[slot * MAX_ENTITIES + (link & 31)]!;
    const isCorner = (link & 31) < cornerCounts[slotType[slot]!]!;
    points.push((up & 31) + (isCorner ? 0 : BLOCKS));
    // Orientations that the entity cannot have get numbers that are never read.
    for (let row = up >> 5; row < (up >> 5) + POINT_WORDS - 1; row++) {
      const offset = rowOffsets[row] ?? 0;
      points.push(isCorner ? (pieceVertex[row] ?? 0) : (offset >> 3) + (pieceVertex[(link >> 5) + (offset & 7)] ?? 0));
    }
  }
  return (families[slot] = { cellNodes: vertices.map((vertex) => distinct.indexOf(vertex)), cellSizes, points });
}
