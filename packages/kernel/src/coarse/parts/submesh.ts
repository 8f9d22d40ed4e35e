import { IntList, arrayLike, lastAtMost, type NumberArray } from '../../arrays.js';
import { latticeCounts } from '../topology/lattice.js';
import { dimensionOf, isRegion, type DataArray, type GroupData, type MeshData } from '../topology/mesh-data.js';
import { placeIn } from './sorted.js';
import type { TreeRange } from './tree-offsets.js';
import { CORNER_COUNTS, MIDDLE_COUNTS, startsByShape } from '../topology/cell-starts.js';

/** Some trees of a mesh, with all that belongs to them. Every submesh lists all groups and arrays, if only as empty ones. */
export interface Submesh {
  readonly dimension: number;
  /** Its indices count within the submesh, but for `periodic`: those pairs are global, since one end may lie outside. */
  readonly data: MeshData;
  /** Global numbers, ascending. */
  readonly trees: Int32Array;
  readonly vertexNumbers: Int32Array;
  /** By vertex: the lowest global number among its periodic images. Trees touch if they share such a class. */
  readonly vertexClasses: Int32Array;
  readonly treeTypes: Uint8Array;
}

/** The indices in a submesh of those trees of a global range that it has. */
export function indicesOf({ trees }: Submesh, [first, end]: TreeRange): TreeRange {
  return [lastAtMost(trees, first - 1) + 1, lastAtMost(trees, end - 1) + 1];
}

export function pickRows<T extends NumberArray>(values: T, rows: Int32Array, width: number = 1): T {
  const picked = arrayLike(values, rows.length * width);
  for (let i = 0, at = 0; i < rows.length; i++) {
    for (let from = rows[i]! * width, end = from + width; from < end; from++) picked[at++] = values[from]!;
  }
  return picked;
}

/** The entries of some cells, from an array with so many for each shape. */
export function pickRuns(
  values: Int32Array,
  shapes: Uint8Array,
  counts: readonly number[],
  cells: Int32Array,
): Int32Array {
  const starts = startsByShape(shapes, counts);
  const picked = new IntList(8 * cells.length);
  for (const cell of cells) for (let at = starts[cell]!; at < starts[cell + 1]!; at++) picked.push(values[at]!);
  return picked.view().slice();
}

/**
 * The faces, edges or vertices of a group that pass a test. It gets a copy of each one's indices, which it may change,
 * and its place in the group.
 */
export function filterMembers(group: GroupData, keep: (member: Int32Array, place: number) => boolean): GroupData {
  const [members, sizes, owners] = [new IntList(), new IntList(), new IntList()];
  const copy = group.members.slice();
  for (let at = 0, i = 0; at < copy.length; i++) {
    const size = group.sizes?.[i] ?? group.dimension + 1;
    const member = copy.subarray(at, (at += size));
    if (!keep(member, i)) continue;
    for (const index of member) members.push(index);
    sizes.push(size);
    if (group.owners !== undefined) owners.push(group.owners[i]!);
  }
  return {
    ...group,
    members: members.view().slice(),
    ...(group.sizes && { sizes: Uint8Array.from(sizes.view()) }),
    ...(group.owners && { owners: owners.view().slice() }),
  };
}

/** Some trees may be all shells or beams. Their own dimension then cannot tell the regions, so each group is made to say. */
export function withRegionsMarked<Data extends MeshData>(data: Data, meshDimension: number): Data {
  if (data.groups === undefined || dimensionOf(data) === meshDimension) return data;
  return { ...data, groups: data.groups.map((group) => ({ ...group, ofCells: isRegion(group, meshDimension) })) };
}

export function filterPairs(pairs: Int32Array, keep: (vertex: number, image: number) => boolean): Int32Array {
  const kept = new IntList();
  for (let at = 0; at < pairs.length; at += 2) {
    if (!keep(pairs[at]!, pairs[at + 1]!)) continue;
    kept.push(pairs[at]!);
    kept.push(pairs[at + 1]!);
  }
  return kept.view().slice();
}

/** The submesh made of the trees with these indices, which must ascend. */
export function selectTrees(submesh: Submesh, cells: Int32Array): Submesh {
  const { data, dimension } = submesh;
  const corners = pickRuns(data.cellVertices, data.shapes, CORNER_COUNTS, cells);
  const middles = data.midVertices && pickRuns(data.midVertices, data.shapes, MIDDLE_COUNTS, cells);
  const { highOrder } = data;
  const lattice = highOrder && pickRuns(highOrder.vertices, data.shapes, latticeCounts(highOrder.order), cells);
  const newVertex = new Int32Array(submesh.vertexNumbers.length).fill(-1);
  for (const vertex of corners) newVertex[vertex] = 0;
  for (const vertex of lattice ?? middles ?? []) if (vertex >= 0) newVertex[vertex] = 0;
  const used = new IntList();
  for (let vertex = 0; vertex < newVertex.length; vertex++) {
    if (newVertex[vertex]! < 0) continue;
    newVertex[vertex] = used.length;
    used.push(vertex);
  }
  const vertices = used.view();
  const vertexNumbers = pickRows(submesh.vertexNumbers, vertices);
  const renumber = (vertex: number): number => (vertex < 0 ? -1 : newVertex[vertex]!);
  const has = (number: number): boolean => placeIn(vertexNumbers, number) >= 0;
  const selectGroup = (group: GroupData): GroupData => {
    if (isRegion(group, dimension))
      return { ...group, members: group.members.map((cell) => placeIn(cells, cell)).filter((cell) => cell >= 0) };
    // A face goes with the cell that owns it.
    const owners = group.owners?.map((cell) => (cell < 0 ? -1 : placeIn(cells, cell)));
    return filterMembers(
      { ...group, ...(owners && { owners }) },
      (member, place) =>
        (owners === undefined || owners[place]! >= 0 || group.owners![place]! < 0) &&
        member.every((vertex, i) => (member[i] = newVertex[vertex]!) >= 0),
    );
  };
  const selectArrays = (arrays: readonly DataArray[], rows: Int32Array): DataArray[] =>
    arrays.map((array) => ({ ...array, values: pickRows(array.values, rows, array.components) }));
  return {
    dimension,
    trees: pickRows(submesh.trees, cells),
    treeTypes: pickRows(submesh.treeTypes, cells),
    vertexNumbers,
    vertexClasses: pickRows(submesh.vertexClasses, vertices),
    data: {
      ...(data.source !== undefined && { source: data.source }),
      vertices: pickRows(data.vertices, vertices, 3),
      shapes: pickRows(data.shapes, cells),
      cellVertices: corners.map(renumber),
      ...(data.oriented && { oriented: true }),
      ...(middles && { midVertices: middles.map(renumber) }),
      ...(lattice && { highOrder: { order: highOrder.order, vertices: lattice.map(renumber) } }),
      ...(data.cellLabels && { cellLabels: pickRows(data.cellLabels, cells) }),
      ...(data.vertexLabels && { vertexLabels: pickRows(data.vertexLabels, vertices) }),
      ...(data.groups && { groups: data.groups.map(selectGroup) }),
      ...(data.periodic && { periodic: data.periodic.map((pairs) => filterPairs(pairs, (a, b) => has(a) || has(b))) }),
      ...(data.cellData && { cellData: selectArrays(data.cellData, cells) }),
      ...(data.pointData && { pointData: selectArrays(data.pointData, vertices) }),
    },
  };
}

/** A submesh as a mesh of its own. Messages about it name cells and vertices as the whole mesh would. */
export function meshDataOf({ data, trees, vertexNumbers }: Submesh): MeshData {
  const toIndex = (number: number): number => placeIn(vertexNumbers, number);
  const periodic = data.periodic?.map((pairs) => filterPairs(pairs.map(toIndex), (a, b) => a >= 0 && b >= 0));
  return {
    ...data,
    cellLabels: data.cellLabels ?? new Float64Array(trees),
    vertexLabels: data.vertexLabels ?? new Float64Array(vertexNumbers),
    ...(periodic && { periodic }),
  };
}
