import { InputError } from '@coppice/facade';
import { ConjugateGradients } from '@coppice/fem';
import { Stiffness, assembleLoad } from './assemble.js';
import { multigrid } from './multigrid.js';
import type { Balance } from './settings.js';
import type { Space } from './space.js';

const MOST_ITERATIONS = 1000;

export interface Solution {
  /** The value at each node. */
  readonly u: Float64Array;
  /** As `assembleLoad` gives it. */
  readonly load: Float64Array;
  readonly iterations: number;
  /** The unknowns of all multigrid levels, over those of the finest. */
  readonly complexity: number;
  /** An error in the energy norm that is smaller than this may be mere rounding. */
  readonly noise: number;
}

export interface SolveOptions {
  /** The balance that the space's forest has. */
  readonly balance: Balance;
  /** By how much the first residual must fall. */
  readonly tolerance: number;
  /** Where the iteration starts. It becomes the solution. */
  readonly guess?: Float64Array | undefined;
}

/** Solves the problem on one mesh. Collective. */
export function solve(space: Space, { balance, tolerance, guess: u = space.vector() }: SolveOptions): Solution {
  const operator = new Stiffness(space);
  const load = assembleLoad(space);
  const [residual, image] = [load.slice(), space.vector()];
  space.condense(residual);
  space.impose(u);
  operator.apply(u, image);
  for (let node = 0; node < u.length; node++) residual[node]! -= image[node]!;

  const cycle = multigrid(operator, balance);
  const solver = new ConjugateGradients(operator, (r, out) => cycle.solve(r, out));
  const iterations = solver.solve(u, residual, tolerance, MOST_ITERATIONS);
  if (iterations === Infinity) {
    const remedy = 'Look for nearly flat cells, or raise the tolerance';
    throw new InputError(`${space.problem.name}: the linear solver does not converge. ${remedy}.`);
  }
  space.nodes.constrain(u);
  const complexity = cycle.unknowns / space.nodes.globalIndependentCount;
  for (let node = 0; node < u.length; node++) image[node] = u[node]! / (operator.inverseBound[node]! || Infinity);
  return { u, load, iterations, complexity, noise: 1e-13 * Math.sqrt(space.dot(u, image)) };
}
