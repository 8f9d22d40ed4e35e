import { InputError, stackSchemeNamed, type ElementScheme, type Note } from '@coppice/scheme';
import type { Communicator } from '../ranks/communicator.js';
import { gatherOffsets } from '../ranks/offsets.js';
import { tablesFor } from '../tables/tables.js';
import { BlendedGeometry } from './blended-geometry.js';
import { CoarseMesh, chooseSchemes, inTableOrder, type CoarseMeshOptions } from './coarse-mesh.js';
import type { GeometryOption } from './geometry.js';
import { planLayers, type LayerPlan } from './layers/plan-layers.js';
import { ordersCorners, withCornersInOrder } from './order-corners.js';
import { periodicClasses } from './parts/contacts.js';
import { withRings } from './parts/find-rings.js';
import { joinShares, wholeOfShares } from './parts/join-shares.js';
import { mergeSubmeshes } from './parts/merge-submeshes.js';
import { checksumOf, isFlat, thickness, type MeshShare } from './parts/mesh-part.js';
import { pack, unpack } from './parts/messages.js';
import { concatenate, sequence } from './parts/sorted.js';
import { indicesOf, meshDataOf, selectTrees, withRegionsMarked, type Submesh } from './parts/submesh.js';
import { ledTrees } from './parts/tree-offsets.js';
import { Registry, type PluginContainer } from './registry.js';
import { checkMeshData } from './topology/check-data.js';
import { meshError } from './topology/labels.js';
import { dimensionOf, isRegion, type MeshData } from './topology/mesh-data.js';
import { joinedHeightsOfShare } from './vertex-order.js';

const MAX_GLOBAL_TREES = 2 ** 31 - 2;

/** A share as a submesh, in which types and classes are still to be filled in. */
function submeshOf(
  { vertexNumbers: given, ...data }: MeshShare,
  dimension: number,
  firstTree: number,
  isAlone: boolean,
): Submesh {
  const count = data.vertices.length / 3;
  checkMeshData({ ...data, periodic: given === undefined ? (data.periodic ?? []) : [] });
  if (given === undefined ? !isAlone : given.length !== count || given.some((number) => number < 0)) {
    const cause = `the ranks cannot tell which vertices they share`;
    throw meshError(data, cause, `Give "vertexNumbers": a global number, 0 or more, for each of the ${count} vertices`);
  }
  if (data.periodic?.some((pairs) => pairs.length % 2 === 1 || pairs.some((number) => number < 0)))
    throw meshError(
      data,
      'a periodic map is no list of pairs of vertex numbers',
      'Give each vertex and then its image',
    );
  const vertexNumbers = given === undefined ? sequence(0, count) : Int32Array.from(given);
  // Whether a rank lists the sizes of a group's faces must not matter.
  const groups = data.groups?.map((group) =>
    group.dimension === 2 && !isRegion(group, dimension) && group.sizes === undefined
      ? { ...group, sizes: new Uint8Array(group.members.length / 3).fill(3) }
      : group,
  );
  return {
    dimension,
    data: { ...data, ...(groups && { groups }) },
    trees: sequence(firstTree, firstTree + data.shapes.length),
    treeTypes: new Uint8Array(data.shapes.length),
    vertexNumbers,
    vertexClasses: vertexNumbers,
  };
}

/** What all ranks' shares must agree on. */
function outline({ dimension, data }: Submesh): Record<string, string> {
  const arrays = (list: MeshData['cellData'] = []): string => list.map((a) => `${a.name} ${a.components}`).join();
  return {
    'use of oriented': String(data.oriented ?? false),
    groups: (data.groups ?? [])
      .map(
        (group) =>
          `${group.name} ${group.tag} ${group.dimension} ${isRegion(group, dimension)} ${group.owners === undefined}`,
      )
      .join(),
    'cell data': arrays(data.cellData),
    'point data': arrays(data.pointData),
    labels: `${data.cellLabels === undefined} ${data.vertexLabels === undefined}`,
    order: String(data.highOrder?.order),
    'use of midVertices': String(data.midVertices === undefined),
  };
}

/** Gives a rank with no trees an empty submesh, and holds the other ranks' submeshes to the first. */
function agreeOnOutline(communicator: Communicator, submesh: Submesh | undefined, leader: number): Submesh {
  const message = communicator.rank === leader ? pack(selectTrees(submesh!, new Int32Array())) : new Uint8Array();
  const empty = unpack<Submesh>(communicator.allGather(message)[leader]!);
  if (submesh === undefined) return empty;
  const [own, expected] = [outline(submesh), outline(empty)];
  const differing = Object.keys(own).find((key) => own[key] !== expected[key]);
  if (differing === undefined) return { ...submesh, data: { ...empty.data, ...submesh.data } };
  const cause = `the trees of ranks ${leader} and ${communicator.rank} differ in their ${differing}`;
  throw meshError(submesh.data, cause, 'List the same on every rank, in the same order, even if empty');
}

/** Layers run across any cut through a mesh, so one rank must have it whole. */
function layersOf(
  share: MeshShare | undefined,
  isAlone: boolean,
  registry: Registry,
  options: CoarseMeshOptions,
): LayerPlan {
  const { layers = 'none' } = options;
  if (layers !== 'none' && !isAlone)
    throw new InputError('Wall layers are found on a whole mesh. Let one rank bring all trees, or leave out "layers".');
  if (layers === 'none' || !share?.shapes.length) return { notes: [] };
  const whole = share.vertexNumbers === undefined ? share : joinShares([share]);
  return planLayers(new CoarseMesh(whole, registry, { ...options, geometry: false }), layers);
}

/**
 * Gives a part of a mesh its geometry. A smooth or faceted wall, and one that bends stacks of thin cells, is worked out
 * on the whole mesh, which every rank then keeps. Collective.
 */
function withGeometry(option: GeometryOption | undefined, make: (option?: GeometryOption) => CoarseMesh): CoarseMesh {
  const { kind } = Object(Object(option).description) as { kind?: string };
  const isFree = kind === 'smooth' || kind === 'surface';
  const mesh = make(isFree ? false : option);
  if (!option) return mesh;
  const { communicator } = mesh.part!;
  const needsWhole = isFree || (mesh.geometry instanceof BlendedGeometry && mesh.geometry.needsWholeMesh);
  if (communicator.allReduce(Float64Array.of(Number(needsWhole)), 'max')[0] === 0) return mesh;
  const { firstTree, ...share } = shareOf(mesh);
  const treeTypes = share.shapes.map((_, tree) => mesh.treeTypes[mesh.localTree(firstTree + tree)]!);
  const all = communicator
    .allGather(pack({ share, treeTypes }))
    .map(unpack<{ share: MeshShare; treeTypes: Uint8Array }>);
  const types = concatenate<Uint8Array>(
    new Uint8Array(),
    all.map((each) => each.treeTypes),
  );
  const data = wholeOfShares(all.map((each) => each.share).filter(({ shapes }) => shapes.length > 0));
  const schemeOfTree = (tree: number): ElementScheme => mesh.tables.types[types[tree]!]!.scheme;
  return make(new CoarseMesh(data, mesh.registry, { schemeOfTree, geometry: option, cornerOrder: 'given' }).geometry);
}

/** Makes a partitioned mesh of the trees that the ranks bring, numbered in the order of the ranks. Collective. */
export function distributeCoarseMesh(
  share: MeshShare | undefined,
  communicator: Communicator,
  container: PluginContainer,
  options: CoarseMeshOptions = {},
): CoarseMesh {
  const { rank, size } = communicator;
  const count = share?.shapes.length ?? 0;
  const offsets = gatherOffsets(communicator, count);
  const [first, total] = [offsets[rank]!, offsets[size]!];
  if (total === 0 || total > MAX_GLOBAL_TREES)
    throw new InputError(`The ranks bring ${total} trees. A mesh must have 1 to ${MAX_GLOBAL_TREES}.`);
  const leader = offsets.findIndex((offset) => offset > 0) - 1;
  const isAlone = offsets[leader + 1] === total;
  const dimension = communicator.allReduce(Float64Array.of(share === undefined ? 0 : dimensionOf(share)), 'max')[0]!;
  const brought = count > 0 ? submeshOf(withRegionsMarked(share!, dimension), dimension, first, isAlone) : undefined;
  const given = agreeOnOutline(communicator, brought, leader);

  const registry = new Registry(container);
  const used: ElementScheme[] = [];
  const layers = layersOf(share, isAlone, registry, options);
  const schemeOfTree = chooseSchemes(
    meshDataOf({ ...given, data: { ...given.data, periodic: [] } }),
    registry,
    layers.schemeOfTree === undefined ? options : { schemeOfTree: layers.schemeOfTree },
    used,
    first,
  );
  const reports = communicator
    .allGather(
      pack({
        names: used.map(({ name }) => name),
        maps: share?.periodic ?? [],
        notes: [...(share?.notes ?? []), ...layers.notes],
      }),
    )
    .map(unpack<{ names: string[]; maps: Int32Array[]; notes: Note[] }>);
  const known = [...used, ...(options.schemes ?? []).map((scheme) => registry.scheme(scheme))];
  const schemes = inTableOrder(
    [...new Set(reports.flatMap(({ names }) => names))].map(
      (name) => known.find((scheme) => scheme.name === name) ?? stackSchemeNamed(name, known) ?? registry.scheme(name),
    ),
  );
  const { rootTypes } = tablesFor(schemes);
  const treeTypes = schemeOfTree.map((scheme) => rootTypes[schemes.indexOf(used[scheme]!)]!);
  const mapCount = reports.reduce((most, { maps }) => Math.max(most, maps.length), 0);
  const periodic = Array.from({ length: mapCount }, (_, map) =>
    concatenate<Int32Array>(
      new Int32Array(),
      reports.flatMap(({ maps }) => maps[map] ?? []),
    ),
  );
  let roots: MeshData = { ...given.data, periodic };
  if (ordersCorners(schemes, options.cornerOrder)) {
    const heights = joinedHeightsOfShare(given, periodic, communicator);
    roots = withCornersInOrder(roots, (tree) => used[schemeOfTree[tree]!]!, dimension, heights, options.cornerOrder);
  }
  const vertexClasses = periodicClasses(given.vertexNumbers, periodic);
  const sorted = mergeSubmeshes([{ ...given, treeTypes, vertexClasses, data: roots }]);
  const own = selectTrees(sorted, sequence(0, count));
  // Two vertices with one number have become one, which may have collapsed a cell.
  if (count > 0) checkMeshData(meshDataOf(own));

  const submesh = isAlone ? own : withRings(communicator, own);
  const flat = isFlat(communicator.allReduce(thickness(own.data, own.dimension), 'min'));
  const whole = { schemes, flat, periodic: false, branched: false, checksum: 0 };
  const treeOffsets = Int32Array.from(offsets);
  const notes = reports.flatMap((report) => report.notes);
  const data = { ...meshDataOf(submesh), ...(notes.length > 0 && { notes }) };
  const part = { whole, communicator, treeOffsets, submesh };
  const mesh = withGeometry(options.geometry, (geometry) => new CoarseMesh(data, registry, { geometry }, part));
  // Only the finished topology tells whether the pairs join any faces.
  const { topology } = mesh;
  const sums = Float64Array.of(topology.joins.length, +topology.branched, checksumOf(own.data, own.treeTypes, first));
  const [joins = 0, branches = 0, checksum = 0] = communicator.allReduce(sums, 'sum');
  Object.assign(whole, { periodic: joins > 0, branched: branches > 0, checksum: checksum % 2 ** 32 });
  return mesh;
}

/**
 * The trees of a partitioned mesh of which this rank is the lowest owner, as `distributeCoarseMesh` takes them. Over
 * all ranks each tree comes once, in order; vertices, faces of groups and periodic pairs may come on several.
 */
export function shareOf(
  mesh: CoarseMesh,
): MeshShare & { readonly firstTree: number; readonly vertexNumbers: Int32Array } {
  const { communicator, treeOffsets, submesh } = mesh.part!;
  const range = ledTrees(treeOffsets, communicator.rank);
  const { data, vertexNumbers } = selectTrees(submesh, sequence(...indicesOf(submesh, range)));
  return { ...withRegionsMarked(data, mesh.dimension), vertexNumbers, firstTree: range[0] };
}
