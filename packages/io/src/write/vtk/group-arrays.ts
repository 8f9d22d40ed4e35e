import type { Group } from '@coppice/kernel';
import { GROUP_MEMBERS, LOWER_CELLS, MEMBER_WIDTH, VTK_CORNERS } from '../../cell-types/vtk.js';
import { RealList } from '../../read/build/lists.js';
import { sumCounts } from '../collectives.js';
import { positiveOrders } from '../flat/corner-orders.js';
import { taggedFaces } from '../flat/faces.js';
import type { Column, FlatMesh } from '../flat/flat-mesh.js';
import { thinElements } from '../flat/thin-elements.js';

/** An array of field data. Each rank has a share of its rows. */
export interface FieldArray extends Column {
  readonly rows: number;
}

/**
 * The groups as field data, since a grid's cells are to be the mesh's alone. Each name has an array of rows (tag,
 * dimension), as meshio has them. `GROUP_MEMBERS` lists what is in each group. Collective.
 */
export function groupArrays(mesh: FlatMesh): FieldArray[] {
  const { groups, data } = mesh.cells.mesh;
  if (groups.length === 0 && !data.oriented) return [];
  const leads = mesh.communicator.rank === 0;
  const rows = new RealList();
  const addRow = (
    { tag, dimension, ofCells }: Omit<Group, 'name'>,
    numbers: ArrayLike<number>,
    count: number,
  ): void => {
    rows.push(tag);
    rows.push(ofCells ? dimension + LOWER_CELLS : dimension);
    for (let i = 0; i < MEMBER_WIDTH - 2; i++) rows.push(i < count ? numbers[i]! : -1);
  };
  if (leads)
    addRow({ tag: 0, dimension: mesh.dimension }, [mesh.totalPoints, mesh.totalCells, 1], data.oriented ? 3 : 2);
  for (let from = 0, to = 1; from < mesh.count; to++) {
    if (to < mesh.count && mesh.groupsAt(to) === mesh.groupsAt(from)) continue;
    for (const group of mesh.groupsAt(from)) addRow(group, [mesh.firstCell + from, mesh.firstCell + to], 2);
    from = to;
  }
  const orders = positiveOrders(VTK_CORNERS);
  const points = new Float64Array(4);
  for (const elements of [taggedFaces(mesh), ...thinElements(mesh)]) {
    for (let element = 0; element < elements.count; element++) {
      const count = elements.pointsAt(element, orders, points);
      for (const group of elements.groupsAt(element)) addRow(group, points, count);
    }
  }
  const byName = new Map<string, number[]>();
  for (const { name, tag, dimension } of groups) byName.set(name, [...(byName.get(name) ?? []), tag, dimension]);
  const [total] = sumCounts(mesh.communicator, [rows.length / MEMBER_WIDTH]).total;
  const compact = (values: Float64Array): Int32Array | Float64Array => (fitsInt32 ? Int32Array.from(values) : values);
  const fitsInt32 = mesh.totalPoints + mesh.totalCells < 2 ** 31 && groups.every(({ tag }) => tag < 2 ** 31);
  return [
    ...Array.from(byName, ([name, pairs]) => {
      return { name, components: 2, rows: pairs.length / 2, values: compact(Float64Array.from(leads ? pairs : [])) };
    }),
    { name: GROUP_MEMBERS, components: MEMBER_WIDTH, rows: total!, values: compact(rows.view()) },
  ];
}
