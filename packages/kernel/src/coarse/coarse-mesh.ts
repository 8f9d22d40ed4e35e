import { InputError, SHAPES, type CornerOrder, type ElementScheme } from '@coppice/scheme';
import { FaceSides } from './face-sides.js';
import { bindGeometry } from './geometries.js';
import { checksumOf, fillsSpace, isFlat, thickness, type MeshPart, type WholeMesh } from './parts/mesh-part.js';
import { CORNER_COUNTS, startsByShape } from './topology/cell-starts.js';
import { placeIn } from './parts/sorted.js';
import { tablesFor, type Tables } from '../tables/tables.js';
import { checkMeshData } from './topology/check-data.js';
import type { Geometry, GeometryOption } from './geometry.js';
import { GroupTable, type Group } from './topology/groups.js';
import { findHandedness, type Handedness } from './handedness.js';
import { planLayers, type LayersOption } from './layers/plan-layers.js';
import { ordersCorners, withCornersInOrder } from './order-corners.js';
import { cellLabel } from './topology/labels.js';
import type { MeshData } from './topology/mesh-data.js';
import { Registry, type PluginContainer } from './registry.js';
import { Topology } from './topology/topology.js';
import { joinedHeights } from './vertex-order.js';

/** How a mesh meets its schemes. */
export interface CoarseMeshOptions {
  /** Schemes to prefer, or their names. Each shape takes the first that serves it. */
  readonly schemes?: readonly (string | ElementScheme)[];
  /** The scheme of one tree, or undefined to go by its shape. */
  readonly schemeOfTree?: (tree: number) => string | ElementScheme | undefined;
  /** Reorders the corners of the roots whose scheme has no order of its own. 'given' leaves those of all roots alone. */
  readonly cornerOrder?: CornerOrder | 'given' | undefined;
  /** How trees are curved. By default second-order cells follow their middle nodes, and all others are straight. */
  readonly geometry?: GeometryOption;
  /** The walls whose layers are refined along the wall only; 'none' by default. Notes on them join `data.notes`. */
  readonly layers?: LayersOption | undefined;
}

/**
 * The roots of a forest: cells with their schemes, and how they touch. It never changes. Of a partitioned mesh, a rank
 * holds only the trees that it owns and two rings of ghost trees around them. Trees keep their global numbers.
 */
export class CoarseMesh {
  /** The highest of its cells. */
  readonly dimension: number;
  /** Whether it also has cells of lower dimensions: shells or beams beside solids, or beams beside shells. */
  readonly mixed: boolean;
  /** Of all ranks. */
  readonly treeCount: number;
  /** The schemes that its trees use. */
  readonly schemes: readonly ElementScheme[];
  readonly groups: readonly Group[];
  readonly geometry: Geometry | undefined;
  /**
   * Undefined unless the mesh is partitioned. Entry p is the first tree k that rank p owns, or -k - 1 if a lower rank
   * owns it too. Its trees end before the absolute value of entry p + 1. Do not change it.
   */
  readonly treeOffsets: Int32Array | undefined;
  /** @internal */
  readonly tables: Tables;
  /** @internal */
  readonly treeTypes: Uint8Array;
  /** @internal */
  readonly cellStarts: Int32Array;
  /** @internal */
  readonly topology: Topology;
  /** @internal */
  readonly groupTable: GroupTable;
  private knownHandedness: Handedness | undefined;
  private knownSides: FaceSides | undefined;
  private summary: WholeMesh | undefined;

  /** @internal */
  constructor(
    /** The arrays of the trees that this rank holds: cell i is tree `globalTree(i)`. They must not be changed. */
    readonly data: MeshData,
    /** @internal */
    readonly registry: Registry,
    options: CoarseMeshOptions = {},
    /** @internal Set if the mesh is partitioned. */
    readonly part?: MeshPart,
  ) {
    this.treeOffsets = part?.treeOffsets;
    this.treeCount = part?.treeOffsets.at(-1) ?? data.shapes.length;
    this.cellStarts = part === undefined ? checkMeshData(data) : startsByShape(data.shapes, CORNER_COUNTS);
    const used: ElementScheme[] = [];
    const schemeOfTree = part === undefined ? chooseSchemes(data, registry, options, used) : new Uint8Array();
    this.schemes = part?.whole.schemes ?? inTableOrder(used);
    this.tables = tablesFor(this.schemes);
    this.dimension = this.tables.dimension;
    this.mixed = this.tables.mixed;
    if (ordersCorners(used, options.cornerOrder)) {
      const schemeOf = (tree: number): ElementScheme => used[schemeOfTree[tree]!]!;
      this.data = data = withCornersInOrder(data, schemeOf, this.dimension, joinedHeights(data), options.cornerOrder);
    }
    const rootTypes = used.map((scheme) => this.tables.rootTypes[this.schemes.indexOf(scheme)]!);
    this.treeTypes = part?.submesh.treeTypes ?? schemeOfTree.map((scheme) => rootTypes[scheme]!);
    const groupTable = (this.groupTable = new GroupTable(data, this.dimension));
    this.groups = groupTable.all;
    const mayBranch = (): boolean => !fillsSpace(data, this.dimension, part?.whole);
    this.topology = new Topology(data, this.cellStarts, this.tables, this.treeTypes, mayBranch, (faces) =>
      groupTable.tagFaces(faces),
    );
    this.geometry = bindGeometry(options.geometry, this);
  }

  /** Whether any two sides are joined. */
  get periodic(): boolean {
    return this.part?.whole.periodic ?? this.topology.joins.length > 0;
  }

  /** Whether three or more shells meet at an edge, or beams at a node. */
  get branched(): boolean {
    return this.part?.whole.branched ?? this.topology.branched;
  }

  /** The scheme of a tree that this rank holds. */
  schemeOf(tree: number): ElementScheme {
    const type = this.treeTypes[this.localTree(tree)];
    if (type === undefined) throw new RangeError(`This rank holds no tree ${tree}`);
    return this.tables.types[type]!.scheme;
  }

  /** The number of trees that this rank holds: all, unless the mesh is partitioned. */
  get heldTreeCount(): number {
    return this.treeTypes.length;
  }

  /** The tree that a cell of `data` is. It rises with the index. */
  globalTree(index: number): number {
    return this.part === undefined ? index : (this.part.submesh.trees[index] ?? this.treeCount);
  }

  /** The index of a tree in `data`, or -1 if this rank does not hold it. Inside the kernel, trees go by these. */
  localTree(tree: number): number {
    if (this.part !== undefined) return placeIn(this.part.submesh.trees, tree);
    return tree >= 0 && tree < this.treeCount ? tree : -1;
  }

  /** @internal */
  get whole(): WholeMesh {
    return (this.summary ??= this.part?.whole ?? {
      schemes: this.schemes,
      periodic: this.periodic,
      branched: this.branched,
      flat: isFlat(thickness(this.data, this.dimension)),
      checksum: checksumOf(this.data, this.treeTypes, 0),
    });
  }

  /** @internal Whether forests on the two meshes can be laid over each other. All ranks get the same answer. */
  isSameAs(other: CoarseMesh): boolean {
    if (this === other) return true;
    if (this.treeCount !== other.treeCount || this.schemes.length !== other.schemes.length) return false;
    return (
      this.schemes.every((scheme, i) => scheme === other.schemes[i]) && this.whole.checksum === other.whole.checksum
    );
  }

  /** @internal Writes x, y, z of each corner of the straight-sided tree. */
  treeCorners(tree: number, out: Float64Array): void {
    const { vertices, cellVertices } = this.data;
    for (let at = this.cellStarts[tree]!, i = 0; at < this.cellStarts[tree + 1]!; at++) {
      const vertex = 3 * cellVertices[at]!;
      out[i++] = vertices[vertex]!;
      out[i++] = vertices[vertex + 1]!;
      out[i++] = vertices[vertex + 2]!;
    }
  }

  /** @internal */
  get faceSides(): FaceSides {
    return (this.knownSides ??= new FaceSides(this));
  }

  /** @internal */
  get handedness(): Handedness {
    return (this.knownHandedness ??= findHandedness(this));
  }
}

/** One order of schemes, so that all ranks build the same tables. */
export function inTableOrder(schemes: readonly ElementScheme[]): ElementScheme[] {
  return schemes.toSorted((a, b) => a.shape.id - b.shape.id || (a.name < b.name ? -1 : 1));
}

/** For each tree, the index of its scheme in `used`, which this fills. */
export function chooseSchemes(
  data: MeshData,
  registry: Registry,
  options: CoarseMeshOptions,
  used: ElementScheme[],
  firstTree: number = 0,
): Uint8Array {
  const preferred = (options.schemes ?? []).map((scheme) => registry.scheme(scheme));
  const indices = new Map<number | string | ElementScheme, number>();
  return data.shapes.map((shape, tree) => {
    const wanted = options.schemeOfTree?.(firstTree + tree) ?? shape;
    let index = indices.get(wanted);
    if (index === undefined) {
      const scheme = typeof wanted === 'number' ? registry.schemeForShape(shape, preferred) : registry.scheme(wanted);
      index = used.includes(scheme) ? used.indexOf(scheme) : used.push(scheme) - 1;
      indices.set(wanted, index);
    }
    const { name, shape: served } = used[index]!;
    if (served.id === shape) return index;
    const cell = `cell ${cellLabel(data, tree)} is a ${SHAPES[shape]!.name}`;
    throw new InputError(
      `${data.source ?? 'mesh'}: ${cell}, but its scheme "${name}" serves the shape ${served.name}.`,
    );
  });
}

/** Makes a coarse mesh with the schemes that a container binds. The mesh keeps the arrays of `data`. */
export function createCoarseMesh(
  data: MeshData,
  container: PluginContainer,
  options: CoarseMeshOptions = {},
): CoarseMesh {
  const registry = new Registry(container);
  const { layers = 'none', geometry } = options;
  if (layers === 'none') return new CoarseMesh(data, registry, options);
  // Layers are found on a mesh with the ordinary schemes, which will do as it is if there are none.
  const plain = new CoarseMesh(data, registry, { ...options, ...(geometry && { geometry: false }) });
  const { schemeOfTree, notes } = planLayers(plain, layers);
  if (schemeOfTree === undefined && notes.length === 0 && !geometry) return plain;
  const noted = notes.length === 0 ? data : { ...data, notes: [...(data.notes ?? []), ...notes] };
  return new CoarseMesh(noted, registry, { ...options, ...(schemeOfTree && { schemeOfTree }) });
}
