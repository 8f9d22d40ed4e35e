import { CellValues } from './cell-values.js';
import type { GradientFunction } from './problem.js';
import { gaussTable } from './reference.js';
import type { Space } from './space.js';

/** A cell with this share of the squared error may hold a singularity, which a low Gauss rule would underrate. */
const SUSPECT_SHARE = 0.02;

export interface Measures {
  /** The integral of |grad u|². */
  readonly energy: number;
  /** The root of the integral of |grad (u - exact)|², if the problem tells enough about the exact solution. */
  readonly error: number | undefined;
}

const sum = (values: Float64Array): number => values.reduce((a, b) => a + b, 0);

/** Gives a function that integrates |grad u - other|² over a cell, by a rule of some degree. */
function squaredDistance(space: Space, u: Float64Array, other?: GradientFunction) {
  const [cell, found, wanted] = [new CellValues(space), new Float64Array(3), new Float64Array(3)];
  return (index: number, degree: number): number => {
    cell.enter(index, gaussTable(space.shapes[index]!, space.order, degree));
    let steepest = 0;
    for (let i = 0; i < 3 * space.cells.mesh.dimension; i++) steepest = Math.max(steepest, Math.abs(cell.inverse[i]!));
    // A hundred-thousandth of the cell's height leads from no Gauss point out of the cell.
    const reach = 1e-5 / steepest;
    let integral = 0;
    for (let q = 0; q < cell.table.count; q++) {
      cell.moveTo(q);
      cell.gradientOf(u, found);
      if (other !== undefined) {
        other(cell.at, wanted, reach);
        cell.keepTangential(wanted);
      }
      for (let axis = 0; axis < 3; axis++) integral += cell.weight * (found[axis]! - wanted[axis]!) ** 2;
    }
    return integral;
  };
}

function errorAgainst(space: Space, u: Float64Array, exact: GradientFunction): number {
  const inCell = squaredDistance(space, u, exact);
  const squares = new Float64Array(space.shapes.length).map((_, index) => inCell(index, 2 * space.order + 2));
  const suspect = SUSPECT_SHARE * space.total(sum(squares));
  const highDegree = space.cells.mesh.dimension === 3 ? 14 : 30;
  return Math.sqrt(
    space.total(sum(squares.map((square, index) => (square > suspect ? inCell(index, highDegree) : square)))),
  );
}

/** Measures a solution. `load` is as `assembleLoad` gave it. Collective. */
export function measure(space: Space, u: Float64Array, load: Float64Array): Measures {
  const { exactGradient, exactEnergy } = space.problem;
  const inCell = squaredDistance(space, u);
  const energy = space.total(space.shapes.reduce((total, _, index) => total + inCell(index, 2 * space.order), 0));
  if (exactGradient !== undefined) return { energy, error: errorAgainst(space, u, exactGradient) };
  if (exactEnergy === undefined) return { energy, error: undefined };
  // Multiply the error out. The weak form says that the mixed term is the load times u.
  const mixed = space.total(load.reduce((total, value, node) => total + value * u[node]!, 0));
  return { energy, error: Math.sqrt(Math.max(0, exactEnergy - 2 * mixed + energy)) };
}
