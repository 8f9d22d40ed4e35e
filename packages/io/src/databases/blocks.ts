import { entryOf, type Group } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';
import { named, remark } from '../notes.js';
import { IntList } from '../read/build/lists.js';
import { gatherJson } from '../write/collectives.js';
import type { Elements, FlatMesh } from '../write/flat/flat-mesh.js';
import { counted, pointsByGroup, type Selection } from '../write/flat/selections.js';
import { thinElements } from '../write/flat/thin-elements.js';

/** Elements of one shape that have the same first group, or none. */
export interface Block extends Selection {
  readonly shape: number;
  readonly group: Group | undefined;
  /** The number of the elements in the blocks before it. */
  readonly first: number;
}

/** Elements as Exodus II and CGNS list them: block by block. */
export interface Blocks {
  readonly blocks: readonly Block[];
  /** For each of this rank's elements, its place in the file from 0. */
  readonly places: Float64Array;
}

/** Sorts elements into blocks: by falling dimension, by group and by shape. A side of shells makes no block. Collective. */
export function sortIntoBlocks(mesh: FlatMesh, elements: Elements): Blocks {
  const { groups } = mesh.cells.mesh;
  const numbers = new Map(groups.map((group, number) => [group, number]));
  const lists = new Map<number, IntList>();
  let [lastGroups, number]: [readonly Group[] | undefined, number] = [undefined, 0];
  for (let element = 0; element < elements.count; element++) {
    const own = elements.groupsAt(element);
    if (own !== lastGroups) [lastGroups, number] = [own, numbers.get(own.find(({ side }) => !side)!) ?? groups.length];
    entryOf(lists, SHAPES.length * number + elements.shapeAt(element), () => new IntList()).push(element);
  }
  const dimensionOf = (key: number): number => SHAPES[key % SHAPES.length]!.dimension;
  const keys = [...new Set(gatherJson(mesh.communicator, [...lists.keys()]).flat())].toSorted(
    (a, b) => dimensionOf(b) - dimensionOf(a) || a - b,
  );
  const places = new Float64Array(elements.count);
  let next = 0;
  const selections = counted(
    mesh,
    keys.map((key) => lists.get(key)?.view() ?? []),
  );
  const blocks = selections.map((selection, i): Block => {
    const { members, before, total } = selection;
    const [first, key] = [next, keys[i]!];
    for (let k = 0; k < members.length; k++) places[members[k]!] = first + before + k;
    next += total;
    return { ...selection, shape: key % SHAPES.length, group: groups[Math.floor(key / SHAPES.length)], first };
  });
  return { blocks, places };
}

/** The number of coordinates that the points need: those after it are all 0. Collective. */
export function axesInUse(mesh: FlatMesh): number {
  const box = mesh.bounds();
  return Math.max(mesh.dimension, 1 + [0, 1, 2].findLastIndex((axis) => box[axis] !== 0 || box[3 + axis] !== 0));
}

/** The points of each group of vertices or edges, and in a mesh of lines of each group of `faces`. Collective. */
export function nodeSetsOf(mesh: FlatMesh, faces: Elements): Map<Group, Selection> {
  const sets = pointsByGroup(mesh, mesh.dimension === 1 ? [faces] : thinElements(mesh));
  const edges = [...sets.keys()].flatMap(({ dimension, name }) => (dimension === 1 ? [name] : []));
  if (edges.length > 0)
    mesh.onNote?.(
      remark('edges-as-nodes', `The file has no sets of edges, but just the nodes of ${named('group', edges)}.`),
    );
  return sets;
}

/** Throws unless 32 bits can number the points, the cells and their faces. */
export function checkCounts({ totalPoints, totalCells, format }: FlatMesh): void {
  if (Math.max(totalPoints, totalCells) >= 2 ** 30)
    throw new InputError(`The format ${format.name} is written for fewer than 2^30 points and cells. Write .pvtu.`);
}
