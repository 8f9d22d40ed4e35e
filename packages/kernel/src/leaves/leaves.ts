import { LimitError } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import type { Communicator } from '../ranks/communicator.js';
import { CellCursor } from './cell-cursor.js';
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
  if (levels.length === 0) return cursor;
  moveToMarker(cursor, markers[communicator.rank]!);
  // Among leaves fetched from another forest, the first may begin before the marker.
  cursor.toAncestor(levels[0]!);
  return cursor;
}

/** Takes a cursor to leaves by their index, which must never fall. */
export class LeafWalk {
  private readonly cursor: CellCursor;
  private leaf = 0;

  constructor(private readonly leaves: Leaves) {
    this.cursor = startWalk(leaves);
  }

  to(leaf: number): CellCursor {
    const { cursor } = this;
    const { levels } = this.leaves;
    cursor.passOver(levels, this.leaf, leaf);
    cursor.descendTo(levels[leaf]!);
    cursor.index = this.leaf = leaf;
    return cursor;
  }
}

export function forEachLeaf(leaves: Leaves, visit: (leaf: CellCursor) => void): void {
  const { levels } = leaves;
  const cursor = startWalk(leaves);
  for (let index = 0; index < levels.length; index++) {
    cursor.descendTo(levels[index]!);
    cursor.index = index;
    visit(cursor);
    cursor.advance();
  }
}

export function tooManyLeaves(limit: number): LimitError {
  const cause = `The forest would have more than ${limit} leaves on one rank`;
  return new LimitError('cells', `${cause}. Refine less or to a lower level, or use more ranks.`);
}
