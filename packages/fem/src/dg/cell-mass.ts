import type { CellValues } from '../cell-values.js';

/** The degree of the rule for a cell's mass matrix and integrals. The 2 is for the Jacobian of a twisted hex. */
export const massDegree = (order: number): number => Math.max(2 * order, order + 2);

/** The mass matrix of an orthonormal basis in one cell. */
export interface CellMass {
  /** Multiplies `components` interleaved columns, from `vector[at]` on, by the inverse. */
  solve(vector: Float64Array, at: number, components: number): void;
}

/** Gathers the lower triangle point by point, and is Cholesky's factor after `factor`. */
export class DenseMass implements CellMass {
  private readonly rows: Float64Array;

  constructor(private readonly size: number) {
    this.rows = new Float64Array((size * (size + 1)) / 2);
  }

  /** The basis has the values from `values[first]` on at this point. */
  add(weight: number, values: Float64Array, first: number): void {
    const { rows, size } = this;
    for (let i = 0, at = 0; i < size; i++) {
      const factor = weight * values[first + i]!;
      for (let j = 0; j <= i; j++) rows[at++]! += factor * values[first + j]!;
    }
  }

  factor(): this {
    const { rows, size } = this;
    for (let i = 0, row = 0; i < size; row += ++i) {
      for (let j = 0, other = 0; j <= i; other += ++j) {
        let rest = rows[row + j]!;
        for (let k = 0; k < j; k++) rest -= rows[row + k]! * rows[other + k]!;
        rows[row + j] = j < i ? rest / rows[other + j]! : Math.sqrt(rest);
      }
    }
    return this;
  }

  solve(vector: Float64Array, at: number, components: number): void {
    const { rows, size } = this;
    for (let first = at; first < at + components; first++) {
      for (let i = 0, row = 0; i < size; row += ++i) {
        let rest = vector[first + i * components]!;
        for (let k = 0; k < i; k++) rest -= rows[row + k]! * vector[first + k * components]!;
        vector[first + i * components] = rest / rows[row + i]!;
      }
      for (let i = size - 1, row = rows.length - size; i >= 0; row -= i--) {
        const value = (vector[first + i * components]! /= rows[row + i]!);
        for (let k = 0; k < i; k++) vector[first + k * components]! -= rows[row + k]! * value;
      }
    }
  }
}

/** In an affine cell the basis stays orthogonal. */
class ScaledIdentity implements CellMass {
  constructor(
    private readonly size: number,
    private readonly determinant: number,
  ) {}

  solve(vector: Float64Array, at: number, components: number): void {
    for (let i = at; i < at + this.size * components; i++) vector[i]! /= this.determinant;
  }
}

/** That of the cell which `values` has entered. */
export function massOf(values: CellValues): CellMass {
  const { size, map, table } = values;
  if (map.affine) return new ScaledIdentity(size, map.determinant);
  const mass = new DenseMass(size);
  for (let q = 0; q < values.pointCount; q++) {
    values.moveTo(q);
    mass.add(values.weight, table.values, q * size);
  }
  return mass.factor();
}
