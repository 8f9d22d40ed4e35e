import { InputError, SHAPES, type Quadrature } from '@coppice/scheme';

/** The highest order of an element. */
export const MAX_ORDER = 8;

/** Functions on a reference shape. Each basis is built once, so it can serve as a key. */
export interface Basis {
  readonly shapeId: number;
  readonly order: number;
  /** The number of functions. */
  readonly count: number;
  /** Writes one value per function into `out`. */
  values(xi: number, eta: number, zeta: number, out: Float64Array): void;
  /** Writes three derivatives per function into `out`; those beyond the shape's dimension are 0. */
  gradients(xi: number, eta: number, zeta: number, out: Float64Array): void;
}

/** A basis at the points of a rule. The arrays are shared: do not write to them. */
export interface BasisTable {
  /** The number of functions. */
  readonly size: number;
  /** By point, then function. */
  readonly values: Float64Array;
  /** By point, then function, then reference axis. */
  readonly gradients: Float64Array;
}

/** Keeps the results of a function of a shape and an order, and refuses orders that are out of range. */
export function byShapeAndOrder<T>(
  leastOrder: number,
  make: (shapeId: number, order: number) => T,
): (shapeId: number, order: number) => T {
  const known: T[][] = SHAPES.map(() => []);
  return (shapeId, order) => {
    const found = known[shapeId]?.[order];
    if (found !== undefined) return found;
    if (known[shapeId] === undefined) throw new InputError(`${shapeId} is no shape id. Use 0 to ${SHAPES.length - 1}.`);
    checkOrder(order, leastOrder);
    return (known[shapeId][order] = make(shapeId, order));
  };
}

export function checkOrder(order: number, leastOrder: number): void {
  if (Number.isInteger(order) && order >= leastOrder && order <= MAX_ORDER) return;
  throw new InputError(`There is no element of order ${order}. Use an order from ${leastOrder} to ${MAX_ORDER}.`);
}

const tables = new WeakMap<object, Map<Basis, BasisTable>>();

/** A basis at the points of a rule. The result is kept as long as the rule is, so the rule must not change. */
export function tabulate(basis: Basis, rule: Pick<Quadrature, 'count' | 'points'>): BasisTable {
  const ofRule = tables.get(rule) ?? tables.set(rule, new Map()).get(rule)!;
  const known = ofRule.get(basis);
  if (known !== undefined) return known;
  const { count, points } = rule;
  const size = basis.count;
  const table = { size, values: new Float64Array(count * size), gradients: new Float64Array(3 * count * size) };
  for (let q = 0; q < count; q++) {
    basis.values(points[3 * q]!, points[3 * q + 1]!, points[3 * q + 2]!, table.values.subarray(q * size));
    basis.gradients(points[3 * q]!, points[3 * q + 1]!, points[3 * q + 2]!, table.gradients.subarray(3 * q * size));
  }
  ofRule.set(basis, table);
  return table;
}
