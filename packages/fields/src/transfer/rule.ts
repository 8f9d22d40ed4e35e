import type { CellField } from '../field.js';

/** The old or the new cells of a block. The arrays are reused, and may be longer than `count` cells need. */
export interface BlockCells {
  readonly count: number;
  readonly components: number;
  /** Laid out as in a field. */
  readonly values: Float64Array;
  readonly volumes: Float64Array;
  /** x, y, z of each cell's centre of mass. */
  readonly centroids: Float64Array;
  readonly shapeIds: Uint8Array;
  /** x, y, z of each corner; those of cell i start at `24 * i`. */
  readonly corners: Float64Array;
  /** The same corners in their tree's reference coordinates. */
  readonly treeCorners: Float64Array;
}

/** A rule of your own for `transfer`. It never has to know which rank holds a cell. */
export interface TransferRule {
  /**
   * Called once for each field, on all ranks together, so it may look at neighbours. The field that it returns, on the
   * same cells, travels with the values. `splitting` is 1 for each local cell whose block has several new cells.
   */
  prepare?(field: CellField, splitting: Uint8Array): CellField;
  /**
   * Sets `target.values` for one block: a leaf of one mesh and the leaves of the other that it holds, less the cells
   * that both have. The values start as `transfer` would give them without the rule. `prepared` holds what `prepare`
   * gave for the source cells, laid out as in its field.
   */
  fill(source: BlockCells, target: BlockCells, prepared: Float64Array): void;
}
