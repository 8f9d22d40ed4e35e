import {
  createMesh,
  isCheckpoint,
  loadCheckpoint,
  readMeshData,
  type CoarseMesh,
  type Communicator,
  type Field,
  type Forest,
  type MeshData,
} from '@coppice/facade';
import { transitionOf } from '../counts.js';
import type { Plugins } from '../plugins/load.js';
import { geometryOf } from './mesh-options.js';
import type { Plan } from './plan.js';
import { chooseSchemes } from './scheme-choice.js';

/** What a run starts from. A mesh file gives the mesh alone, and a checkpoint the rest too. */
export interface Source {
  readonly mesh: CoarseMesh;
  readonly forest?: Forest;
  readonly transition?: string;
  readonly fields?: readonly Field[];
  readonly state?: unknown;
}

/** The cell data by which a VTK file of ours describes its forest. It would be stale in the next. */
const FOREST_COLUMNS = ['level', 'tree', 'transition_type'];
const OPTIONAL_COLUMNS = ['region', 'rank', 'scaled_jacobian', 'aspect_ratio'];

function withoutStaleColumns(data: MeshData, keep: string | undefined): MeshData {
  const { cellData = [] } = data;
  if (!FOREST_COLUMNS.every((column) => cellData.some(({ name }) => name === column))) return data;
  const stale = [...FOREST_COLUMNS, ...OPTIONAL_COLUMNS].filter((name) => name !== keep);
  return { ...data, cellData: cellData.filter(({ name }) => !stale.includes(name)) };
}

/** Reads the mesh on every rank. Collective. */
export async function openSource(plan: Plan, plugins: Plugins, communicator: Communicator): Promise<Source> {
  const { mesh: path, scheme: wishes = [] } = plan;
  const options = {
    plugins: plugins.modules,
    periodic: plan.periodic === 'none' ? false : plan.periodic,
    geometry: geometryOf(plan.geometry),
  } as const;
  if (!isCheckpoint(path)) {
    const data = withoutStaleColumns(await readMeshData(path, options), plan.field);
    return { mesh: createMesh(data, { ...options, ...chooseSchemes(wishes, plugins.schemes, data) }) };
  }
  // A checkpoint knows its schemes, and refuses any other.
  const schemes = wishes.map((wish) => wish.replace(/(?<=.)@.*/s, ''));
  const { forest, cells, fields, state } = await loadCheckpoint(path, { ...options, schemes, communicator });
  return { mesh: forest.mesh, forest, transition: transitionOf(cells), fields, state };
}
