import { entryOf, periodicSideIn, type Face, type Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { IntList } from '../../read/build/lists.js';
import { gatherJson } from '../collectives.js';
import { Faces } from '../flat/faces.js';
import type { Elements, FlatMesh } from '../flat/flat-mesh.js';
import { counted, type Selection } from '../flat/selections.js';
import { thinElements } from '../flat/thin-elements.js';

/** The elements of one dimension that are in just the same groups, and on the same periodic side. */
export interface Entity {
  readonly dimension: number;
  readonly tag: number;
  readonly groups: readonly Group[];
  /** As `periodicSideIn` gives it. */
  readonly side: number;
}

/** The elements of one shape in an entity. */
export interface Block extends Selection {
  readonly entity: Entity;
  readonly shape: number;
  readonly elements: Elements;
}

/** Stands among a face's groups for its periodic side, so that each side has entities of its own. */
interface SideMark extends Group {
  readonly periodicSide: number;
}

function markedGroups(mesh: FlatMesh): (face: Face, groups: readonly Group[]) => readonly Group[] | undefined {
  const sideOf = periodicSideIn(mesh.cells.mesh);
  const marked: Map<readonly Group[], readonly Group[]>[] = [];
  return (face, groups) => {
    const side = sideOf(face);
    // Beside shells, a face in no group would pass for one of them.
    if (side < 0) return groups.length === 0 && mesh.cells.mesh.mixed ? undefined : groups;
    const known = (marked[side] ??= new Map());
    const mark: SideMark = { name: '', tag: 0, dimension: 0, periodicSide: side };
    if (!known.has(groups)) known.set(groups, [...groups, mark]);
    return known.get(groups)!;
  };
}

function compareLists(a: readonly number[], b: readonly number[]): number {
  const at = a.findIndex((value, i) => value !== b[i]);
  return at < 0 || at >= b.length ? a.length - b.length : a[at]! - b[at]!;
}

/** Adds each element to the list for its shape, among those that `listsOf` gives for its groups. */
function sortElements(elements: Elements, listsOf: (groups: readonly Group[]) => IntList[]): void {
  let set: readonly Group[] | undefined;
  let lists: IntList[] = [];
  for (let element = 0; element < elements.count; element++) {
    const own = elements.groupsAt(element);
    if (own !== set) lists = listsOf((set = own));
    (lists[elements.shapeAt(element)] ??= new IntList()).push(element);
  }
}

/** `entityCounts` goes by dimension, and is carried on. */
function blocksOf(mesh: FlatMesh, elements: Elements, entityCounts: number[]): Block[] {
  const { groups } = mesh.cells.mesh;
  const places = new Map(groups.map((group, place) => [group, place]));
  // An entity's key lists its side, and then the places of its groups. It is the same on all ranks.
  const listsByKey = new Map<string, IntList[]>();
  const listsBySet = new Map<readonly Group[], IntList[]>();
  sortElements(elements, (set) =>
    entryOf(listsBySet, set, () => {
      const side = (set.at(-1) as SideMark | undefined)?.periodicSide ?? -1;
      return entryOf(listsByKey, String([side, ...set.flatMap((group) => places.get(group) ?? [])]), () => []);
    }),
  );
  const own = [...listsByKey].flatMap(([key, lists]) => lists.flatMap((_, shape) => `${key},${shape}`));
  const all = [...new Set(gatherJson(mesh.communicator, own).flat())].map((key) => key.split(',').map(Number));
  const entities = new Map<string, Entity>();
  const heads = all
    .map((numbers) => ({
      key: numbers.slice(0, -1),
      shape: numbers.at(-1)!,
      dimension: SHAPES[numbers.at(-1)!]!.dimension,
    }))
    .toSorted((a, b) => b.dimension - a.dimension || compareLists(a.key, b.key) || a.shape - b.shape)
    .map(({ key, shape, dimension }) => {
      const entity = entities.get(`${dimension} ${key}`) ?? {
        dimension,
        tag: ++entityCounts[dimension]!,
        groups: key.slice(1).map((place) => groups[place]!),
        side: key[0]!,
      };
      entities.set(`${dimension} ${key}`, entity);
      return { entity, shape, members: listsByKey.get(String(key))?.[shape]?.view() ?? [] };
    });
  const selections = counted(
    mesh,
    heads.map(({ members }) => members),
  );
  return heads.map((head, i) => ({ ...head, ...selections[i]!, elements }));
}

/** The cells, then the faces, edges and vertices, sorted into Gmsh's entities. Collective. */
export function findBlocks(mesh: FlatMesh): Block[] {
  const entityCounts = [0, 0, 0, 0];
  return [mesh, new Faces(mesh, markedGroups(mesh)), ...thinElements(mesh)].flatMap((each) =>
    blocksOf(mesh, each, entityCounts),
  );
}
