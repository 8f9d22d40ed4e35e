import { SHAPES, type Note } from '@coppice/scheme';
import { entryOf } from '../../arrays.js';
import { cross, dot, mean, minus, type Point } from '../../tables/affine.js';
import { entityAt, entityCentre } from '../../tables/entity-frames.js';
import type { CoarseMesh } from '../coarse-mesh.js';
import { meshError } from '../topology/labels.js';
import { isRegion, type GroupData, type MeshData } from '../topology/mesh-data.js';
import { wrongOption } from '../topology/option-checks.js';
import { NewVertices } from './new-vertices.js';
import { findLayers, type LayersOption } from './plan-layers.js';
import { slicesOf, type Slice } from './slices.js';

const MAX_PARTS = 64;

/** Which wall layers are split in thickness. */
export interface SplitLayersOptions {
  /** 'auto' by default. */
  readonly layers?: LayersOption | undefined;
  /** Only so many layers, counted from the wall. By default all. */
  readonly first?: number | undefined;
}

/** A face or an edge of a new cell, which is part of an old one. */
interface Part {
  readonly vertices: readonly number[];
  readonly tree: number;
  readonly cell: number;
}

const keyOf = (vertices: Iterable<number>): string => [...vertices].toSorted().join();

/** A mesh whose cells give way to their slices, in order. */
class SlicedMesh {
  private readonly added: NewVertices;
  private readonly shapes: number[] = [];
  private readonly cellVertices: number[] = [];
  private readonly midVertices: number[] = [];
  /** By new cell: its tree. By tree: its first new cell. */
  private readonly trees: number[] = [];
  private readonly firstCells: number[] = [];
  /** By the vertices of an old face or edge that a group lists. */
  private readonly parts = new Map<string, Part[]>();

  constructor(
    private readonly mesh: CoarseMesh,
    slicesOfTree: (tree: number) => readonly Slice[],
  ) {
    const { shapes, midVertices, groups = [] } = mesh.data;
    this.added = new NewVertices(mesh);
    for (const group of groups) for (const member of this.membersOf(group)) this.parts.set(keyOf(member), []);
    let at = 0;
    shapes.forEach((id, tree) => {
      const { entities, firstEdge } = SHAPES[id]!;
      const middles = midVertices?.subarray(at, (at += entities.length - firstEdge)) ?? new Int32Array();
      const slices = slicesOfTree(tree);
      this.firstCells.push(this.trees.length);
      if (slices.length === 1) this.midVertices.push(...middles);
      else
        middles.forEach(
          (vertex, i) => vertex >= 0 && this.added.register(tree, entityCentre(SHAPES[id]!, firstEdge + i), vertex),
        );
      for (const slice of slices) this.addCell(tree, slice, slices.length === 1 ? undefined : middles);
    });
    this.firstCells.push(this.trees.length);
  }

  get data(): MeshData {
    const { added, trees, firstCells } = this;
    const { data } = this.mesh;
    const after = (labels: Float64Array): number => labels.reduce((most, label) => Math.max(most, label), 0) + 1;
    let [nextCell, nextVertex] = [data.cellLabels, data.vertexLabels].map((labels) => (labels ? after(labels) : 0));
    const vertices = added.vertices;
    return {
      ...data,
      vertices,
      shapes: Uint8Array.from(this.shapes),
      cellVertices: Int32Array.from(this.cellVertices),
      ...(data.midVertices && { midVertices: Int32Array.from(this.midVertices) }),
      ...(data.cellLabels && {
        cellLabels: Float64Array.from(trees, (tree, cell) =>
          cell === firstCells[tree] ? data.cellLabels![tree]! : nextCell!++,
        ),
      }),
      ...(data.vertexLabels && {
        vertexLabels: Float64Array.from([...data.vertexLabels, ...added.blends.map(() => nextVertex!++)]),
      }),
      ...(data.groups && { groups: data.groups.map((group) => this.sliceGroup(group, vertices)) }),
      ...(data.periodic && { periodic: data.periodic.map((pairs) => added.extendMap(pairs)) }),
      ...(data.pointData && { pointData: data.pointData.map((array) => added.interpolate(array)) }),
      ...(data.cellData && {
        cellData: data.cellData.map(({ name, components, values }) => ({
          name,
          components,
          values: new Float64Array(trees.length * components).map(
            (_, i) => values[trees[Math.floor(i / components)]! * components + (i % components)]!,
          ),
        })),
      }),
    };
  }

  /** `middles` are the tree's middle nodes, or undefined if it stays whole. */
  private addCell(tree: number, { shape, corners }: Slice, middles: Int32Array | undefined): void {
    const { data, cellStarts } = this.mesh;
    const old = data.cellVertices.subarray(cellStarts[tree]!, cellStarts[tree + 1]!);
    const vertices = middles === undefined ? old : corners.map((point) => this.added.at(tree, point));
    const cell = this.trees.push(tree) - 1;
    this.shapes.push(shape.id);
    this.cellVertices.push(...vertices);
    const treeShape = SHAPES[data.shapes[tree]!]!;
    const hasMiddles = (from: number): boolean => middles!.subarray(from).some((vertex) => vertex >= 0);
    for (const { dimension, corners: own } of shape.entities.slice(shape.firstEdge)) {
      const centre = mean(own.map((corner) => corners[corner]!));
      if (middles !== undefined && middles.length > 0) {
        const hasNode = dimension === 1 ? hasMiddles(0) : own.length % 4 === 0 && hasMiddles(treeShape.edges.length);
        this.midVertices.push(hasNode ? this.added.at(tree, centre) : -1);
      }
      const whole = treeShape.entities[entityAt(treeShape, centre)]!;
      if (whole.dimension !== dimension || dimension === shape.dimension) continue;
      const ring = own.length === 4 ? [0, 1, 3, 2].map((i) => own[i]!) : own;
      const part = { vertices: ring.map((corner) => vertices[corner]!), tree, cell };
      this.parts.get(keyOf(whole.corners.map((corner) => old[corner]!)))?.push(part);
    }
  }

  private membersOf(group: GroupData): Int32Array[] {
    const members: Int32Array[] = [];
    if (group.dimension === 0 || isRegion(group, this.mesh.dimension)) return members;
    for (let at = 0; at < group.members.length;)
      members.push(group.members.subarray(at, (at += group.sizes?.[members.length] ?? group.dimension + 1)));
    return members;
  }

  private sliceGroup(group: GroupData, vertices: Float64Array): GroupData {
    const { added, firstCells } = this;
    if (isRegion(group, this.mesh.dimension)) {
      const slices = (tree: number): number[] =>
        Array.from({ length: firstCells[tree + 1]! - firstCells[tree]! }, (_, i) => firstCells[tree]! + i);
      return { ...group, members: Int32Array.from([...group.members].flatMap(slices)) };
    }
    if (group.dimension === 0) {
      const old = new Set(group.span === 'none' ? [] : group.members);
      const between = added.blends.flatMap((blend, i) =>
        blend.every(([end]) => old.has(end)) ? [added.oldCount + i] : [],
      );
      return { ...group, members: Int32Array.from([...group.members, ...between]) };
    }
    const directionOf = (list: ArrayLike<number>): Point => {
      const [a, b, c] = Array.from(list, (vertex) => Array.from(vertices.subarray(3 * vertex, 3 * vertex + 3)));
      return c === undefined ? minus(b!, a!) : cross(minus(b!, a!), minus(c, a!));
    };
    const parts = this.membersOf(group).flatMap((member, i) => {
      const all = this.parts.get(keyOf(member))!;
      const owner = group.owners?.[i] ?? -1;
      // A member that is on no cell stays as it is.
      if (all.length === 0) return [{ vertices: Array.from(member), cell: -1 }];
      const side = all.some(({ tree }) => tree === owner) ? owner : all[0]!.tree;
      return all
        .filter(({ tree }) => tree === side)
        .map((part) => ({
          vertices:
            dot(directionOf(part.vertices), directionOf(member)) < 0 ? part.vertices.toReversed() : part.vertices,
          cell: side === owner ? part.cell : -1,
        }));
    });
    return {
      ...group,
      members: Int32Array.from(parts.flatMap((part) => part.vertices)),
      ...(group.dimension === 2 && { sizes: Uint8Array.from(parts, (part) => part.vertices.length) }),
      ...(group.owners && { owners: Int32Array.from(parts, (part) => part.cell) }),
    };
  }
}

/** The arrays of a whole mesh with ordinary schemes, after each of its wall layers is cut into `parts` of equal height. */
export function splitMeshLayers(mesh: CoarseMesh, parts: number, options: SplitLayersOptions = {}): MeshData {
  const { layers: walls = 'auto', first = Infinity } = options;
  const { data } = mesh;
  if (!(Number.isInteger(parts) && parts >= 1 && parts <= MAX_PARTS))
    throw wrongOption('The number of parts of a layer', parts, `a whole number from 1 to ${MAX_PARTS}`);
  if (!(first >= 1)) throw wrongOption('The number of layers to split', first, '1 or more');
  if (data.highOrder !== undefined)
    throw meshError(data, 'layers are split only in cells of order 1 or 2', 'Write the mesh with order 2 first');
  const found = findLayers(mesh, walls);
  if (found === undefined)
    throw meshError(data, 'it has no wall layers to split', 'Name a wall that has quads, hexes or prisms');
  const { stacks, layers } = found;
  const skipped = [...layers.blockers.keys()].filter(
    (sheet) => stacks.wanted[sheet] === 1 && stacks.depths[sheet]! <= first,
  );
  stacks.depths.forEach((depth, sheet) => depth > first && (layers.kept[sheet] = 0));
  const known = new Map<string, Slice[]>();
  const sliced = new SlicedMesh(mesh, (tree) => {
    const stack = layers.stackOf(tree);
    const key = `${data.shapes[tree]} ${stack.wholeAxes} ${stack.apex}`;
    return entryOf(known, key, () => slicesOf(data.shapes[tree]!, stack, parts));
  }).data;
  if (skipped.length === 0) return sliced;
  const lowest = skipped.reduce((least, sheet) => Math.min(least, stacks.depths[sheet]!), Infinity);
  const message = `Wall layers that end beside triangles, tets or pyramids are not split. The lowest is layer ${lowest}.`;
  const note: Note = { kind: 'remark', code: 'unsplit-layer', message };
  return { ...sliced, notes: [...(data.notes ?? []), note] };
}
