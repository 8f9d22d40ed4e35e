import { dotAt } from '@coppice/scheme';
import { cellsOf, type Field } from '../field.js';
import { gradients } from '../gradients/gradients.js';
import { perComponent, sides, type IndicatorOptions } from './per-component.js';
import { thinCellShares } from './thin-cells.js';
import { keepsLayers } from './wall-layers.js';

/** h |∇u| for each local cell, where h is the side of a cube of its volume. In wall layers that are kept, it is taken along the wall. Collective. */
export function gradientIndicator(field: Field, options: IndicatorOptions = {}): Float64Array {
  const cells = cellsOf(field);
  const h = sides(cells);
  return perComponent(field, options, (scalar) => {
    const slopes = gradients(scalar);
    const shares = keepsLayers(cells.mesh) ? thinCellShares(cells, slopes, 1) : undefined;
    return h.map((side, cell) => (shares?.[cell] ?? 1) * side * Math.sqrt(dotAt(slopes, 3 * cell, slopes, 3 * cell)));
  });
}
