import { gradientErrors, type ContinuousSpace } from '@coppice/fem';
import type { Problem } from './problem.js';
import { total, type Solution } from './solve.js';

/** The sum of the squares over all ranks. */
export const squaredNorm = (space: ContinuousSpace, byCell: Float64Array): number =>
  total(
    space,
    byCell.reduce((sum, value) => sum + value * value, 0),
  );

/** The integral of |grad u|², and the root of that of |grad (u - exact)|² if the problem tells enough. Collective. */
export function measure(
  problem: Problem,
  space: ContinuousSpace,
  { u, work }: Solution,
): { energy: number; error?: number } {
  const { exactGradient, exactEnergy } = problem;
  const energy = squaredNorm(space, gradientErrors(space, u));
  if (exactGradient !== undefined)
    return { energy, error: Math.sqrt(squaredNorm(space, gradientErrors(space, u, exactGradient))) };
  if (exactEnergy === undefined) return { energy };
  // Multiply the error out. The weak form says that the mixed term is the load times u.
  return { energy, error: Math.sqrt(Math.max(0, exactEnergy - 2 * total(space, work) + energy)) };
}
