import { meshFields, type CellMesh, type FieldValues, type MeshData } from '@coppice/facade/browser';
import { consoleListener, meshArraysOf } from '@coppice/io';
import { tellerOf, nameOf, type ComposeOptions } from './part.js';

/** What `meshOfCells` keeps. */
export interface MeshOfCellsOptions extends ComposeOptions {
  /** With 2, the cells get middle nodes on the curved geometry. The default is 2 for a curved mesh, and else 1. */
  readonly order?: 1 | 2 | undefined;
  /** They become the mesh's cell and point data, beside those of the old coarse mesh. */
  readonly fields?: readonly FieldValues[] | undefined;
}

/**
 * The cells of a forest or a transition as a new coarse mesh, with their groups and periodic sides. No node may hang.
 * Every rank gets the whole mesh. Collective.
 */
export function meshOfCells(cells: CellMesh, options: MeshOfCellsOptions = {}): MeshData {
  const { data, geometry } = cells.mesh;
  const { order = geometry === undefined ? 1 : 2, fields = [], onNote = consoleListener(cells.communicator) } = options;
  const tell = tellerOf({ onNote });
  if (options.order === undefined && data.highOrder !== undefined)
    tell(
      'loss',
      'order-dropped',
      `${nameOf(data)}: its cells of order ${data.highOrder.order} become cells of order 2`,
    );
  const inherited = meshFields(cells, { order }).filter(({ name }) => !fields.some((field) => field.name === name));
  const made = meshArraysOf(cells, { order, fields: [...inherited, ...fields], onNote });
  return data.notes === undefined ? made : { ...made, notes: data.notes };
}
