import { InputError } from '@coppice/facade';
import { fixesPressure, fixesVelocity } from '../conditions.js';
import type { Flow } from '../flow.js';
import type { Grid } from '../grid.js';
import type { Equations } from './equations.js';

/** Viscosity evens out a domain of length L about as fast as a flow of this many times ν / L crosses it. */
const VISCOUS_SPEED = 10;

/** The greatest of some values on all ranks, less the least. */
function rangeOf(grid: Grid, ...lists: ArrayLike<number>[]): number {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      low = Math.min(low, list[i]!);
      high = Math.max(high, list[i]!);
    }
  }
  return Math.max(0, grid.largest(high) + grid.largest(-low));
}

/** The differences in temperature that a flow has, or that its boundary will bring about. Collective. */
export function temperatureScale({ grid, temperature: [heat] }: Equations, { temperature }: Flow): number {
  if (heat === undefined) return 0;
  const fixed = heat.given.filter((_, i) => grid.boundary[i]!.condition.temperature !== undefined);
  const gain = grid.boundary.reduce(
    (most, { condition }, i) => Math.max(most, condition.temperature ? 0 : Math.abs(heat.given[i]!)),
    0,
  );
  return Math.max(rangeOf(grid, fixed, temperature[0]!), grid.largest(gain));
}

/** The speed that the boundary and the forces would give a fluid at rest. It is never 0. Collective. */
export function drivingSpeed(equations: Equations, flow: Flow): number {
  const { grid, problem, velocity, drive, force } = equations;
  const { gravity = [0], heat, mixture, density, viscosity } = problem;
  let [square, push] = [0, 0];
  grid.boundary.forEach(({ condition }, i) => {
    if (fixesVelocity(condition))
      square = Math.max(
        square,
        velocity.reduce((sum, { given }) => sum + given[i]! ** 2, 0),
      );
  });
  for (const values of force)
    for (let cell = 0; cell < grid.count; cell++) push = Math.max(push, Math.abs(values[cell]!));
  // Along a periodic direction no pressure bears the weight.
  const buoyant =
    mixture || grid.cells.mesh.periodic ? 1 : Math.abs(heat?.expansion ?? 0) * temperatureScale(equations, flow);
  const heads = grid.boundary.flatMap(({ condition, face }, i) => {
    const height = gravity.reduce((sum, g, axis) => sum + g * grid.faces.centre[3 * face + axis]!, 0);
    return fixesPressure(condition) && !mixture ? [drive.given[i]! / density - height] : [];
  });
  square = Math.max(square, (push + buoyant * Math.hypot(...gravity)) * grid.length, rangeOf(grid, heads));
  return Math.max(Math.sqrt(grid.largest(square)), (VISCOUS_SPEED * viscosity) / density / grid.length);
}

/** A flow that could not be computed. */
export class DivergenceError extends InputError {}
