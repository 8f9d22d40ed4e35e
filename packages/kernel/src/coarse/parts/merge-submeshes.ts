import type { NumberArray } from '../../arrays.js';
import { latticeCounts } from '../topology/lattice.js';
import { meshError } from '../topology/labels.js';
import { isRegion, type DataArray, type GroupData, type MeshData } from '../topology/mesh-data.js';
import { filterMembers, filterPairs, pickRows, pickRuns, type Submesh } from './submesh.js';
import { CORNER_COUNTS, MIDDLE_COUNTS } from '../topology/cell-starts.js';
import { concatenate, distinct, placeIn } from './sorted.js';

/** The union of some lists of global numbers. */
class Union {
  readonly numbers: Int32Array;
  /** By list: the place of each of its entries in the union. */
  readonly places: Int32Array[];
  /** For each number: where it stands when the lists are put end to end. */
  readonly rows: Int32Array;

  constructor(lists: readonly Int32Array[]) {
    const numbers = (this.numbers = distinct(lists));
    this.places = lists.map((list) => list.map((number) => placeIn(numbers, number)));
    this.rows = new Int32Array(numbers.length);
    let row = 0;
    for (const places of this.places) for (const place of places) this.rows[place] = row++;
  }

  merge<T extends NumberArray>(arrays: readonly T[], width: number = 1): T {
    return pickRows(concatenate(arrays[0]!, arrays), this.rows, width);
  }

  mergeArrays(lists: readonly (readonly DataArray[])[]): DataArray[] {
    return lists[0]!.map((array, i) => {
      const values = lists.map((list) => list[i]!.values);
      return { ...array, values: this.merge(values, array.components) };
    });
  }

  /** Indices into each list, as places in the union and end to end. -1 stays. */
  renumber(indices: readonly Int32Array[]): Int32Array {
    const renumbered = indices.map((list, i) => list.map((index) => (index < 0 ? -1 : this.places[i]![index]!)));
    return concatenate(indices[0]!, renumbered);
  }
}

/** A test that passes each key only the first time. */
function firstTimes(): (key: string) => boolean {
  const seen = new Set<string>();
  return (key) => seen.size < seen.add(key).size;
}

function mergeGroup(versions: readonly GroupData[], members: Int32Array, cells: Union): GroupData {
  const sizes = versions.map((group) => group.sizes!);
  const owners = versions[0]!.owners && cells.renumber(versions.map((group) => group.owners!));
  const all = {
    ...versions[0]!,
    members,
    ...(sizes[0] && { sizes: concatenate(sizes[0], sizes) }),
    ...(owners && { owners }),
  };
  const isNew = firstTimes();
  // A face may be listed once for each of its sides.
  return filterMembers(all, (member, place) => isNew(`${member} ${owners?.[place]}`));
}

function checkCoordinates(submeshes: readonly Submesh[], union: Union, merged: Float64Array): void {
  submeshes.forEach(({ data, vertexNumbers }, i) => {
    const places = union.places[i]!;
    for (let at = 0; at < data.vertices.length; at++) {
      const vertex = Math.floor(at / 3);
      const other = merged[3 * places[vertex]! + (at % 3)]!;
      if (other === data.vertices[at] || Object.is(other, data.vertices[at])) continue;
      const cause = `vertex number ${vertexNumbers[vertex]} has ${'xyz'[at % 3]} = ${data.vertices[at]} and ${other}`;
      throw meshError(data, cause, 'Give a vertex the same number and the same coordinates on every rank');
    }
  });
}

/** One submesh with the trees of all. Their vertices may come in any order. */
export function mergeSubmeshes(submeshes: readonly Submesh[]): Submesh {
  const { dimension, data: first } = submeshes[0]!;
  const column = <Key extends keyof MeshData>(key: Key): NonNullable<MeshData[Key]>[] =>
    submeshes.map(({ data }) => data[key]!);
  const cells = new Union(submeshes.map(({ trees }) => trees));
  const points = new Union(submeshes.map(({ vertexNumbers }) => vertexNumbers));
  const allShapes = concatenate(first.shapes, column('shapes'));
  const mergeRuns = (runs: Int32Array[], counts: readonly number[]): Int32Array =>
    pickRuns(points.renumber(runs), allShapes, counts, cells.rows);
  const vertices = points.merge(column('vertices'), 3);
  checkCoordinates(submeshes, points, vertices);
  const groups = first.groups?.map((group, i) => {
    const versions = column('groups').map((list) => list[i]!);
    const members = versions.map((version) => version.members);
    if (isRegion(group, dimension)) return { ...group, members: distinct([cells.renumber(members)]) };
    return mergeGroup(versions, points.renumber(members), cells);
  });
  const periodic = first.periodic?.map((pairs, i) => {
    const isNew = firstTimes();
    const versions = column('periodic').map((maps) => maps[i]!);
    return filterPairs(concatenate(pairs, versions), (vertex, image) => isNew(`${vertex} ${image}`));
  });
  return {
    dimension,
    trees: cells.numbers,
    treeTypes: cells.merge(submeshes.map(({ treeTypes }) => treeTypes)),
    vertexNumbers: points.numbers,
    vertexClasses: points.merge(submeshes.map(({ vertexClasses }) => vertexClasses)),
    data: {
      ...(first.source !== undefined && { source: first.source }),
      vertices,
      shapes: pickRows(allShapes, cells.rows),
      cellVertices: mergeRuns(column('cellVertices'), CORNER_COUNTS),
      ...(first.oriented && { oriented: true }),
      ...(first.midVertices && { midVertices: mergeRuns(column('midVertices'), MIDDLE_COUNTS) }),
      ...(first.highOrder && {
        highOrder: {
          order: first.highOrder.order,
          vertices: mergeRuns(
            column('highOrder').map((each) => each.vertices),
            latticeCounts(first.highOrder.order),
          ),
        },
      }),
      ...(first.cellLabels && { cellLabels: cells.merge(column('cellLabels')) }),
      ...(first.vertexLabels && { vertexLabels: points.merge(column('vertexLabels')) }),
      ...(groups && { groups }),
      ...(periodic && { periodic }),
      ...(first.cellData && { cellData: cells.mergeArrays(column('cellData')) }),
      ...(first.pointData && { pointData: points.mergeArrays(column('pointData')) }),
    },
  };
}
