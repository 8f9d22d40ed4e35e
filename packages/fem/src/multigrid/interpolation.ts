// The weights with which the rows of a fine space follow from those of a coarse, continuous one.
import type { Cell } from '@coppice/kernel';
import { modesOfNodes, nodalBasis } from '../bases/nodal-basis.js';
import { CellMap, MOST_FUNCTIONS } from '../cell-map.js';
import type { ContinuousSpace } from '../continuous/continuous-space.js';
import { RowBuilder, type Rows } from '../row-builder.js';
import type { Space } from '../space.js';
import type { CoarseRows } from './prolongation.js';

/** A basis function below this is 0 but for rounding, which is large in the tree's coordinates of a deep leaf. */
const NEGLIGIBLE = 1e-9;

/**
 * Describes each cell's coefficients as weighted sums of global rows. For a cell it writes their number, and then for
 * each the number of its terms, and the row and the weight of each term. `sizes` has the length of each cell's part.
 */
function pack({ count, shared, cellRows }: ContinuousSpace): { packed: Float64Array; sizes: Int32Array } {
  const { starts, rows } = cellRows;
  const { rowStarts, masters, weights } = cellRows.constraints;
  const termCount = (row: number): number => (row < count ? 1 : rowStarts[row - count + 1]! - rowStarts[row - count]!);
  const sizes = new Int32Array(starts.length - 1);
  let length = sizes.length;
  for (let at = 0; at < rows.length; at++) length += 1 + 2 * termCount(rows[at]!);
  const packed = new Float64Array(length);
  for (let cell = 0, end = 0; cell < sizes.length; cell++) {
    const first = end;
    packed[end++] = starts[cell + 1]! - starts[cell]!;
    for (let at = starts[cell]!; at < starts[cell + 1]!; at++) {
      const row = rows[at]!;
      const terms = (packed[end++] = termCount(row));
      for (let term = 0; term < terms; term++) {
        packed[end++] = shared.globalIndex(row < count ? row : masters[rowStarts[row - count]! + term]!);
        packed[end++] = row < count ? 1 : weights[rowStarts[row - count]! + term]!;
      }
    }
    sizes[cell] = end - first;
  }
  return { packed, sizes };
}

/** The coefficients of some coarse cells, each as a weighted sum of coarse rows. */
class CoarseCells {
  /** By cell: where it starts in `packed`. */
  private readonly firsts: number[] = [];

  /** `packed` is as `pack` gives it, for any cells. Its global rows are turned into local ones. */
  constructor(
    private readonly packed: Float64Array,
    columns: CoarseRows,
  ) {
    for (let at = 0; at < packed.length;) {
      this.firsts.push(at);
      for (let coefficients = packed[at++]! | 0; coefficients > 0; coefficients--)
        for (let terms = packed[at++]! | 0; terms > 0; terms--, at += 2) packed[at] = columns.localOf(packed[at]!);
    }
  }

  /** Adds the row that has these factors, from `factors[from]` on, for a cell's coefficients. */
  addRow(rows: RowBuilder, cell: number, factors: Float64Array, from: number = 0): void {
    const { packed } = this;
    let at = this.firsts[cell]!;
    for (const end = from + (packed[at++]! | 0); from < end; from++) {
      const factor = factors[from]!;
      for (let terms = packed[at++]! | 0; terms > 0; terms--, at += 2)
        if (Math.abs(factor) > NEGLIGIBLE) rows.add(packed[at]! | 0, factor * packed[at + 1]!);
    }
    rows.endRow();
  }
}

/** Fills in a row for each owned node of a continuous space. `weigh` writes a coarse cell's basis there, and returns that cell. */
function atNodes(
  fine: ContinuousSpace,
  cells: CoarseCells,
  width: number,
  weigh: (cell: Cell, points: Float64Array, at: number, out: Float64Array) => number,
): Rows {
  const [rows, factors, placeOfRow] = [
    new RowBuilder(width, fine.ownedCount),
    new Float64Array(MOST_FUNCTIONS),
    new Int32Array(fine.ownedCount),
  ];
  fine.forEachOwnedRow((row, cell, points, at) => {
    placeOfRow[row] = rows.count;
    cells.addRow(rows, weigh(cell, points, at, factors), factors);
  });
  return rows.finish(placeOfRow);
}

/** From lower orders on the same cells. */
export function fromLowerOrders(coarse: ContinuousSpace, fine: ContinuousSpace, columns: CoarseRows): Rows {
  const cells = new CoarseCells(pack(coarse).packed, columns);
  return atNodes(fine, cells, columns.count, ({ index }, points, at, out) => {
    coarse.basis(index).values(points[at]!, points[at + 1]!, points[at + 2]!, out);
    return index;
  });
}

/** From order 1 on a coarser forest, in any partition. Collective. */
export function fromCoarserForest(coarse: ContinuousSpace, fine: ContinuousSpace, columns: CoarseRows): Rows {
  const { forest, mesh } = fine.cells;
  const overlay = forest.overlay(coarse.cells.forest);
  const { packed, sizes } = pack(coarse);
  const cells = new CoarseCells(overlay.fetch(packed, sizes), columns);
  // By coarse leaf: the affine map from its tree's coordinates to its own, as three gradients and an origin.
  const [maps, shapes] = [new Float64Array(12 * overlay.sourceCount), new Uint8Array(overlay.sourceCount)];
  const [holders, map] = [new Int32Array(forest.leafCount), new CellMap(mesh)];
  const [corners, point] = [new Float64Array(24), new Float64Array(3)];
  let last = -1;
  overlay.forEachPair((holder, leaf) => {
    holders[leaf.index] = holder.index;
    if (holder.index === last) return;
    const basis = nodalBasis((shapes[(last = holder.index)] = holder.shapeId), 1);
    for (let at = 0; at < 3 * basis.count; at += 3)
      corners.set(holder.treePointAt(basis.points[at]!, basis.points[at + 1]!, basis.points[at + 2]!, point), at);
    map.enterNodes(basis, corners);
    map.moveToPoint(0, 0, 0);
    maps.set(map.inverse, 12 * last);
    maps.set(map.point, 12 * last + 9);
  });
  return atNodes(fine, cells, columns.count, (cell, points, at, out) => {
    const holder = holders[cell.leaf]!;
    const first = 12 * holder;
    cell.treePointAt(points[at]!, points[at + 1]!, points[at + 2]!, point);
    const x = point[0]! - maps[first + 9]!;
    const y = point[1]! - maps[first + 10]!;
    const z = point[2]! - maps[first + 11]!;
    for (let axis = 0, k = first; axis < 3; axis++, k += 3)
      point[axis] = maps[k]! * x + maps[k + 1]! * y + maps[k + 2]! * z;
    nodalBasis(shapes[holder]!, 1).values(point[0]!, point[1]!, point[2]!, out);
    return holder;
  });
}

/** To a discontinuous space, from the continuous one of the same orders. */
export function fromContinuous(coarse: ContinuousSpace, fine: Space, columns: CoarseRows): Rows {
  const cells = new CoarseCells(pack(coarse).packed, columns);
  const rows = new RowBuilder(columns.count);
  for (let cell = 0; cell < fine.cells.cellCount; cell++) {
    const { shapeId, order, count } = fine.basis(cell);
    for (let mode = 0; mode < count; mode++)
      cells.addRow(rows, cell, modesOfNodes(shapeId, order), mode * coarse.basis(cell).count);
  }
  return rows.finish();
}
