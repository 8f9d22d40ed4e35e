import type { SparseMatrix } from '../assembly/sparse-matrix.js';
import { invertDense } from '../bases/dense.js';
import type { Cycle } from '../multigrid/multigrid.js';
import type { Space } from '../space.js';

/**
 * Gauss-Seidel by cells, forwards and then backwards within each rank. It solves an upwinded transport problem
 * wherever the wind follows the order of the cells, while multigrid's continuous coarse spaces lose the upwinding.
 */
export class CellSweeps implements Cycle {
  readonly rows: number;
  private readonly inverses: Float64Array[];
  private readonly residual: Float64Array;

  constructor(
    private readonly space: Space,
    private readonly matrix: SparseMatrix,
  ) {
    this.rows = space.globalCount;
    this.inverses = Array.from({ length: space.cells.cellCount }, (_, cell) => this.invertBlock(cell));
    this.residual = new Float64Array(matrix.components * space.ownedCount);
  }

  solve(b: Float64Array, x: Float64Array): void {
    const { length } = this.inverses;
    x.fill(0);
    for (let cell = 0; cell < length; cell++) this.relax(cell, b, x);
    for (let cell = length - 2; cell >= 0; cell--) this.relax(cell, b, x);
    this.space.share(x);
  }

  private invertBlock(cell: number): Float64Array {
    const { components: n, rowStarts, columns, entries } = this.matrix;
    const { starts } = this.space.cellRows;
    const [first, end] = [starts[cell]!, starts[cell + 1]!];
    const size = n * (end - first);
    const block = new Float64Array(size * size);
    for (let row = first; row < end; row++) {
      for (let k = rowStarts[row]!; k < rowStarts[row + 1]!; k++) {
        if (columns[k]! < first || columns[k]! >= end) continue;
        const corner = n * (size * (row - first) + columns[k]! - first);
        for (let i = 0; i < n * n; i++) block[corner + size * Math.floor(i / n) + (i % n)] = entries[n * n * k + i]!;
      }
    }
    return invertDense(block, size);
  }

  private relax(cell: number, b: Float64Array, x: Float64Array): void {
    const { residual } = this;
    const { components: n, rowStarts, columns, entries } = this.matrix;
    const { starts } = this.space.cellRows;
    for (let row = starts[cell]!; row < starts[cell + 1]!; row++) {
      for (let i = 0; i < n; i++) {
        let rest = b[n * row + i]!;
        for (let k = rowStarts[row]!; k < rowStarts[row + 1]!; k++)
          for (let j = 0; j < n; j++) rest -= entries[n * (n * k + i) + j]! * x[n * columns[k]! + j]!;
        residual[n * row + i] = rest;
      }
    }
    const inverse = this.inverses[cell]!;
    const first = n * starts[cell]!;
    const end = n * starts[cell + 1]!;
    for (let i = first, at = 0; i < end; i++) for (let j = first; j < end; j++) x[i]! += inverse[at++]! * residual[j]!;
  }
}
