import { isDirectional, type CellMesh, type NumberArray, type TransitionMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { quoted } from '../read/mesh-format-error.js';
import type { FieldValues } from './mesh-writer.js';
import { checkHome } from './polynomials.js';

/** A field whose length has been checked on all ranks. */
export interface CheckedField extends FieldValues {
  readonly components: number;
  readonly values: NumberArray;
  readonly on: 'cells' | 'leaves' | 'nodes';
}

/** The typed arrays, by the names that VTK and checkpoints give them. */
export const ARRAY_TYPES = {
  Int8: Int8Array,
  UInt8: Uint8Array,
  Int16: Int16Array,
  UInt16: Uint16Array,
  Int32: Int32Array,
  UInt32: Uint32Array,
  Float32: Float32Array,
  Float64: Float64Array,
} as const;

export type ArrayType = keyof typeof ARRAY_TYPES;

export const typeOf = (values: unknown): ArrayType | undefined =>
  (Object.keys(ARRAY_TYPES) as ArrayType[]).find((name) => values instanceof ARRAY_TYPES[name]);

export const zerosLike = (values: NumberArray, length: number): NumberArray => new ARRAY_TYPES[typeOf(values)!](length);

/** Whether a cell field that knows its cells was made for others. An equal forest will do, and so will a transition's own. */
function isStale(field: FieldValues, cells: CellMesh): boolean {
  const { cells: home } = field as { readonly cells?: Partial<CellMesh> };
  if (home?.forest === undefined || home === cells) return false;
  const [own, other] = [cells.forest.levels, home.forest.levels];
  const boxes = [cells, home as CellMesh].map((each) => (isDirectional(each) ? each.leafCells.boxes : undefined));
  if (boxes[1]?.some((word, at) => word !== boxes[0]?.[at])) return true;
  if (home !== home.forest && (home as TransitionMesh).scheme !== (cells as TransitionMesh).scheme) return true;
  return own !== other && (own.length !== other.length || own.some((level, leaf) => level !== other[leaf]));
}

/** Finds out what each field lies on, or refuses it on all ranks. The values of one with polynomials are its means. Collective. */
export function checkFields(cells: CellMesh, given: readonly FieldValues[] = []): CheckedField[] {
  if (given.length === 0) return [];
  for (const field of given) checkHome(cells, field);
  const fields = given.map((field) => (field.polynomials ? { ...field, values: field.polynomials.means() } : field));
  const fits = fields.flatMap(({ values, components = 1, nodes }) =>
    [nodes?.count ?? cells.cellCount, cells.forest.leafCount].map((count) => +(values?.length === count * components)),
  );
  const fresh = fields.map((field) => +!isStale(field, cells));
  const allFit = cells.communicator.allReduce(Float64Array.from([...fits, ...fresh]), 'min');
  return fields.map(({ name, components = 1, values, nodes, polynomials }, i) => {
    if (typeof name !== 'string' || name === '') throw new InputError(`Field ${i + 1} has no name. Give it one.`);
    const fail = (cause: string): never => {
      throw new InputError(`The field ${quoted(name)} ${cause}.`);
    };
    if (fields.slice(0, i).some((other) => other.name === name && !other.nodes === !nodes))
      fail('is given twice. Give each field a name of its own');
    if (!Number.isInteger(components) || components < 1) fail(`has ${components} components. Give 1 or more`);
    if (nodes !== undefined && nodes.cells !== cells) fail('lies on the nodes of other cells. Transfer it first');
    if (!allFit[2 * i] && (nodes !== undefined || !allFit[2 * i + 1])) {
      const items = nodes === undefined ? `${cells.cellCount} cells` : `${nodes.count} nodes`;
      const has = fits[2 * i] ? 'has the wrong length on another rank' : `has ${values?.length} values`;
      fail(`${has}, but needs ${components} for each of ${items}. Check its components, or transfer it first`);
    }
    if (!allFit[fits.length + i]) fail('lies on other cells. Transfer it first');
    const on = nodes !== undefined ? 'nodes' : allFit[2 * i] ? 'cells' : 'leaves';
    return {
      name,
      components,
      values: typeOf(values) ? (values as NumberArray) : Float64Array.from(values),
      nodes,
      polynomials,
      on,
    };
  });
}
