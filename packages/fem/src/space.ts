import type { Cell, CellMesh, Constraints } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import type { Basis } from './bases/basis.js';
import type { CellMap } from './cell-map.js';

/** Where the coefficients of the cells come from. */
export interface CellRows {
  /** Cell c has the coefficients `starts[c]` up to `starts[c + 1]`. */
  readonly starts: Int32Array;
  /** The row of a vector that each coefficient is. From the space's `count` on, it stands for a row of `constraints`. */
  readonly rows: Int32Array;
  /** Weighted sums of a vector's rows. */
  readonly constraints: Constraints;
}

/**
 * Finite element functions on a mesh. A function is a vector with `count` rows on this rank: first those that the rank
 * owns, then copies of other ranks'. A row has one number for each component, and so has a row of a cell's coefficients.
 */
export interface Space {
  readonly cells: CellMesh;
  readonly continuous: boolean;
  /** The order of each cell. */
  readonly orders: Uint8Array;
  readonly count: number;
  /** The global numbers of the owned rows run on from `firstOwned`. */
  readonly ownedCount: number;
  readonly firstOwned: number;
  readonly globalCount: number;
  readonly cellRows: CellRows;
  /** The global number of each row. */
  globalIndices(): Float64Array;
  basis(cell: number): Basis;
  /** Gives a map the geometry that the space takes a cell to have. */
  mapCell(cell: Cell, map: CellMap): void;
  /** Writes the coefficients of a function in a cell's basis. */
  gather(cell: number, vector: Float64Array, out: Float64Array, components?: number): void;
  /** The transpose of `gather`: adds integrals against a cell's basis to those against the space's. */
  scatter(cell: number, local: Float64Array, vector: Float64Array, components?: number): void;
  /** Overwrites the copies with their owners' rows. Collective. */
  share(vector: Float64Array): void;
  /** Adds up all ranks' values of each row, as after `scatter`, and gives every rank the sum. Collective. */
  sum(vector: Float64Array): void;
}

/** The number of components of a vector of a space, which may be `most` at most. */
export function componentsOf(
  { count }: Pick<Space, 'count'>,
  { length }: Float64Array,
  most: number = Infinity,
): number {
  if (length === 0 && count === 0) return 1;
  if (length > 0 && length % count === 0 && length <= most * count) return length / count;
  const wanted = most === 1 ? `${count} numbers` : `${count} numbers for each component`;
  throw new InputError(`Expected a vector of the space, with ${wanted}, but got ${length}.`);
}
