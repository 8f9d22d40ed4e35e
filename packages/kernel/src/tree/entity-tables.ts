import { entryOf } from '../arrays.js';
import { MAX_ENTITIES } from '../constants.js';
import type { Tables } from '../tables/tables.js';

/** What a walk over entities needs of the rules. */
export interface EntityTables {
  /** By type * MAX_ENTITIES + entity: how many of its pieces are vertices, and how many are not. */
  readonly vertexCounts: Int32Array;
  readonly pieceCounts: Int32Array;
  /** By type. */
  readonly cornerCounts: Uint8Array;
  readonly entityCounts: Uint8Array;
  /** By slot * MAX_ENTITIES + entity: its link to the parent, as 32 * `firstPieceRow` + `parentEntity`, for one load. */
  readonly links: Int32Array;
  /** By piece row: 8 * its label + its orientation. */
  readonly pieceRows: Int32Array;
  /** By slot: a bit for each entity of the parent that holds one of the child's. */
  readonly parentEntities: Int32Array;
}

const known = new WeakMap<Tables, EntityTables>();

export function entityTables(tables: Tables): EntityTables {
  return entryOf(known, tables, () => {
    const { firstIncidence, piecesFrom, types, parentEntity, pieceIncidence, incidenceOrientation } = tables;
    const pieceCounts = firstIncidence.map((incidence) => piecesFrom[4 * incidence + 1]!);
    return {
      pieceCounts,
      vertexCounts: firstIncidence.map((incidence, at) => piecesFrom[4 * incidence]! - pieceCounts[at]!),
      cornerCounts: Uint8Array.from(types, ({ shape }) => shape.corners.length),
      entityCounts: Uint8Array.from(types, ({ shape }) => shape.entities.length),
      links: tables.firstPieceRow.map((pieceRow, at) => 32 * pieceRow + parentEntity[at]!),
      pieceRows: tables.pieceLabel.map(
        (label, pieceRow) => 8 * label + incidenceOrientation[pieceIncidence[pieceRow]!]!,
      ),
      parentEntities: Int32Array.from(tables.slotType.subarray(0, tables.firstRootSlot), (type, slot) =>
        types[type]!.shape.entities.reduce(
          (mask, _, entity) => mask | (1 << parentEntity[slot * MAX_ENTITIES + entity]!),
          0,
        ),
      ),
    };
  });
}
