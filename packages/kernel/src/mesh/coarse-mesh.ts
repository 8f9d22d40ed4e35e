import { InputError, SHAPES, signedVolume, type ElementScheme } from '@coppice/scheme';
import { tablesFor, type Tables } from '../tables/tables.js';
import { checkMeshData } from './check-data.js';
import type { Geometry } from './geometry.js';
import { GroupTable, type Group } from './groups.js';
import { cellLabel } from './labels.js';
import type { MeshData } from './mesh-data.js';
import { Registry, type PluginContainer } from './registry.js';
import { Topology } from './topology.js';

/** How a mesh meets its schemes. */
export interface CoarseMeshOptions {
  /** Schemes to prefer, or their names. Each shape takes the first that serves it. */
  readonly schemes?: readonly (string | ElementScheme)[];
  /** The scheme of one tree, or undefined to go by its shape. */
  readonly schemeOfTree?: (tree: number) => string | ElementScheme | undefined;
  readonly geometry?: Geometry;
}

/** The roots of a forest: cells with their schemes, and how they touch. It never changes. */
export class CoarseMesh {
  readonly dimension: number;
  readonly treeCount: number;
  /** The schemes that its trees use. */
  readonly schemes: readonly ElementScheme[];
  readonly groups: readonly Group[];
  /** Whether any two sides are joined. */
  readonly periodic: boolean;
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
  private mirroredTrees: Uint8Array | undefined;

  /** @internal */
  constructor(
    /** The arrays that it was made of. They must not be changed. */
    readonly data: MeshData,
    /** @internal */
    readonly registry: Registry,
    options: CoarseMeshOptions,
    readonly geometry: Geometry | undefined = options.geometry,
  ) {
    this.cellStarts = checkMeshData(data);
    this.dimension = SHAPES[data.shapes[0]!]!.dimension;
    this.treeCount = data.shapes.length;
    const schemes: ElementScheme[] = [];
    const schemeOfTree = chooseSchemes(data, registry, options, schemes);
    this.schemes = schemes.toSorted((a, b) => a.shape.id - b.shape.id || (a.name < b.name ? -1 : 1));
    this.tables = tablesFor(this.schemes);
    const rootTypes = schemes.map((scheme) => this.tables.rootTypes[this.schemes.indexOf(scheme)]!);
    this.treeTypes = schemeOfTree.map((scheme) => rootTypes[scheme]!);
    const groupTable = (this.groupTable = new GroupTable(data));
    this.groups = groupTable.all;
    this.topology = new Topology(data, this.cellStarts, this.tables, this.treeTypes, (faces) =>
      groupTable.tagFaces(faces),
    );
    this.periodic = this.topology.joins.length > 0;
  }

  schemeOf(tree: number): ElementScheme {
    const type = this.treeTypes[this.localTree(tree)];
    if (type === undefined) throw new RangeError(`The mesh holds no tree ${tree}`);
    return this.tables.types[type]!.scheme;
  }

  /** @internal The number of trees that this rank holds. Inside the kernel, a tree is an index among these. */
  get heldTreeCount(): number {
    return this.treeTypes.length;
  }

  /** @internal The number by which users and other ranks know a held tree. It rises with the index. */
  globalTree(tree: number): number {
    return tree;
  }

  /** @internal The index of a tree, or -1 if this rank does not hold it. */
  localTree(globalTree: number): number {
    return globalTree < this.treeCount ? globalTree : -1;
  }

  /** @internal Whether forests on the two meshes can be laid over each other. */
  isSameAs(other: CoarseMesh): boolean {
    const same = (a: ArrayLike<number>, b: Uint8Array | Int32Array | Float64Array): boolean =>
      a === b || (a.length === b.length && b.every((value, i) => value === a[i]));
    const [a, b] = [this.data, other.data];
    const sameSchemes = this.tables === other.tables && same(this.treeTypes, other.treeTypes);
    return sameSchemes && same(a.cellVertices, b.cellVertices) && same(a.vertices, b.vertices);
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

  /** @internal Whether a tree is a mirror image of its reference shape. A curve or surface in space is not. */
  isMirrored(tree: number): boolean {
    return (this.mirroredTrees ??= this.findMirrored())[tree] === 1;
  }

  private findMirrored(): Uint8Array {
    const { vertices, cellVertices, shapes } = this.data;
    const varies = (axis: number): boolean =>
      cellVertices.some((vertex) => vertices[3 * vertex + axis] !== vertices[3 * cellVertices[0]! + axis]);
    if ([0, 1, 2].slice(this.dimension).some(varies)) return new Uint8Array(shapes.length);
    const corners = new Float64Array(24);
    return shapes.map((shape, tree) => {
      this.treeCorners(tree, corners);
      return Number(signedVolume(shape, corners) < 0);
    });
  }
}

/** For each tree, the index of its scheme in `used`, which this fills. */
function chooseSchemes(
  data: MeshData,
  registry: Registry,
  options: CoarseMeshOptions,
  used: ElementScheme[],
): Uint8Array {
  const preferred = (options.schemes ?? []).map((scheme) => registry.scheme(scheme));
  const indices = new Map<number | string | ElementScheme, number>();
  return data.shapes.map((shape, tree) => {
    const wanted = options.schemeOfTree?.(tree) ?? shape;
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
  return new CoarseMesh(data, new Registry(container), options);
}
