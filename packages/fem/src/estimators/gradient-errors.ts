import type { Cell } from '@coppice/kernel';
import { quadrature } from '@coppice/scheme';
import { MOST_FUNCTIONS } from '../cell-map.js';
import { CellValues } from '../cell-values.js';
import { componentsOf, type Space } from '../space.js';

/**
 * Writes the gradient of each component at a point, three numbers each. Differences may sample as far from the point as
 * `reach` without leaving the cell.
 */
export type GradientFunction = (point: Float64Array, out: Float64Array, reach: number) => void;

/** A cell with this share of the squared error may hold a singularity, which a low Gauss rule would underrate. */
const SUSPECT_SHARE = 0.02;

/** The L2 norm in each local cell of the gradient of u, less an exact gradient if one is given. Collective. */
export function gradientErrors(space: Space, u: Float64Array, exact?: GradientFunction): Float64Array {
  const { cells, orders } = space;
  const components = componentsOf(space, u);
  const [values, local] = [new CellValues(space), new Float64Array(components * MOST_FUNCTIONS)];
  const [found, wanted] = [new Float64Array(3 * components), new Float64Array(3 * components)];
  const squareIn = (cell: Cell, degree: number): number => {
    values.enter(cell, quadrature(cell.shapeId, degree));
    space.gather(cell.index, u, local, components);
    let sum = 0;
    let reach = Infinity;
    for (let q = 0; q < values.pointCount; q++) {
      values.moveTo(q);
      values.gradientsOf(local, found, components);
      if (exact !== undefined) {
        // A hundred-thousandth of the cell's height leads from no Gauss point out of the cell.
        if (q === 0) for (let i = 0; i < 9; i++) reach = Math.min(reach, 1e-5 / Math.abs(values.map.inverse[i]!));
        exact(values.point, wanted, reach);
        for (let at = 0; at < wanted.length; at += 3) values.map.keepTangential(wanted, at);
      }
      for (let i = 0; i < found.length; i++) sum += values.weight * (found[i]! - wanted[i]!) * (found[i]! - wanted[i]!);
    }
    return sum;
  };

  const squares = new Float64Array(cells.cellCount);
  const degreeIn = ({ index }: Cell): number => 2 * orders[index]! + (exact === undefined ? 0 : 2);
  cells.forEachCell((cell) => void (squares[cell.index] = squareIn(cell, degreeIn(cell))));
  if (exact !== undefined) {
    const own = Float64Array.of(squares.reduce((a, b) => a + b, 0));
    const suspect = SUSPECT_SHARE * cells.communicator.allReduce(own, 'sum')[0]!;
    const highDegree = cells.mesh.dimension === 3 ? 14 : 30;
    cells.forEachCell((cell) => {
      if (squares[cell.index]! > suspect && highDegree > degreeIn(cell))
        squares[cell.index] = squareIn(cell, highDegree);
    });
  }
  return squares.map(Math.sqrt);
}
