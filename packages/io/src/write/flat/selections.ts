import type { Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { IntList } from '../../read/build/lists.js';
import { sumCounts } from '../collectives.js';
import type { Elements, FlatMesh } from './flat-mesh.js';
import { settleRows, type PointRow } from './point-rows.js';

/** This rank's members of a list. `before` and `total` count those of the lower ranks and of all. */
export interface Selection {
  readonly members: ArrayLike<number>;
  readonly before: number;
  readonly total: number;
}

/** Counts each list over the ranks. Collective. */
export function counted(mesh: FlatMesh, lists: readonly ArrayLike<number>[]): Selection[] {
  const { before, total } = sumCounts(
    mesh.communicator,
    lists.map(({ length }) => length),
  );
  return lists.map((members, i) => ({ members, before: before[i]!, total: total[i]! }));
}

/** Pairs groups with their lists, and leaves out those that are empty on all ranks. */
function byGroup(mesh: FlatMesh, lists: ReadonlyMap<Group, ArrayLike<number>>): Map<Group, Selection> {
  const selections = counted(mesh, [...lists.values()]);
  return new Map(
    [...lists.keys()].map((group, i) => [group, selections[i]!] as const).filter(([, { total }]) => total > 0),
  );
}

/** The elements in each group that has any. Collective. */
export function elementsByGroup(
  mesh: FlatMesh,
  elements: Elements,
  groups: readonly Group[] = mesh.cells.mesh.groups,
): Map<Group, Selection> {
  const lists = new Map(groups.map((group) => [group, new IntList()]));
  for (let element = 0; element < elements.count; element++)
    for (const group of elements.groupsAt(element)) lists.get(group)!.push(element);
  return byGroup(mesh, new Map(Array.from(lists, ([group, list]) => [group, list.view()])));
}

/** The points of these elements, for each group that has any. Collective. */
export function pointsByGroup(mesh: FlatMesh, all: readonly Elements[]): Map<Group, Selection> {
  const { groups } = mesh.cells.mesh;
  const places = new Map(groups.map((group, place) => [group, place]));
  const orders = SHAPES.flatMap(({ id }) => {
    const every = Uint8Array.from({ length: mesh.nodeCount(id) }, (_, node) => node);
    return [every, every];
  });
  const points = new Float64Array(27);
  const rows: PointRow[] = [];
  for (const elements of all) {
    for (let element = 0; element < elements.count; element++) {
      for (const point of points.subarray(0, elements.pointsAt(element, orders, points)))
        for (const group of elements.groupsAt(element)) rows.push([point, places.get(group)!, 0]);
    }
  }
  const lists = new Map(groups.map((group): [Group, number[]] => [group, []]));
  for (const [point, place] of settleRows(mesh, rows)) lists.get(groups[place]!)!.push(point);
  return byGroup(mesh, lists);
}
