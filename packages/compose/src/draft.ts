// A mesh while it is composed. Cells and groups refer to objects, so that pieces can be joined, replaced and dropped
// with no renumbering. Coarse meshes are small beside their forests, and can afford that.
import type { GroupData } from '@coppice/kernel';
import { LimitError, type Note, type Shape, type Triple } from '@coppice/scheme';
import { mean } from './vectors.js';

/** A draft of so many cells takes about 2 GB. */
const MAX_CELLS = 4_000_000;

/** The value of a field by its name, or undefined where a part lacks the field. */
export type Values = (field: string) => ArrayLike<number> | undefined;

export interface Vertex {
  /** It rises in the order in which vertices are made, which is their order in the result. */
  readonly id: number;
  readonly point: Triple;
  readonly values: Values;
}

export interface Cell {
  readonly shape: Shape;
  readonly corners: readonly Vertex[];
  regions: readonly Group[];
  readonly values: Values;
  /** Set once other cells have taken its place. */
  successors?: readonly Cell[];
}

/** A face, an edge or a vertex in a group. */
export interface Member {
  readonly corners: readonly Vertex[];
  readonly owner?: Cell | undefined;
}

export interface Group {
  /** `ofCells` is always set. A region has no members here: its cells name it. */
  head: Omit<GroupData, 'members' | 'sizes' | 'owners'>;
  members: Member[];
}

/** The node in the middle of an edge, a face or a cell. */
export interface Middle {
  readonly corners: readonly Vertex[];
  readonly vertex: Vertex;
}

export interface Draft {
  readonly source: string | undefined;
  readonly oriented: boolean;
  readonly cells: readonly Cell[];
  readonly groups: readonly Group[];
  /** By `keyOf` their corners. So a new cell finds the middles of the entities that it shares with an old one. */
  readonly middles: ReadonlyMap<string, Middle>;
  /** Per map, pairs of a vertex and its image. */
  readonly periodic: readonly (readonly (readonly Vertex[])[])[];
  /** The number of components, by the field's name. */
  readonly cellFields: ReadonlyMap<string, number>;
  readonly pointFields: ReadonlyMap<string, number>;
  /** What the readers said. */
  readonly notes: readonly Note[];
}

let lastId = 0;

export const newVertex = (point: Triple, values: Values): Vertex => ({ id: ++lastId, point, values });

/** The same for an entity, in whichever order its corners come. */
export const keyOf = (corners: readonly Vertex[]): string =>
  corners
    .map(({ id }) => id)
    .toSorted((a, b) => a - b)
    .join();

export const pointsOf = (corners: readonly Vertex[]): Triple[] => corners.map(({ point }) => point);
export const centreOf = (corners: readonly Vertex[]): Triple => mean(pointsOf(corners));
export const pick = (cell: Cell, corners: readonly number[]): Vertex[] =>
  corners.map((corner) => cell.corners[corner]!);
export const facesOf = (cell: Cell): Vertex[][] => cell.shape.faces.map((face) => pick(cell, face));
export const dimensionOf = ({ cells }: Draft): number =>
  cells.reduce((most, { shape }) => Math.max(most, shape.dimension), 0);
export const middlesFrom = (middles: Iterable<Middle>): Map<string, Middle> =>
  new Map(Array.from(middles, (middle) => [keyOf(middle.corners), middle]));

/** The same edge or face, facing the other way. */
export const turnedOver = (corners: readonly Vertex[]): Vertex[] =>
  corners.length < 3 ? corners.toReversed() : [corners[0]!, corners[2]!, corners[1]!, ...corners.slice(3)];

/** A new vertex whose place and values are a weighted mean of others'. The weights add up to 1. */
export function blend(
  vertices: readonly Vertex[],
  weights: readonly number[] = vertices.map(() => 1 / vertices.length),
): Vertex {
  const mix = (rows: readonly ArrayLike<number>[]): number[] =>
    Array.from(rows[0]!, (_, i) => rows.reduce((sum, row, k) => sum + weights[k]! * row[i]!, 0));
  const [x, y, z] = mix(pointsOf(vertices));
  return newVertex([x!, y!, z!], (field) => {
    const rows = vertices.map(({ values }) => values(field));
    return rows.every((row) => row !== undefined) ? mix(rows) : undefined;
  });
}

/** The same mesh on other vertices. `cornersOf` may list a cell's corners in another order. */
export function withVertices(
  draft: Draft,
  replace: (vertex: Vertex) => Vertex,
  cornersOf: (cell: Cell) => readonly Vertex[] = ({ corners }) => corners,
): Draft {
  const groups = new Map(draft.groups.map((group): [Group, Group] => [group, { ...group }]));
  const cells = draft.cells.map((cell): Cell => {
    const moved = {
      ...cell,
      corners: cornersOf(cell).map(replace),
      regions: cell.regions.map((region) => groups.get(region)!),
    };
    cell.successors = [moved];
    return moved;
  });
  for (const group of groups.values())
    group.members = group.members.map(({ corners, owner }) => ({
      corners: corners.map(replace),
      owner: owner?.successors![0],
    }));
  const middles = Array.from(draft.middles.values(), ({ corners, vertex }) => ({
    corners: corners.map(replace),
    vertex: replace(vertex),
  }));
  const periodic = draft.periodic.map((pairs) => pairs.map((pair) => pair.map(replace)));
  return { ...draft, cells, groups: [...groups.values()], middles: middlesFrom(middles), periodic };
}

/** The cell that a member belongs to now. */
export function ownerOf({ corners, owner }: Member): Cell | undefined {
  while (owner?.successors !== undefined)
    owner = owner.successors.find((cell) => corners.every((corner) => cell.corners.includes(corner)));
  return owner;
}

/** A name for a new group that no group has yet. */
export function freeName(groups: readonly Group[], wanted: string): string {
  const taken = new Set(groups.map(({ head }) => head.name));
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted}-${number}`;
  return name;
}

export function checkSize(cells: number): void {
  if (cells <= MAX_CELLS) return;
  const cause = `The mesh would have ${cells} cells, and at most ${MAX_CELLS} can be composed`;
  throw new LimitError('cells', `${cause}. Compose a coarser mesh, and refine that.`);
}
