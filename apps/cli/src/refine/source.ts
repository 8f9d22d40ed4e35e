import {
  createMesh,
  distributeMesh,
  forestColumns,
  guardInputs,
  InputError,
  isCheckpoint,
  isDirectional,
  isFoamCase,
  loadCheckpoint,
  readFoamCase,
  readMeshData,
  splitLayers,
  type Checkpoint,
  type CoarseMesh,
  type Communicator,
  type DirectionalMesh,
  type Field,
  type FoamCase,
  type Forest,
  type MeshData,
  type MeshOptions,
  type Plugins,
} from '@coppice/facade';
import { chooseSchemes, splitWish } from '@coppice/terminal';
import { transitionOf } from '../counts.js';
import { checkTreeCount, memoryFor } from './memory.js';
import { geometryOf } from './mesh-options.js';
import type { Plan } from './plan.js';

/** What a run starts from. A mesh file gives the mesh alone, and a checkpoint the rest too. */
export interface Source {
  readonly mesh: CoarseMesh;
  readonly forest?: Forest;
  readonly transition?: string;
  readonly directional?: DirectionalMesh | undefined;
  readonly fields?: readonly Field[];
  readonly polynomials?: Checkpoint['polynomials'];
  readonly state?: unknown;
  readonly foamCase?: FoamCase;
}

function withoutStaleColumns(data: MeshData, keep: string | undefined): MeshData {
  const stale = forestColumns(data).filter((name) => name !== keep);
  return stale.length === 0 ? data : { ...data, cellData: data.cellData!.filter(({ name }) => !stale.includes(name)) };
}

async function openMeshFile(
  plan: Plan,
  plugins: Plugins,
  options: MeshOptions,
  communicator: Communicator,
  known?: MeshData,
): Promise<CoarseMesh> {
  const isPartitioned = plan.partitionMesh && communicator.size > 1;
  const bytes = memoryFor(plan, communicator);
  if (isPartitioned && communicator.rank > 0) return distributeMesh(undefined, communicator, options);
  const onFile = guardInputs(plan.output ?? []);
  let data = withoutStaleColumns(known ?? (await readMeshData(plan.mesh, { ...options, onFile })), plan.field);
  if (plan.splitLayers !== undefined) {
    const layers = plan.layers === 'none' ? 'auto' : plan.layers;
    data = splitLayers(data, plan.splitLayers.parts, { layers, first: plan.splitLayers.first });
  }
  checkTreeCount(plan.mesh, data.shapes.length, isPartitioned ? 1 : communicator.size, bytes);
  const withSchemes = { ...options, ...chooseSchemes(plan.scheme ?? [], plugins.schemes, data) };
  if (!isPartitioned) return createMesh(data, withSchemes);
  // Finding the sides to join takes the whole mesh.
  return distributeMesh(
    plan.periodic ? createMesh(data, { ...withSchemes, layers: 'none' }).data : data,
    communicator,
    withSchemes,
  );
}

/** Reads a mesh, an OpenFOAM case or a checkpoint. Collective. */
export async function openSource(plan: Plan, plugins: Plugins, communicator: Communicator): Promise<Source> {
  const { mesh: path, partitionMesh } = plan;
  const options: MeshOptions = {
    plugins: plugins.modules,
    periodic: plan.periodic === 'none' ? false : plan.periodic,
    tetOrder: plan.tetOrder,
    oriented: plan.oriented,
    geometry: await geometryOf(plan.geometry),
    layers: plan.layers,
  };
  if (plan.splitLayers !== undefined && (isFoamCase(path) || isCheckpoint(path)))
    throw new InputError(`--split-layers changes the trees, so it takes a mesh file, and not ${path}.`);
  if (isFoamCase(path)) {
    const foamCase = await readFoamCase(path, { ...options, communicator, onFile: guardInputs(plan.output ?? []) });
    const { data, resumed } = foamCase;
    if (resumed === undefined)
      return { mesh: await openMeshFile(plan, plugins, options, communicator, data), foamCase };
    if ((plan.scheme ?? plan.periodic ?? plan.layers ?? plan.tetOrder) !== undefined)
      throw new InputError(
        `${path} keeps the trees of its forest. Leave out --scheme, --periodic, --layers and --tet-order.`,
      );
    return { ...resumed, mesh: resumed.forest.mesh, foamCase };
  }
  if (!isCheckpoint(path)) return { mesh: await openMeshFile(plan, plugins, options, communicator) };
  // A checkpoint is meant to be saved again, but not as a file that holds less.
  guardInputs((plan.output ?? []).filter((output) => !/\.coppice$/i.test(output)))(path);
  // A checkpoint knows its schemes, and refuses any other.
  const schemes = plan.scheme?.map((wish) => splitWish(wish, plugins.schemes).scheme);
  const { forest, cells, fields, polynomials, state } = await loadCheckpoint(path, {
    ...options,
    schemes,
    communicator,
    partitionMesh,
  });
  const directional = isDirectional(cells) ? cells : undefined;
  return { mesh: forest.mesh, forest, directional, transition: transitionOf(cells), fields, polynomials, state };
}
