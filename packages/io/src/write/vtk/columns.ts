import { isRegion, type MeshData } from '@coppice/kernel';
import type { Column, FlatMesh } from '../flat/flat-mesh.js';
import { DistinctNames } from '../names.js';

const scalars = (name: string, values: Column['values']): Column => ({ name, components: 1, values });

/** The cell data of a VTK file: what describes the forest, and then the user's fields. */
export function cellColumns(mesh: FlatMesh): Column[] {
  const { communicator, mesh: coarse } = mesh.cells;
  const columns = [
    scalars('level', mesh.levels),
    scalars('tree', mesh.trees),
    scalars('transition_type', mesh.transitionTypes),
  ];
  if (coarse.groups.some((group) => isRegion(group, mesh.dimension))) {
    const tags = new Int32Array(mesh.count);
    for (let cell = 0; cell < tags.length; cell++) tags[cell] = mesh.groupsAt(cell)[0]?.tag ?? 0;
    columns.push(scalars('region', tags));
  }
  if (communicator.size > 1) columns.push(scalars('rank', new Int32Array(mesh.count).fill(communicator.rank)));
  const names = new DistinctNames();
  const all = [...columns, ...mesh.quality, ...mesh.cellFields];
  const given = all.map(({ name }) => [name, names.claim(name)] as const);
  mesh.noteRenamed(given);
  return all.map((column, i) => ({ ...column, name: given[i]![1] }));
}

const ALWAYS_WRITTEN = ['level', 'tree', 'transition_type'];
const SOMETIMES_WRITTEN = ['region', 'rank', 'scaled_jacobian', 'aspect_ratio'];

/** If a mesh comes from a VTK file of ours, the names of the cell data that describe that forest, and no later one. */
export function forestColumns({ cellData = [] }: MeshData): string[] {
  const isOurs = ALWAYS_WRITTEN.every((column) => cellData.some(({ name }) => name === column));
  return isOurs ? [...ALWAYS_WRITTEN, ...SOMETIMES_WRITTEN] : [];
}
