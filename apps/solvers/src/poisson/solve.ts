import { LinearSystem, dot, type ContinuousSpace } from '@coppice/fem';
import { SHAPES } from '@coppice/scheme';
import { atPoint, conditionOn, placeOf, sourceIn, type Problem } from './problem.js';

export interface Solution {
  readonly u: Float64Array;
  /** The integral of the source, and of the boundary flux, times u, on this rank. */
  readonly work: number;
  readonly iterations: number;
  readonly complexity: number;
  /** An error in the energy norm that is smaller than this may be mere rounding. */
  readonly noise: number;
}

/** On a simplex the gradients have a degree less. */
function stiffnessDegree(order: number, shapeId: number): number {
  const { corners, dimension } = SHAPES[shapeId]!;
  return 2 * order - (corners.length === dimension + 1 ? 2 : 0);
}

/** The sum of a number over the ranks. */
export const total = ({ cells }: ContinuousSpace, value: number): number =>
  cells.communicator.allReduce(Float64Array.of(value), 'sum')[0]!;

/** Solves the problem on one mesh. Collective. */
export function solve(problem: Problem, space: ContinuousSpace, tolerance: number, guess?: Float64Array): Solution {
  const system = new LinearSystem(space).addMatrix((u, v) => dot(u.grad, v.grad), { degree: stiffnessDegree });
  for (const piece of problem.source)
    system.addLoad((v, at) => atPoint(piece.value, at.x, at.y, at.z) * v.value[0]!, {
      region: (cell) => sourceIn(problem, cell) === piece.value,
    });
  for (const piece of problem.neumann)
    system.addLoad((v, at) => atPoint(piece.value, at.x, at.y, at.z, at.normal) * v.value[0]!, {
      boundary: (face) => conditionOn(problem, face) === piece,
    });
  for (const piece of problem.dirichlet)
    system.fix(placeOf(problem, piece), (x, y, z) => atPoint(piece.value, x, y, z));
  const { values: u, iterations, complexity } = system.solve({ tolerance, guess });
  const size = system.matrix.diagonal().reduce((sum, entry, row) => sum + 2 * entry * u[row]! ** 2, 0);
  return { u, iterations, complexity, work: dot(system.load, u), noise: 1e-13 * Math.sqrt(total(space, size)) };
}
