import type { CellMesh } from '@coppice/kernel';
import { InputError, lagrangeBasis } from '@coppice/scheme';
import { loss, named } from '../notes.js';
import { quoted } from '../read/mesh-format-error.js';
import type { FieldValues, WriteOptions } from './mesh-writer.js';

/** @internal How files see a field that is a polynomial in each cell, as those of `coppice/fem` are. */
export interface CellPolynomials {
  readonly cells: CellMesh;
  /** Names its kind of space, for a checkpoint. */
  readonly kind: string;
  readonly continuous: boolean;
  /** By local cell. */
  readonly orders: Uint8Array;
  /** Writes each component at each reference point of a cell. The same array of points spares it work. */
  sample(cell: number, points: Float64Array, out: Float64Array): void;
  /** Each component's mean in each local cell. */
  means(): Float64Array;
  /** The coefficients of the local cells end to end, and how many each has of one component. */
  coefficients(): { readonly sizes: Int32Array; readonly values: Float64Array };
}

export function checkHome(cells: CellMesh, { name, polynomials }: FieldValues): void {
  if (polynomials !== undefined && polynomials.cells !== cells)
    throw new InputError(`The field ${quoted(name)} lies on other cells. Transfer it first.`);
}

/** Which fields have more than a file of ordinary cells holds: a mean, or if continuous the values at its points. Collective. */
export function beyondOrder(cells: CellMesh, fields: readonly FieldValues[], order: number): FieldValues[] {
  if (fields.every(({ polynomials }) => polynomials === undefined)) return [];
  const exceeds = Float64Array.from(fields, ({ polynomials }) =>
    Number(polynomials?.orders.some((each) => each > (polynomials.continuous ? order : 0)) ?? false),
  );
  const anywhere = cells.communicator.allReduce(exceeds, 'max');
  return fields.filter((_, i) => anywhere[i] === 1);
}

/** Collective. */
function atPoints({ name, components = 1 }: FieldValues, polynomials: CellPolynomials, order: number): FieldValues {
  const nodes = polynomials.cells.points(order);
  const values = new Float64Array(components * nodes.count);
  const local = new Float64Array(27 * components);
  polynomials.cells.shapeIds().forEach((shape, cell) => {
    const { count, points } = lagrangeBasis(shape, order);
    polynomials.sample(cell, points, local);
    for (let i = 0; i < count * components; i++) {
      const node = nodes.cellNodes[nodes.cellStarts[cell]! + Math.floor(i / components)]!;
      values[node * components + (i % components)] = local[i]!;
    }
  });
  return { name, components, values, nodes };
}

/**
 * The same options for a file of ordinary cells: a continuous field of any order becomes its values at the points, and
 * a discontinuous one its means. It tells of what that loses, unless the options ask for an order. Collective.
 */
export function withoutPolynomials(cells: CellMesh, options: WriteOptions, format: string): WriteOptions {
  const { fields = [], order, onNote } = options;
  if (fields.every(({ polynomials }) => polynomials === undefined)) return options;
  for (const field of fields) checkHome(cells, field);
  const cut = beyondOrder(cells, fields, order === 2 ? 2 : 1).filter(
    ({ polynomials }) => !polynomials!.continuous || (order !== 1 && order !== 2),
  );
  if (cut.length > 0) {
    const fields = named(
      'field',
      cut.map(({ name }) => name),
    );
    const cause = `This ${format} file has only the cells' means or the points' values of ${fields}`;
    onNote?.(
      loss('order-dropped', `${cause}. A .vtu file without the option 'order', or a checkpoint, holds any order.`),
    );
  }
  const plain = fields.map((field) => {
    const { name, components, polynomials } = field;
    if (polynomials === undefined) return field;
    if (polynomials.continuous) return atPoints(field, polynomials, order === 2 || order === 'input' ? 2 : 1);
    return { name, components, values: polynomials.means() };
  });
  return { ...options, fields: plain };
}
