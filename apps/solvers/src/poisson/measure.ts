import { CellValues } from './cell-values.js';
import { gaussTable } from './reference.js';
import type { Space } from './space.js';

export interface Measures {
  /** The integral of |grad u|². */
  readonly energy: number;
  /** The root of the integral of |grad (u - exact)|², if the problem tells enough about the exact solution. */
  readonly error: number | undefined;
}

/** Measures a solution. `load` is as `assembleLoad` gave it. Collective. */
export function measure(space: Space, u: Float64Array, load: Float64Array): Measures {
  const { shapes, order, problem, cells } = space;
  const { exactGradient, exactEnergy } = problem;
  const [cell, found, exact] = [new CellValues(space), new Float64Array(3), new Float64Array(3)];
  let energy = 0;
  let squaredError = 0;
  for (let index = 0; index < shapes.length; index++) {
    cell.enter(index, gaussTable(shapes[index]!, order, 2 * order + (exactGradient ? 2 : 0)));
    const reach = 1e-3 * shortestHeight(cell.inverse, cells.mesh.dimension);
    let cellEnergy = 0;
    for (let q = 0; q < cell.table.count; q++) {
      cell.moveTo(q);
      cell.gradientOf(u, found);
      cellEnergy += cell.weight * (found[0]! ** 2 + found[1]! ** 2 + found[2]! ** 2);
      if (exactGradient === undefined) continue;
      exactGradient(cell.at, exact, reach);
      cell.keepTangential(exact);
      for (let axis = 0; axis < 3; axis++) squaredError += cell.weight * (found[axis]! - exact[axis]!) ** 2;
    }
    energy += cellEnergy;
  }
  energy = space.total(energy);
  if (exactGradient !== undefined) return { energy, error: Math.sqrt(space.total(squaredError)) };
  if (exactEnergy === undefined) return { energy, error: undefined };
  // Multiply the error out. The weak form says that the mixed term is the load times u.
  const mixed = space.total(load.reduce((sum, value, node) => sum + value * u[node]!, 0));
  return { energy, error: Math.sqrt(Math.max(0, exactEnergy - 2 * mixed + energy)) };
}

function shortestHeight(inverse: Float64Array, dimension: number): number {
  let steepest = 0;
  for (let i = 0; i < 3 * dimension; i++) steepest = Math.max(steepest, Math.abs(inverse[i]!));
  return 1 / steepest;
}
