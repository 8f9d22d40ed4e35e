import { addProducts, type BlockRows } from './block-rows.js';
import { DenseFactors } from './dense.js';

/** Damps the rough part of an error. `x` has room for the copies of other ranks' rows. Both calls are collective. */
export interface Smoother {
  /** Starts from x = 0, and leaves b - A x in `residual`. */
  before(b: Float64Array, x: Float64Array, residual: Float64Array): void;
  after(b: Float64Array, x: Float64Array): void;
}

export const smootherOf = (rows: BlockRows): Smoother =>
  rows.block === 1 ? new GaussSeidel(rows) : new IncompleteFactors(rows);

/** Forwards before the coarse correction and backwards after it, so that a symmetric matrix has a symmetric cycle. */
class GaussSeidel implements Smoother {
  private readonly inverses: Float64Array;

  constructor(private readonly rows: BlockRows) {
    const { count, diagonals, entries } = rows;
    this.inverses = new Float64Array(count);
    for (let row = 0; row < count; row++) this.inverses[row] = 1 / (entries[diagonals[row]!]! || Infinity);
  }

  before(b: Float64Array, x: Float64Array, residual: Float64Array): void {
    const { inverses } = this;
    const { count, starts, diagonals, columns, entries, halo } = this.rows;
    for (let row = 0; row < count; row++) {
      let sum = b[row]!;
      for (let k = starts[row]!, end = diagonals[row]!; k < end; k++) sum -= entries[k]! * x[columns[k]!]!;
      x[row] = sum * inverses[row]!;
    }
    halo.update(x, 1);
    // Each row held when it was swept, so only the later columns are left over.
    for (let row = 0; row < count; row++) {
      let sum = 0;
      for (let k = diagonals[row]! + 1, end = starts[row + 1]!; k < end; k++) sum -= entries[k]! * x[columns[k]!]!;
      residual[row] = sum;
    }
  }

  after(b: Float64Array, x: Float64Array): void {
    const { inverses } = this;
    const { count, starts, columns, entries, halo } = this.rows;
    halo.update(x, 1);
    for (let row = count - 1; row >= 0; row--) {
      let sum = b[row]!;
      for (let k = starts[row]!, end = starts[row + 1]!; k < end; k++) sum -= entries[k]! * x[columns[k]!]!;
      x[row]! += sum * inverses[row]!;
    }
  }
}

/**
 * The incomplete factors (E + L) E⁻¹ (E + U), which differ from the matrix in their diagonal blocks E alone. Unlike
 * Gauss-Seidel they smooth a velocity and a pressure that are coupled.
 */
class IncompleteFactors implements Smoother {
  /** The blocks of E⁻¹. */
  private readonly inverses: Float64Array;
  private readonly sum: Float64Array;
  private readonly residual: Float64Array;
  private readonly update: Float64Array;

  constructor(private readonly rows: BlockRows) {
    const { count, width, block, starts, diagonals, entries } = rows;
    const area = block * block;
    this.inverses = new Float64Array(area * count);
    this.sum = new Float64Array(block);
    this.residual = new Float64Array(block * count);
    this.update = new Float64Array(block * width);
    const pivot = new DenseFactors(block, block);
    for (let row = 0; row < count; row++) {
      for (let i = 0; i < area; i++) pivot.entries[i] = entries[area * diagonals[row]! + i]!;
      for (let k = starts[row]!; k < diagonals[row]!; k++) this.eliminate(row, k, pivot.entries);
      pivot.factor();
      for (let j = 0; j < block; j++) {
        for (let i = 0; i < block; i++) this.sum[i] = i === j ? 1 : 0;
        pivot.solve(this.sum);
        for (let i = 0; i < block; i++) this.inverses[area * row + block * i + j] = this.sum[i]!;
      }
    }
  }

  before(b: Float64Array, x: Float64Array, residual: Float64Array): void {
    this.solve(b, x);
    this.findResidual(b, x, residual);
  }

  after(b: Float64Array, x: Float64Array): void {
    const { residual, update } = this;
    this.findResidual(b, x, residual);
    this.solve(residual, update);
    for (let i = 0; i < residual.length; i++) x[i]! += update[i]!;
  }

  /** Takes A[row, other] E[other]⁻¹ A[other, row] from a pivot, where block k is the first of these. */
  private eliminate(row: number, k: number, pivot: Float64Array): void {
    const { inverses, sum } = this;
    const { block, starts, diagonals, columns, entries } = this.rows;
    const area = block * block;
    const other = columns[k]!;
    for (let back = diagonals[other]! + 1; back < starts[other + 1]!; back++) {
      if (columns[back] !== row) continue;
      for (let i = 0; i < block; i++) {
        for (let j = 0; j < block; j++) {
          let product = 0;
          for (let l = 0; l < block; l++)
            product += entries[area * k + block * i + l]! * inverses[area * other + block * l + j]!;
          sum[j] = product;
        }
        for (let j = 0; j < block; j++)
          for (let l = 0; l < block; l++) pivot[block * i + j]! -= sum[l]! * entries[area * back + block * l + j]!;
      }
    }
  }

  private findResidual(b: Float64Array, x: Float64Array, residual: Float64Array): void {
    const { rows } = this;
    const { count, block, starts, halo } = rows;
    halo.update(x, block);
    for (let i = 0; i < block * count; i++) residual[i] = b[i]!;
    for (let row = 0; row < count; row++)
      addProducts(rows, starts[row]!, starts[row + 1]!, -1, x, residual, block * row);
  }

  private solve(b: Float64Array, x: Float64Array): void {
    const { rows, sum } = this;
    const { count, block, starts, diagonals } = rows;
    x.fill(0);
    for (let row = 0; row < count; row++) {
      for (let i = 0; i < block; i++) sum[i] = b[block * row + i]!;
      addProducts(rows, starts[row]!, diagonals[row]!, -1, x, sum, 0);
      this.addDivided(row, x);
    }
    for (let row = count - 1; row >= 0; row--) {
      for (let i = 0; i < block; i++) sum[i] = 0;
      addProducts(rows, diagonals[row]! + 1, starts[row + 1]!, -1, x, sum, 0);
      this.addDivided(row, x);
    }
  }

  private addDivided(row: number, x: Float64Array): void {
    const { inverses, sum } = this;
    const { block } = this.rows;
    for (let i = 0, at = block * block * row; i < block; i++) {
      let value = 0;
      for (let j = 0; j < block; j++) value += inverses[at++]! * sum[j]!;
      x[block * row + i]! += value;
    }
  }
}
