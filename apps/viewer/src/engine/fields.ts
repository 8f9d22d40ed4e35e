import { meshFields, SHAPES, transfer, type Cell, type CellMesh, type Field } from '@coppice/facade/browser';
import { isFlat } from './format.js';

/** A field of the file, carried over to the cells when it is first asked for. */
export interface LazyField {
  readonly name: string;
  readonly components: number;
  get(): Field;
  /** From its least value to its greatest, for each component. */
  spreads(): number[];
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

function spreadsOf({ values, components }: Field): number[] {
  return Array.from({ length: components }, (_, component) => {
    let [min, max] = [Infinity, -Infinity];
    for (let at = component; at < values.length; at += components) {
      if (values[at]! < min) min = values[at]!;
      if (values[at]! > max) max = values[at]!;
    }
    return isFlat(min, max) ? 0 : max - min;
  });
}

/** The fields of a checkpoint, then the mesh's own data under other names. */
export function lazyFields(cells: CellMesh, saved: readonly Field[]): LazyField[] {
  const { cellData = [], pointData = [] } = cells.mesh.data;
  const ofMesh = once(() => meshFields(cells));
  return [
    ...saved.map((field) => {
      const { name, components } = field;
      return { name, components, get: once(() => transfer(field, cells, { conservative: false })) };
    }),
    ...[...cellData, ...pointData]
      .map(({ name, components }, index) => ({ name, components, get: () => ofMesh()[index]! }))
      .filter(({ name }) => !saved.some((field) => field.name === name)),
  ].map(({ name, components, get }) => ({ name, components, get, spreads: once(() => spreadsOf(get())) }));
}

/** One component in a cell. For a field on nodes, the mean at its corners. */
export function valueIn(cell: Cell, { values, components, nodes }: Field, component: number): number {
  if (nodes === undefined) return values[cell.index * components + component]!;
  const corners = SHAPES[cell.shapeId]!.corners.length;
  const first = nodes.cellStarts[cell.index]!;
  let sum = 0;
  for (let at = first; at < first + corners; at++) sum += values[nodes.cellNodes[at]! * components + component]!;
  return sum / corners;
}

/** The value of a scalar field, and the magnitude of any other. */
export function scalarIn(cell: Cell, field: Field): number {
  if (field.components === 1) return valueIn(cell, field, 0);
  let squares = 0;
  for (let component = 0; component < field.components; component++) squares += valueIn(cell, field, component) ** 2;
  return Math.sqrt(squares);
}
