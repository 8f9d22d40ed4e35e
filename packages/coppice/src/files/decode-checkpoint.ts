import type { Field } from '@coppice/fields';
import {
  CheckpointFile,
  inMemory,
  inStep,
  restoreDirectional,
  restoreFields,
  restoreForest,
  restorePolynomials,
  type MeshFile,
  type SavedPolynomials,
} from '@coppice/io';
import { geometryFrom, SERIAL, type CellMesh, type CoarseMesh, type Communicator, type Forest } from '@coppice/kernel';
import {
  ELEMENT_SCHEME,
  TRANSITION_SCHEME,
  stackSchemeNamed,
  type ElementScheme,
  type TransitionScheme,
} from '@coppice/scheme';
import { createContainer } from '../container.js';
import { createMesh, type MeshOptions } from '../meshes/create-mesh.js';
import { distributeMesh } from '../meshes/distribute-mesh.js';

/** What a checkpoint held. */
export interface Checkpoint {
  readonly forest: Forest;
  /** The forest's transition or directional mesh if that was saved, and otherwise the forest. */
  readonly cells: CellMesh;
  /** In the order in which they were saved. A field of `coppice/fem` stands here as its cells' means. */
  readonly fields: Field[];
  /** The fields of `coppice/fem`, whole. Absent if there are none. */
  readonly polynomials?: readonly SavedPolynomials[];
  /** Undefined if none was saved. */
  readonly state: unknown;
}

/** How a checkpoint is loaded. `plugins` or `schemes` must bring the schemes that it names, and `geometry` a function that it had. */
export interface CheckpointOptions extends Omit<MeshOptions, 'schemeOfTree'> {
  readonly communicator?: Communicator | undefined;
  /** Whether each rank keeps only the trees that it needs. By default, as when it was saved. */
  readonly partitionMesh?: boolean | undefined;
}

const LOAD_PLUGIN = 'Load its plugin, with --plugin or the option "plugins"';

/** A name from a file, made safe to print. */
const quoted = (name: string): string => JSON.stringify(name.slice(0, 80));

/** The schemes that a checkpoint names, and its geometry. */
function savedOptions(
  file: CheckpointFile,
  options: MeshOptions,
): Omit<MeshOptions, 'schemes'> & { schemes: ElementScheme[] } {
  const { schemes: names, geometry } = file.header;
  const given = (options.schemes ?? []).filter((scheme) => typeof scheme !== 'string');
  const known = [...given, ...createContainer(options.plugins).getAll<ElementScheme>(ELEMENT_SCHEME)];
  const schemes = names.map(
    (wanted) =>
      known.find(({ name }) => name === wanted) ??
      stackSchemeNamed(wanted, known) ??
      file.fail(`the checkpoint needs the scheme ${quoted(wanted)}, which is not loaded`, LOAD_PLUGIN),
  );
  // Stack schemes say all that there is to say of layers.
  const fixed = { ...options, schemes, layers: 'none' };
  if (geometry === null || options.geometry !== undefined) return fixed;
  if (geometry !== 'custom') return { ...fixed, geometry: geometryFrom(geometry) };
  const remedy = 'Pass it again as the option "geometry", or false for straight cells';
  return file.fail('the mesh had a geometry of your own, which a file cannot hold', remedy);
}

function byName(schemes: readonly ElementScheme[], nameOf: (tree: number) => string): (tree: number) => ElementScheme {
  const named = new Map(schemes.map((scheme) => [scheme.name, scheme]));
  return (tree) => named.get(nameOf(tree))!;
}

/** @internal The whole coarse mesh of a checkpoint, with its own schemes unless the options choose any. */
export function coarseMeshOf(file: CheckpointFile, options: MeshOptions): CoarseMesh {
  const saved = savedOptions(file, options);
  const { data, schemeOfTree } = file.wholeMesh();
  if (options.schemeOfTree === undefined && !options.schemes?.length && options.layers === undefined)
    return createMesh(data, { ...saved, schemeOfTree: byName(saved.schemes, schemeOfTree) });
  const ordinary = saved.schemes.filter(({ stack }) => stack === undefined);
  return createMesh(data, { ...saved, layers: options.layers, schemes: [...(options.schemes ?? []), ...ordinary] });
}

function savedTransition(file: CheckpointFile, options: MeshOptions): TransitionScheme | undefined {
  const { transition } = file.header;
  if (transition === null) return undefined;
  const known = createContainer(options.plugins).getAll<TransitionScheme>(TRANSITION_SCHEME);
  return (
    known.find(({ name }) => name === transition) ??
    file.fail(`the checkpoint needs the transition ${quoted(transition)}, which is not loaded`, LOAD_PLUGIN)
  );
}

function restoreMesh(file: CheckpointFile, options: CheckpointOptions, communicator: Communicator): CoarseMesh {
  // The leaves were saved for these roots.
  const saved = { ...savedOptions(file, options), cornerOrder: 'given' as const };
  const { schemes, partitionedMesh } = file.header;
  const hasLayers = saved.schemes.some(({ stack }) => stack !== undefined);
  if (options.layers !== undefined && options.layers !== 'auto' && (options.layers !== 'none') !== hasLayers) {
    const cause = `the checkpoint's forest keeps ${hasLayers ? 'its' : 'no'} wall layers, and cannot change that`;
    file.fail(cause, 'Leave out the layers, or start from the mesh');
  }
  const other = options.schemes
    ?.map((each) => (typeof each === 'string' ? each : each.name))
    .find((name) => !schemes.some((saved) => saved === name || saved.startsWith(`${name}:`)));
  if (other !== undefined)
    file.fail(
      `the checkpoint's forest uses ${schemes.join(', ')}, and cannot change to ${other}`,
      'Leave out the scheme',
    );
  if (
    !partitionedMesh ||
    options.partitionMesh === false ||
    options.periodic !== undefined ||
    communicator.size === 1
  ) {
    const { data, schemeOfTree } = file.wholeMesh();
    return createMesh(data, { ...saved, schemeOfTree: byName(saved.schemes, schemeOfTree) });
  }
  const { data, schemeOfTree } = inStep(communicator, () => file.meshShare(communicator.rank, communicator.size));
  return distributeMesh(data, communicator, { ...saved, schemeOfTree: byName(saved.schemes, schemeOfTree) });
}

/** @internal Collective. */
export function restoreCheckpoint(file: CheckpointFile, options: CheckpointOptions): Checkpoint {
  const { communicator = SERIAL, partitionMesh = file.header.partitionedMesh && communicator.size > 1 } = options;
  const transition = savedTransition(file, options);
  const forest = restoreForest(file, restoreMesh(file, options, communicator), communicator, partitionMesh);
  if (transition !== undefined && options.periodic && forest.balance(transition.hanging) !== forest) {
    const cause = `the checkpoint's transition ${quoted(transition.name)} does not fit across the sides that are now joined`;
    file.fail(cause, 'Save it without a transition, and join the sides then');
  }
  if (file.header.directional && options.periodic)
    file.fail(
      'the checkpoint has directional splits, which need not fit across sides that are joined now',
      'Join the sides before splitting',
    );
  const filled = transition === undefined ? forest : forest.transition(transition);
  if (filled.forest !== forest) {
    const cause = `with these periodic sides and this geometry, the transition ${quoted(transition!.name)} needs other leaves`;
    file.fail(cause, 'Open the checkpoint as it was saved, or save it without a transition');
  }
  const cells = file.header.directional ? restoreDirectional(file, forest) : filled;
  const fields = restoreFields(file, cells);
  const polynomials = restorePolynomials(file, cells);
  return { forest, cells, fields, ...(polynomials.length > 0 && { polynomials }), state: file.header.state };
}

/** `loadCheckpoint` for bytes that are in memory already, also in a browser. Collective. */
export function decodeCheckpoint(file: MeshFile, options: CheckpointOptions = {}): Checkpoint {
  return restoreCheckpoint(new CheckpointFile(inMemory(file)), options);
}
