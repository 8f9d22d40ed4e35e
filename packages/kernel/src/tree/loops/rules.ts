import { NO_BYTES, NO_INTS } from './blanks.js';

/** The fields of `Tables` that the loops read. They are explained there. */
class Rules {
  firstRootSlot: number = 0;
  firstRootEntry: number = 0;
  dimension: number = 0;
  sharedEntities: Uint8Array = NO_BYTES;
  slotType: Uint8Array = NO_BYTES;
  slotParent: Uint8Array = NO_BYTES;
  slotChild: Uint8Array = NO_BYTES;
  slotChildCount: Uint8Array = NO_BYTES;
  slotBelow: Int32Array = NO_INTS;
  insideIncidence: Int32Array = NO_INTS;
  firstIncidence: Int32Array = NO_INTS;
  incidenceEntity: Uint8Array = NO_BYTES;
  incidenceOrientation: Uint8Array = NO_BYTES;
  firstPiece: Int32Array = NO_INTS;
  piecesFrom: Int32Array = NO_INTS;
  firstEntry: Int32Array = NO_INTS;
  entrySlot: Int32Array = NO_INTS;
  entryChild: Uint8Array = NO_BYTES;
  entryIncidence: Int32Array = NO_INTS;
  parentEntity: Uint8Array = NO_BYTES;
  firstPieceRow: Int32Array = NO_INTS;
  pieceLabel: Int32Array = NO_INTS;
  pieceVertex: Int32Array = NO_INTS;
  pieceIncidence: Int32Array = NO_INTS;
}

export const rules = new Rules();
