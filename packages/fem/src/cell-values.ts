import type { Cell } from '@coppice/kernel';
import { quadrature, type Quadrature } from '@coppice/scheme';
import { tabulate, type Basis, type BasisTable } from './bases/basis.js';
import { nodalBasis } from './bases/nodal-basis.js';
import { CellMap } from './cell-map.js';
import type { Space } from './space.js';

const NO_RULE: Quadrature = { count: 0, points: new Float64Array(), weights: new Float64Array() };

/** How well integrals are worked out. */
export interface CellValuesOptions {
  /** The degree for which the rule in a cell of some order and shape id is exact. By default twice the order. */
  readonly degree?: ((order: number, shapeId: number) => number) | undefined;
}

/**
 * A cursor over the points of a rule in one cell, with the space's basis at each. Call `enter` for the cell, and then
 * `moveTo` for each point. It allocates nothing.
 */
export class CellValues {
  readonly map: CellMap;
  /** x, y, z of the point. */
  readonly point: Float64Array;
  /** The point's share of the cell's length, area or volume. */
  weight = 0.5;
  basis: Basis = nodalBasis(0, 1);
  rule: Quadrature = NO_RULE;
  table: BasisTable = tabulate(this.basis, this.rule);
  /** Where the point's values start in the table. */
  private first = 0;
  private readonly degree: (order: number, shapeId: number) => number;

  constructor(
    readonly space: Space,
    options: CellValuesOptions = {},
  ) {
    this.map = new CellMap(space.cells.mesh);
    this.point = this.map.point;
    this.degree = options.degree ?? ((order) => 2 * order);
  }

  /** The number of basis functions in the cell. */
  get size(): number {
    return this.table.size;
  }

  get pointCount(): number {
    return this.rule.count;
  }

  /** Turns to a cell, with a Gauss rule or with the given one, which must not change. */
  enter(cell: Cell, rule?: Quadrature): void {
    const basis = this.space.basis(cell.index);
    if (basis !== this.basis) [this.basis, this.rule] = [basis, NO_RULE];
    this.space.mapCell(cell, this.map);
    this.useRule(rule ?? quadrature(cell.shapeId, this.degree(basis.order, cell.shapeId)));
  }

  /** Takes another rule in the same cell. */
  useRule(rule: Quadrature): void {
    if (rule === this.rule) return;
    this.rule = rule;
    this.table = tabulate(this.basis, rule);
  }

  moveTo(q: number): void {
    this.map.moveTo(this.rule, q);
    this.first = q * this.table.size;
    this.weight = this.rule.weights[q]! * this.map.determinant;
  }

  /** The value of one basis function. */
  value(i: number): number {
    return this.table.values[this.first + i]!;
  }

  /** Writes the gradient of each basis function, three numbers each. */
  gradients(out: Float64Array): void {
    const { size, gradients } = this.table;
    for (let i = 0, k = 3 * this.first; i < size; i++, k += 3)
      this.map.toSpace(gradients[k]!, gradients[k + 1]!, gradients[k + 2]!, out, 3 * i);
  }

  /** Writes each component of a function whose coefficients `Space.gather` gave. */
  valuesOf(local: Float64Array, out: Float64Array, components: number = 1): void {
    const { size, values } = this.table;
    for (let component = 0; component < components; component++) {
      let sum = 0;
      for (let i = 0; i < size; i++) sum += local[i * components + component]! * values[this.first + i]!;
      out[component] = sum;
    }
  }

  /** Writes the gradient of each component of such a function, three numbers each. */
  gradientsOf(local: Float64Array, out: Float64Array, components: number = 1): void {
    const { size, gradients } = this.table;
    for (let component = 0; component < components; component++) {
      // Lagrange functions sum to 1. Taking out a constant keeps the digits of a small change in a large value.
      const base = this.space.continuous ? local[component]! : 0;
      let a = 0;
      let b = 0;
      let c = 0;
      for (let i = 0, k = 3 * this.first; i < size; i++, k += 3) {
        const value = local[i * components + component]! - base;
        a += value * gradients[k]!;
        b += value * gradients[k + 1]!;
        c += value * gradients[k + 2]!;
      }
      this.map.toSpace(a, b, c, out, 3 * component);
    }
  }
}
