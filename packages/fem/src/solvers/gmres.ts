import type { Communicator } from '@coppice/kernel';
import { localDot } from './algebraic/block-rows.js';
import type { Preconditioner } from './conjugate-gradients.js';

/** A system A x = b for `Gmres`. No rank's vector has a copy of another's entries. */
export interface GmresSystem {
  /** out = A x. Collective. */
  apply(x: Float64Array, out: Float64Array): void;
  readonly precondition: Preconditioner;
  /** It stops when the residual's norm has fallen to this share of b's, or to `floor`, or after `limit` iterations. */
  readonly tolerance: number;
  readonly floor?: number;
  readonly limit: number;
}

/** Flexible GMRES (Saad 1993), for any matrix and any preconditioner. It keeps its vectors for the next system. */
export class Gmres {
  private readonly basis: Float64Array[] = [];
  private readonly directions: Float64Array[] = [];

  /** `size` is the length of this rank's vectors. It holds up to twice `restart` of them. */
  constructor(
    private readonly communicator: Communicator,
    private readonly size: number,
    private readonly restart: number = 30,
  ) {}

  /** Overwrites x. `reduction` is the last residual's norm over b's, and NaN if a value was not finite. Collective. */
  solve(
    system: GmresSystem,
    b: Float64Array,
    x: Float64Array,
  ): { iterations: number; reduction: number; converged: boolean } {
    const residual = this.vector(this.basis, 0);
    residual.set(b);
    x.fill(0);
    const first = this.normalise(residual);
    const goal = Math.max(system.tolerance * first, system.floor ?? 0);
    let [iterations, norm] = [0, first];
    while (norm > goal && norm < Infinity && iterations < system.limit) {
      if (iterations > 0) {
        system.apply(x, residual);
        for (let i = 0; i < residual.length; i++) residual[i] = b[i]! - residual[i]!;
        if ((norm = this.normalise(residual)) <= goal) break;
      }
      const pass = this.improve(system, x, norm, goal, Math.min(this.restart, system.limit - iterations));
      iterations += pass.steps;
      norm = pass.norm;
    }
    return { iterations, reduction: first === 0 ? 0 : norm / first, converged: norm <= goal && norm < Infinity };
  }

  /** Arnoldi's steps from the first vector of the basis, with Givens rotations to keep the least squares triangular. */
  private improve(
    system: GmresSystem,
    x: Float64Array,
    norm: number,
    goal: number,
    most: number,
  ): { steps: number; norm: number } {
    const { basis, directions } = this;
    const columns: Float64Array[] = [];
    const [cosines, sines, right] = [[] as number[], [] as number[], [norm]];
    for (let k = 0; k < most && Math.abs(right[k]!) > goal; k++) {
      const [direction, next] = [this.vector(directions, k), this.vector(basis, k + 1)];
      system.precondition(basis[k]!, direction);
      system.apply(direction, next);
      const column = this.orthogonalise(next, k + 1);
      const rest = this.normalise(next);
      for (let i = 0; i < k; i++) {
        const upper = cosines[i]! * column[i]! + sines[i]! * column[i + 1]!;
        column[i + 1] = cosines[i]! * column[i + 1]! - sines[i]! * column[i]!;
        column[i] = upper;
      }
      const length = Math.hypot(column[k]!, rest);
      if (length === 0) break;
      cosines.push(column[k]! / length);
      sines.push(rest / length);
      column[k] = length;
      columns.push(column);
      right.push(-sines[k]! * right[k]!);
      right[k]! *= cosines[k]!;
    }
    for (let k = columns.length - 1; k >= 0; k--) {
      const weight = right[k]! / columns[k]![k]!;
      for (let i = 0; i < k; i++) right[i]! -= weight * columns[k]![i]!;
      addMultiple(x, weight, directions[k]!);
    }
    return { steps: Math.max(1, columns.length), norm: Math.abs(right.at(-1)!) };
  }

  /** Modified Gram-Schmidt against the first `count` vectors of the basis. Returns the parts that it took out. */
  private orthogonalise(vector: Float64Array, count: number): Float64Array {
    const parts = new Float64Array(count);
    for (let k = 0; k < count; k++) {
      parts[k] = this.dot(vector, this.basis[k]!);
      addMultiple(vector, -parts[k]!, this.basis[k]!);
    }
    return parts;
  }

  private normalise(vector: Float64Array): number {
    const norm = Math.sqrt(this.dot(vector, vector));
    if (norm > 0) for (let i = 0, inverse = 1 / norm; i < vector.length; i++) vector[i]! *= inverse;
    return norm;
  }

  private dot(a: Float64Array, b: Float64Array): number {
    return this.communicator.allReduce(Float64Array.of(localDot(a, b, this.size)), 'sum')[0]!;
  }

  private vector(list: Float64Array[], index: number): Float64Array {
    return (list[index] ??= new Float64Array(this.size));
  }
}

function addMultiple(sum: Float64Array, factor: number, term: Float64Array): void {
  for (let i = 0; i < term.length; i++) sum[i]! += factor * term[i]!;
}
