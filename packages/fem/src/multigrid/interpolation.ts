// The weights with which the rows of a fine space follow from those of a coarse, continuous one.
import type { Cell } from '@coppice/kernel';
import { modesOfNodes, nodalBasis } from '../bases/nodal-basis.js';
import { CellMap, MOST_FUNCTIONS } from '../cell-map.js';
import type { ContinuousSpace } from '../continuous/continuous-space.js';
import { RowBuilder, type Rows } from '../row-builder.js';
import type { Space } from '../space.js';
import type { CoarseRows } from './prolongation.js';

/** The coefficients of some coarse cells, each as a weighted sum of coarse rows. */
class CoarseCells {
  /** By cell: its first coefficient. */
  private readonly firsts: number[] = [];
  private readonly sums: Rows;

  /** `packed` is as `pack` gives it, for any cells. */
  constructor(packed: Float64Array, columns: CoarseRows) {
    const [starts, targets, weights] = [[0], [] as number[], [] as number[]];
    for (let at = 0; at < packed.length;) {
      this.firsts.push(starts.length - 1);
      for (let coefficients = packed[at++]!; coefficients > 0; coefficients--) {
        for (let terms = packed[at++]!; terms > 0; terms--) {
          targets.push(columns.localOf(packed[at++]!));
          weights.push(packed[at++]!);
        }
        starts.push(targets.length);
      }
    }
    this.firsts.push(starts.length - 1);
    this.sums = {
      starts: new Int32Array(starts),
      columns: new Int32Array(targets),
      weights: new Float64Array(weights),
    };
  }

  /** Lists of lists, each led by its length: for each coefficient of each cell, global rows and their weights. */
  static pack({ count, shared, cellRows }: ContinuousSpace): { packed: Float64Array; sizes: Int32Array } {
    const { starts, rows, constraints } = cellRows;
    const [packed, sizes] = [[] as number[], new Int32Array(starts.length - 1)];
    for (let cell = 0; cell < sizes.length; cell++) {
      const first = packed.push(starts[cell + 1]! - starts[cell]!) - 1;
      for (let at = starts[cell]!; at < starts[cell + 1]!; at++) {
        const row = rows[at]!;
        if (row < count) packed.push(1, shared.globalIndex(row), 1);
        else {
          const from = constraints.rowStarts[row - count]!;
          const to = constraints.rowStarts[row - count + 1]!;
          packed.push(to - from);
          for (let k = from; k < to; k++)
            packed.push(shared.globalIndex(constraints.masters[k]!), constraints.weights[k]!);
        }
      }
      sizes[cell] = packed.length - first;
    }
    return { packed: new Float64Array(packed), sizes };
  }

  /** Adds the row that has these factors, from `factors[at]` on, for a cell's coefficients. */
  addRow(rows: RowBuilder, cell: number, factors: Float64Array, at: number = 0): void {
    const { starts, columns, weights } = this.sums;
    for (let i = this.firsts[cell]!; i < this.firsts[cell + 1]!; i++) {
      const factor = factors[at++]!;
      if (Math.abs(factor) > 1e-9)
        for (let k = starts[i]!; k < starts[i + 1]!; k++) rows.add(columns[k]!, factor * weights[k]!);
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
    new RowBuilder(width),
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
  const cells = new CoarseCells(CoarseCells.pack(coarse).packed, columns);
  return atNodes(fine, cells, columns.count, ({ index }, points, at, out) => {
    coarse.basis(index).values(points[at]!, points[at + 1]!, points[at + 2]!, out);
    return index;
  });
}

/** From order 1 on a coarser forest, in any partition. Collective. */
export function fromCoarserForest(coarse: ContinuousSpace, fine: ContinuousSpace, columns: CoarseRows): Rows {
  const { forest, mesh } = fine.cells;
  const overlay = forest.overlay(coarse.cells.forest);
  const { packed, sizes } = CoarseCells.pack(coarse);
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
  const cells = new CoarseCells(CoarseCells.pack(coarse).packed, columns);
  const rows = new RowBuilder(columns.count);
  for (let cell = 0; cell < fine.cells.cellCount; cell++) {
    const { shapeId, order, count } = fine.basis(cell);
    for (let mode = 0; mode < count; mode++)
      cells.addRow(rows, cell, modesOfNodes(shapeId, order), mode * coarse.basis(cell).count);
  }
  return rows.finish();
}
