import { cellsOf, type Field } from '../field.js';
import { hessians } from '../gradients/hessians.js';
import { sumOfAbsoluteEigenvalues } from '../gradients/symmetric.js';
import { checkOption } from '../options.js';
import { perComponent, sideOf, type IndicatorOptions } from './per-component.js';
import { thinCellShares } from './thin-cells.js';
import { defaultNorm, keepsLayers } from './wall-layers.js';

/** For each cell, the sum of the absolute eigenvalues of its Hessian, as `hessians` gives them. */
export function curvatures(second: Float64Array): Float64Array {
  const hessian = new Float64Array(6);
  const sums = new Float64Array(second.length / 9);
  for (let cell = 0, at = 0; cell < sums.length; cell++, at += 9) {
    for (let axis = 0; axis < 3; axis++) hessian[axis] = second[at + 4 * axis]!;
    hessian[3] = 0.5 * (second[at + 1]! + second[at + 3]!);
    hessian[4] = 0.5 * (second[at + 2]! + second[at + 6]!);
    hessian[5] = 0.5 * (second[at + 5]! + second[at + 7]!);
    sums[cell] = sumOfAbsoluteEigenvalues(hessian, 0);
  }
  return sums;
}

/**
 * Prouvost's (2022) error of linear interpolation in each local cell, in the Lp norm: T h² |K|^(1/p) / 12, where T sums
 * the Hessian's absolute eigenvalues. `norm` is p, from 1 to Infinity and 2 by default. A mesh on which all cells have
 * the same value has the least error for its size. In a mesh that keeps wall layers, p is 4 by default, and only the
 * error along the wall counts in them. Collective.
 */
export function hessianIndicator(
  field: Field,
  options: IndicatorOptions & { readonly norm?: number } = {},
): Float64Array {
  const cells = cellsOf(field);
  const power = 1 / checkOption('norm', options.norm ?? defaultNorm(cells.mesh), 1, Infinity);
  const { dimension } = cells.mesh;
  const scales = cells.volumes().map((volume) => (sideOf(volume, dimension) ** 2 * volume ** power) / 12);
  return perComponent(field, options, (scalar) => {
    const second = hessians(scalar);
    const shares = keepsLayers(cells.mesh) ? thinCellShares(cells, second, 2) : undefined;
    return curvatures(second).map((sum, cell) => sum * scales[cell]! * (shares?.[cell] ?? 1));
  });
}
