import type { SparseMatrix } from '../assembly/sparse-matrix.js';
import type { SharedRows } from '../shared-rows.js';
import { ConjugateGradients, type LinearOperator, type Preconditioner } from '../solvers/conjugate-gradients.js';
import { Gmres } from '../solvers/gmres.js';

const LANCZOS_STEPS = 8;
/** So few steps find the largest eigenvalue to within this factor. */
const LANCZOS_MARGIN = 1.1;

/** Improves x, whose residual it uses up. Returns the number of iterations, or Infinity if `limit` were not enough. */
export type Iteration = (x: Float64Array, residual: Float64Array, tolerance: number, limit: number) => number;

/** The largest eigenvalue of a symmetric tridiagonal matrix, by bisection on the signs of its pivots. */
function largestEigenvalue(diagonal: readonly number[], beside: readonly number[]): number {
  let [low, high] = [0, Math.max(...diagonal) + 2 * Math.max(...beside)];
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    let pivot = Infinity;
    if (diagonal.every((entry, i) => (pivot = middle - entry - beside[i]! ** 2 / pivot) > 0)) high = middle;
    else low = middle;
  }
  return high;
}

/** The matrix of one level, without the rows and columns of the entries that are fixed. All methods are collective. */
export class Level implements LinearOperator {
  readonly size: number;
  /** 0 at the entries that are fixed. */
  readonly inverseDiagonal: Float64Array;

  constructor(
    readonly matrix: SparseMatrix,
    readonly shared: SharedRows,
    readonly fixed: Int32Array,
  ) {
    const diagonal = (this.inverseDiagonal = matrix.diagonal());
    this.size = diagonal.length;
    shared.sum(diagonal);
    for (let i = 0; i < diagonal.length; i++) diagonal[i] = diagonal[i] === 0 ? 0 : 1 / diagonal[i]!;
    this.clearFixed(diagonal);
  }

  vector(): Float64Array {
    return new Float64Array(this.size);
  }

  apply(x: Float64Array, out: Float64Array): void {
    this.matrix.multiply(x, out);
    this.shared.sum(out);
    this.clearFixed(out);
  }

  dot(a: Float64Array, b: Float64Array): number {
    return this.shared.dot(a, b);
  }

  clearFixed(values: Float64Array): void {
    const { fixed } = this;
    for (let i = 0; i < fixed.length; i++) values[fixed[i]!] = 0;
  }

  /** At the entries that are not fixed. */
  hasPositiveDiagonal(): boolean {
    const others = this.inverseDiagonal.reduce((count, entry) => count + Number(!(entry > 0)), -this.fixed.length);
    return this.shared.communicator.allReduce(Float64Array.of(others), 'max')[0] === 0;
  }

  /** Tried with two rough vectors. */
  isSymmetric(): boolean {
    const [a, b, imageOfA, imageOfB] = [this.roughVector(1), this.roughVector(2), this.vector(), this.vector()];
    this.apply(a, imageOfA);
    this.apply(b, imageOfB);
    return (
      Math.abs(this.dot(a, imageOfB) - this.dot(b, imageOfA)) <= 1e-11 * Math.sqrt(Math.abs(this.dot(a, imageOfA)))
    );
  }

  /** A bound on the eigenvalues of the matrix over its diagonal, by Lanczos's iteration. */
  eigenvalueBound(): number {
    const { inverseDiagonal } = this;
    let [last, current, next] = [this.vector(), this.roughVector(0), this.vector()];
    const scaled = this.vector();
    const [diagonal, beside] = [[] as number[], [] as number[]];
    // The vectors are residuals, and are orthogonal in the product that the inverse diagonal weighs.
    for (let i = 0; i < scaled.length; i++) if (current[i] !== 0) current[i]! /= Math.abs(inverseDiagonal[i]!);
    for (let step = 0; step < LANCZOS_STEPS; step++) {
      for (let i = 0; i < scaled.length; i++) scaled[i] = inverseDiagonal[i]! * current[i]!;
      const norm = Math.sqrt(Math.abs(this.dot(scaled, current)));
      if (!(norm > 1e-8)) break;
      this.apply(scaled, next);
      const entry = this.dot(scaled, next) / norm ** 2;
      for (let i = 0; i < scaled.length; i++)
        next[i] = next[i]! / norm - entry * (current[i]! /= norm) - norm * last[i]!;
      diagonal.push(Math.abs(entry));
      beside.push(step === 0 ? 0 : norm);
      [last, current, next] = [current, next, last];
    }
    return diagonal.length === 0 ? 1 : LANCZOS_MARGIN * largestEigenvalue(diagonal, beside);
  }

  /** Conjugate gradients, or else GMRES. */
  solver(precondition: Preconditioner, isSymmetric: boolean): Iteration {
    if (isSymmetric) {
      const solver = new ConjugateGradients(this, precondition);
      return solver.solve.bind(solver);
    }
    // Gmres takes the owned entries alone.
    const [whole, image] = [this.vector(), this.vector()];
    const ownedSize = this.shared.ownedCount * this.matrix.components;
    const onOwned =
      (operation: Preconditioner): Preconditioner =>
      (x, out) => {
        whole.set(x);
        this.shared.share(whole);
        operation(whole, image);
        out.set(image.subarray(0, ownedSize));
      };
    const system = { apply: onOwned((x, out) => this.apply(x, out)), precondition: onOwned(precondition) };
    const [solver, change] = [new Gmres(this.shared.communicator, ownedSize), new Float64Array(ownedSize)];
    return (x, residual, tolerance, limit) => {
      const { iterations, converged } = solver.solve(
        { ...system, tolerance, limit },
        residual.subarray(0, ownedSize),
        change,
      );
      for (let i = 0; i < ownedSize; i++) x[i]! += change[i]!;
      this.shared.share(x);
      return converged ? iterations : Infinity;
    };
  }

  /** A vector without a pattern, whose entries have about the same energy. It does not depend on the number of ranks. */
  private roughVector(seed: number): Float64Array {
    const { components } = this.matrix;
    const vector = this.vector();
    for (let i = 0; i < vector.length; i++) {
      let hash = Math.imul(
        components * this.shared.globalIndex(Math.floor(i / components)) + (i % components),
        0x9e3779b1,
      );
      hash = Math.imul(hash ^ (hash >>> 15) ^ (seed + 1), 0x85ebca6b);
      hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
      vector[i] = (hash / 2 ** 31) * Math.sqrt(Math.abs(this.inverseDiagonal[i]!));
    }
    return vector;
  }
}
