import { InputError } from '@coppice/scheme';
import { CellCursor } from '../cells/cell-cursor.js';
import type { CoarseMesh } from '../mesh/coarse-mesh.js';
import type { Communicator } from '../ranks/communicator.js';
import { moveToMarker, type Marker } from './markers.js';

/** A forest at rest: one byte a leaf. Type and position follow from a walk that starts at this rank's marker. */
export interface Leaves {
  readonly mesh: CoarseMesh;
  readonly communicator: Communicator;
  /** Of this rank's leaves, in curve order. */
  readonly levels: Uint8Array;
  /** Where each rank's leaves start, and last where all end. */
  readonly markers: readonly Marker[];
  /** The same places, counted in leaves. */
  readonly offsets: Float64Array;
}

/** A cursor at the start of this rank's leaves. */
export function startWalk({ mesh, communicator, levels, markers }: Leaves): CellCursor {
  const cursor = new CellCursor(mesh);
  if (levels.length > 0) moveToMarker(cursor, markers[communicator.rank]!);
  return cursor;
}

export function forEachLeaf(leaves: Leaves, visit: (leaf: CellCursor) => void): void {
  const { levels } = leaves;
  const cursor = startWalk(leaves);
  for (let index = 0; index < levels.length; index++) {
    cursor.descendTo(levels[index]!);
    cursor.index = index;
    cursor.fresh = 0;
    visit(cursor);
    cursor.advance();
  }
}

export function tooManyLeaves(limit: number): InputError {
  const cause = `The forest would have more than ${limit} leaves on one rank`;
  return new InputError(`${cause}. Refine less or to a lower level, or use more ranks.`);
}

export function checkCount(what: string, given: number, expected: number): void {
  if (given !== expected) throw new InputError(`Expected ${expected} ${what}, one per cell, but got ${given}.`);
}
