import { cellsOf, type Field } from '../field.js';
import { cellMeans } from '../geometry/elements.js';
import { leastSquaresOf } from '../gradients/least-squares.js';
import { checkOption } from '../options.js';
import { perComponent, type IndicatorOptions } from './per-component.js';

/**
 * Löhner's indicator for each local cell: second differences over first ones. It lies between 0 and 1 for each component,
 * whatever its unit, so weak shocks show as well as strong ones. Ripples below the share `filter` of the values, 0.01 by
 * default, are damped. Collective.
 */
export function loehnerIndicator(
  field: Field,
  options: IndicatorOptions & { readonly filter?: number } = {},
): Float64Array {
  const filter = checkOption('filter', options.filter ?? 0.01, 0, 1);
  const cells = cellsOf(field);
  const fit = leastSquaresOf(cells);
  const { links, centroids } = fit;
  const { starts, others } = links;
  return perComponent(field, options, (scalar) => {
    const values = links.extend(scalar.nodes === undefined ? scalar.values : cellMeans(scalar).means);
    const slopes = fit.gradients(values, 1);
    const result = new Float64Array(cells.cellCount);
    for (let cell = 0; cell < result.length; cell++) {
      const value = values[cell]!;
      let curved = 0;
      let sloped = 0;
      for (let link = starts[cell]!; link < starts[cell + 1]!; link++) {
        const other = others[link]!;
        let central = 0;
        for (let axis = 0; axis < 3; axis++)
          central += slopes[3 * cell + axis]! * (centroids[3 * other + axis]! - centroids[3 * cell + axis]!);
        const forward = values[other]! - value;
        // No cell need lie opposite, so the gradient stands in for it. On a grid this is the backward difference.
        const backward = 2 * central - forward;
        const size = Math.abs(values[other]!) + 2 * Math.abs(value) + Math.abs(value - backward);
        const scale = Math.abs(forward) + Math.abs(backward) + filter * size;
        curved += (forward - backward) * (forward - backward);
        sloped += scale * scale;
      }
      result[cell] = sloped === 0 ? 0 : Math.sqrt(curved / sloped);
    }
    return result;
  });
}
