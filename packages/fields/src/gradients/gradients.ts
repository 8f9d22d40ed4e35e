import { checkField, componentOf, type Field } from '../field.js';
import { cellMeans } from '../geometry/elements.js';
import { leastSquaresOf } from './least-squares.js';

/**
 * x, y, z of the gradient of each component in each local cell, at `3 * (cell * components + component)`. A cell field's
 * is a least-squares fit to the face neighbours' centroids, whose geometry is kept for later calls. A node field's is its
 * mean over the cell. Both are exact for linear fields. Collective.
 */
export function gradients(field: Field): Float64Array {
  const { components } = checkField(field);
  if (field.nodes === undefined) {
    const fit = leastSquaresOf(field.cells);
    return fit.gradients(fit.links.extend(field.values, components), components);
  }
  const all = new Float64Array(3 * components * field.nodes.cells.cellCount);
  for (let component = 0; component < components; component++) {
    const { slopes } = cellMeans(componentOf(field, component));
    for (let at = 0; at < slopes.length; at += 3)
      for (let axis = 0; axis < 3; axis++) all[at * components + 3 * component + axis] = slopes[at + axis]!;
  }
  return all;
}
