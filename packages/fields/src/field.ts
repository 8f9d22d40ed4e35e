import type { Cell, CellMesh, Nodes } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';

/** Values on this rank's cells: component c of cell i is `values[i * components + c]`. The values may be changed in place. */
export interface CellField {
  readonly name: string;
  readonly components: number;
  readonly values: Float64Array;
  readonly cells: CellMesh;
  readonly nodes?: undefined;
}

/** Values on this rank's nodes, laid out as in a cell field. Keep the hanging nodes and other ranks' nodes up to date. */
export interface NodeField {
  readonly name: string;
  readonly components: number;
  readonly values: Float64Array;
  readonly nodes: Nodes;
}

/** Values on cells or on nodes. */
export type Field = CellField | NodeField;

export function cellsOf(field: Field): CellMesh {
  return field.nodes === undefined ? field.cells : field.nodes.cells;
}

function checkComponents(name: string, components: number): void {
  if (Number.isInteger(components) && components >= 1) return;
  throw new InputError(`The field "${name}" cannot have ${components} components. Give a whole number, 1 or more.`);
}

/** Fields are plain values, so any may have been made by hand. */
export function checkField<F extends Field>(field: F): F {
  const { name, components, values, nodes } = field;
  if ('polynomials' in field)
    throw new InputError(`"${name}" is a finite element field. Call its own transfer(cells), or pass its means().`);
  checkComponents(name, components);
  const [count, items] = nodes === undefined ? [cellsOf(field).cellCount, 'cells'] : [nodes.count, 'nodes'];
  if (values.length === count * components) return field;
  throw new InputError(
    `The field "${name}" needs ${count * components} values, ${components} for each of ${count} ${items}, but has ${values.length}.`,
  );
}

/** One component of a field, as a field. */
export function componentOf<F extends Field>(field: F, component: number): F {
  const { name, components, values } = checkField(field);
  if (!Number.isInteger(component) || component < 0 || component >= components)
    throw new InputError(`The field "${name}" has no component ${component}. Use 0 to ${components - 1}.`);
  if (components === 1) return field;
  const picked = new Float64Array(values.length / components);
  for (let i = 0; i < picked.length; i++) picked[i] = values[i * components + component]!;
  return { ...field, components: 1, values: picked };
}

/** Returns a field that must be a vector: with a component for each dimension of its mesh, or with three. */
export function checkVector<F extends Field>(field: F): F {
  const { name, components } = checkField(field);
  const { dimension } = cellsOf(field).mesh;
  if (components === dimension || components === 3) return field;
  const counts = dimension === 3 ? '3' : `${dimension} or 3`;
  throw new InputError(`The field "${name}" must be a velocity, with ${counts} components, but has ${components}.`);
}

function store({ name, components, values }: Field, index: number, value: number | ArrayLike<number>): void {
  if (typeof value === 'number' && components === 1) values[index] = value;
  else if (typeof value === 'object' && value.length === components) values.set(value, index * components);
  else {
    const given = typeof value === 'object' ? `${value.length} values` : String(value);
    throw new InputError(`The field "${name}" has ${components} components, but its function returned ${given}.`);
  }
}

function initialValues(init: unknown, length: number): Float64Array {
  if (typeof init === 'function') return new Float64Array(length);
  if (typeof init === 'number') return new Float64Array(length).fill(init);
  return init instanceof Float64Array ? init : Float64Array.from(init as ArrayLike<number>);
}

/**
 * A field on the cells of a forest or a transition. `init` is one number for all, the values, or a function that gives
 * a cell's value or components. A `Float64Array` becomes the field's own; other arrays are copied.
 */
export function cellField(
  cells: CellMesh,
  name: string,
  init: number | ArrayLike<number> | ((cell: Cell) => number | ArrayLike<number>) = 0,
  components: number = 1,
): CellField {
  checkComponents(name, components);
  const field = checkField({ name, components, values: initialValues(init, cells.cellCount * components), cells });
  if (typeof init === 'function') cells.forEachCell((cell) => store(field, cell.index, init(cell)));
  return field;
}

/**
 * A field on nodes. `init` is as for `cellField`, but a function gets a node's place. With a function the call is
 * collective, and hanging nodes take their values from their masters.
 */
export function nodeField(
  nodes: Nodes,
  name: string,
  init: number | ArrayLike<number> | ((x: number, y: number, z: number) => number | ArrayLike<number>) = 0,
  components: number = 1,
): NodeField {
  checkComponents(name, components);
  const field = checkField({ name, components, values: initialValues(init, nodes.count * components), nodes });
  if (typeof init !== 'function') return field;
  const places = nodes.coordinates();
  for (let node = 0; node < nodes.independentCount; node++)
    store(field, node, init(places[3 * node]!, places[3 * node + 1]!, places[3 * node + 2]!));
  nodes.constrain(field.values);
  return field;
}
