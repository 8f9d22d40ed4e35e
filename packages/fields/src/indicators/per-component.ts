import type { CellMesh } from '@coppice/kernel';
import { cellsOf, checkField, componentOf, type Field } from '../field.js';

/** What every indicator takes. */
export interface IndicatorOptions {
  /** The component to look at. By default all count: the result is the root of the sum of their indicators' squares. */
  readonly component?: number;
}

/** Applies an indicator of scalar fields to the chosen components. */
export function perComponent(
  field: Field,
  { component }: IndicatorOptions,
  indicate: (scalar: Field) => Float64Array,
): Float64Array {
  if (component !== undefined || checkField(field).components === 1)
    return indicate(componentOf(field, component ?? 0));
  const sums = new Float64Array(cellsOf(field).cellCount);
  for (let each = 0; each < field.components; each++) {
    const values = indicate(componentOf(field, each));
    for (let cell = 0; cell < sums.length; cell++) sums[cell]! += values[cell]! * values[cell]!;
  }
  return sums.map(Math.sqrt);
}

/** The side of the cube, square or line of this volume. */
export function sideOf(volume: number, dimension: number): number {
  return dimension === 3 ? Math.cbrt(volume) : dimension === 2 ? Math.sqrt(volume) : volume;
}

export function sides(cells: CellMesh): Float64Array {
  const { dimension } = cells.mesh;
  return cells.volumes().map((volume) => sideOf(volume, dimension));
}
