import { InputError } from '@coppice/scheme';
import { ContinuousSpace } from '../continuous/continuous-space.js';
import { CellSweeps } from '../dg/sweeps.js';
import { Level, type Iteration } from '../multigrid/level.js';
import { multigrid } from '../multigrid/multigrid.js';
import { SharedRows, rowOffsets } from '../shared-rows.js';
import type { Space } from '../space.js';
import type { SparseMatrix } from './sparse-matrix.js';

/** Where `LinearSystem.solve` starts, and when it stops. */
export interface SolveOptions {
  /** By how much the first residual must fall. By default 1e-10. */
  readonly tolerance?: number | undefined;
  /** By default 1000. */
  readonly maxIterations?: number | undefined;
  /** Where the iteration starts. By default at 0. */
  readonly guess?: Float64Array | undefined;
}

/** What `LinearSystem.solve` finds, and the work that it took. */
export interface Solution {
  /** A vector of the space. */
  readonly values: Float64Array;
  readonly iterations: number;
  /** The rows of all multigrid levels, over those of the space. */
  readonly complexity: number;
}

function sharedRowsOf(space: Space): SharedRows {
  if (space instanceof ContinuousSpace) return space.shared;
  const { communicator } = space.cells;
  return new SharedRows(
    communicator,
    rowOffsets(communicator, space.ownedCount),
    space.globalIndices().slice(space.ownedCount),
  );
}

/** Chooses the iteration and the preconditioner that suit a matrix, and sets them up. All its calls are collective. */
export class SystemSolver {
  private readonly level: Level;
  private readonly complexity: number;
  private readonly iterate: Iteration;

  constructor(space: Space, matrix: SparseMatrix, fixed: Int32Array) {
    const level = (this.level = new Level(matrix, sharedRowsOf(space), fixed));
    const isSymmetric = level.isSymmetric();
    if (isSymmetric && !level.hasPositiveDiagonal()) {
      const remedy = 'Check the sign of the form, and that it covers every cell and component';
      throw new InputError(`The matrix is not positive definite: its diagonal is not positive. ${remedy}.`);
    }
    const cycle =
      isSymmetric || space.continuous ? multigrid(space, level, isSymmetric) : new CellSweeps(space, matrix);
    this.iterate = level.solver((r, out) => cycle.solve(r, out), isSymmetric);
    this.complexity = cycle.rows / space.globalCount;
  }

  /** Improves the values that are not fixed, and uses up their residual. */
  improve(values: Float64Array, residual: Float64Array, options: SolveOptions): Solution {
    const { level, complexity } = this;
    const { tolerance = 1e-10, maxIterations = 1000 } = options;
    if (!(tolerance > 0 && tolerance < 1))
      throw new InputError(`The tolerance must lie between 0 and 1, not ${tolerance}.`);
    if (!Number.isInteger(maxIterations) || maxIterations < 1)
      throw new InputError(`maxIterations must be a whole number, 1 or more, not ${maxIterations}.`);
    level.clearFixed(residual);
    if (!Number.isFinite(level.dot(residual, residual)))
      throw new InputError('The matrix, the load or the guess has a number that is not finite, or is too large.');
    const iterations = this.iterate(values, residual, tolerance, maxIterations);
    if (iterations < Infinity) return { values, iterations, complexity };
    const remedy =
      'Check that enough values are fixed and that the form is definite, look for nearly flat cells, or raise the tolerance';
    throw new InputError(`The linear solver does not converge. ${remedy}.`);
  }
}
