import type { CellMesh } from '@coppice/kernel';
import { tabulate } from '../bases/basis.js';
import { MOST_FUNCTIONS } from '../cell-map.js';
import type { FemField } from './fem-field.js';
import { evaluate } from './project.js';

const rules = new WeakMap<Float64Array, { count: number; points: Float64Array }>();

/** @internal A field as `CellPolynomials` of `coppice/io`. */
export class FieldPolynomials {
  readonly cells: CellMesh;
  readonly kind: 'continuous' | 'discontinuous';
  readonly continuous: boolean;
  readonly orders: Uint8Array;
  private local: Float64Array | undefined;

  constructor(private readonly field: FemField) {
    ({ cells: this.cells, continuous: this.continuous } = field.space);
    this.kind = this.continuous ? 'continuous' : 'discontinuous';
    this.orders = field.space.orders.subarray(0, this.cells.cellCount);
  }

  sample(cell: number, points: Float64Array, out: Float64Array): void {
    const { space, values, components } = this.field;
    const rule = rules.get(points) ?? rules.set(points, { count: points.length / 3, points }).get(points)!;
    const table = tabulate(space.basis(cell), rule);
    const local = (this.local ??= new Float64Array(components * MOST_FUNCTIONS));
    const state = new Float64Array(components);
    space.gather(cell, values, local, components);
    for (let q = 0; q < rule.count; q++) {
      evaluate(table, q, local, state);
      for (let c = 0; c < components; c++) out[components * q + c] = state[c]!;
    }
  }

  means(): Float64Array {
    return this.field.means().values;
  }

  coefficients(): { sizes: Int32Array; values: Float64Array } {
    const { space, components } = this.field;
    const sizes = Int32Array.from(this.orders, (_, cell) => space.basis(cell).count);
    const values = new Float64Array(components * space.cellRows.starts[sizes.length]!);
    for (let cell = 0; cell < sizes.length; cell++)
      space.gather(cell, this.field.values, values.subarray(components * space.cellRows.starts[cell]!), components);
    return { sizes, values };
  }
}
