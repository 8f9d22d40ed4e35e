import type { CellMesh } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { sideOf } from './per-component.js';
import { shrinks } from './wall-layers.js';

/** An estimate is left as it is unless the cell's shape lowers it by more than this, which no ordinary shape does. */
const MARGIN = 4;

/**
 * An error estimate that goes by a cell's volume is far too high in a thin cell that lies along what it resolves, as in
 * a wall layer. For each local cell this is the share of it that is left when the derivatives are taken
 * along those of the cell's edges that refinement shortens. `derivatives` are gradients for `order` 1, and Hessians for 2.
 */
export function thinCellShares(cells: CellMesh, derivatives: Float64Array, order: number): Float64Array {
  const shares = new Float64Array(cells.cellCount);
  // S is the sum of e eᵀ over the edges, scaled to the identity in a cube. P is S times the derivative.
  const [spread, product] = [new Float64Array(9), new Float64Array(9)];
  const columns = order === 2 ? 3 : 1;
  cells.forEachCell((cell) => {
    const { index, shapeId, corners, volume } = cell;
    const { edges, dimension } = SHAPES[shapeId]!;
    const scale = dimension / (edges.length * sideOf(volume, dimension) ** 2);
    spread.fill(0);
    for (const edge of edges) {
      if (!shrinks(cell, edge)) continue;
      const [a, b] = [3 * edge[0]!, 3 * edge[1]!];
      for (let i = 0; i < 3; i++) {
        const along = scale * (corners[b + i]! - corners[a + i]!);
        for (let j = 0; j < 3; j++) spread[3 * i + j]! += along * (corners[b + j]! - corners[a + j]!);
      }
    }
    const first = 3 * columns * index;
    let [plain, shaped] = [0, 0];
    for (let k = 0, at = first; k < columns; k++, at += 3) {
      for (let i = 0; i < 3; i++) {
        product[3 * k + i] =
          spread[3 * i]! * derivatives[at]! +
          spread[3 * i + 1]! * derivatives[at + 1]! +
          spread[3 * i + 2]! * derivatives[at + 2]!;
        plain += derivatives[at + i]! ** 2;
      }
    }
    // gᵀ S g, or the trace of S H S H.
    for (let k = 0; k < columns; k++)
      for (let i = 0; i < 3; i++)
        shaped += product[3 * k + i]! * (order === 2 ? product[3 * i + k]! : derivatives[first + i]!);
    const share = MARGIN * Math.sqrt(Math.abs(shaped) / plain);
    // In a layer that is kept, the error along the wall is all that counts, so it is taken as it is.
    if (cell.scheme.stack?.wholeAxes || cell.scheme.stack?.apex !== undefined) shares[index] = share / MARGIN || 0;
    else shares[index] = share < 1 ? share : 1;
  });
  return shares;
}
