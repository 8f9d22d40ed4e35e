import { cellsOf, type Field } from '../field.js';
import { dot } from '../geometry/element-map.js';
import { gradients } from '../gradients/gradients.js';
import { perComponent, sides, type IndicatorOptions } from './per-component.js';

/** h |∇u| for each local cell, where h is the side of a cube of its volume. Collective. */
export function gradientIndicator(field: Field, options: IndicatorOptions = {}): Float64Array {
  const h = sides(cellsOf(field));
  return perComponent(field, options, (scalar) => {
    const slopes = gradients(scalar);
    return h.map((side, cell) => side * Math.sqrt(dot(slopes, 3 * cell, slopes, 3 * cell)));
  });
}
