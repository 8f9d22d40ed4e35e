import { inspectMesh, type DataArray, type GroupData, type MeshData } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import {
  centreOf,
  dimensionOf,
  keyOf,
  ownerOf,
  pick,
  type Cell,
  type Draft,
  type Group,
  type Member,
  type Values,
  type Vertex,
} from './draft.js';
import { place } from './vectors.js';

/** A part that lacks a field has NaN there. */
function arraysOf(fields: ReadonlyMap<string, number>, rows: readonly { readonly values: Values }[]): DataArray[] {
  return Array.from(fields, ([name, components]) => {
    const values = new Float64Array(components * rows.length).fill(NaN);
    rows.forEach((row, i) => values.set(row.values(name) ?? [], components * i));
    return { name, components, values };
  });
}

/** The draft as arrays, without the vertices that nothing uses and the groups that are empty. */
export function writeDraft(draft: Draft): MeshData {
  const { cells, middles, source, oriented, notes } = draft;
  const corners = cells.flatMap((cell) => cell.corners);
  const middlesOf = (cell: Cell): (Vertex | undefined)[] =>
    cell.shape.entities
      .slice(cell.shape.firstEdge)
      .map((entity) => middles.get(keyOf(pick(cell, entity.corners)))?.vertex);
  const midVertices = middles.size === 0 ? [] : cells.flatMap(middlesOf);
  const listed = draft.groups.flatMap(({ members }) => members.flatMap((member) => member.corners));
  const used = new Set([corners, midVertices, listed].flat());
  const vertices = [...used].filter((vertex) => vertex !== undefined).toSorted((a, b) => a.id - b.id);
  const vertexNumbers = new Map<Vertex | undefined, number>(vertices.map((vertex, index) => [vertex, index]));
  const numbered = (list: readonly (Vertex | undefined)[]): Int32Array =>
    Int32Array.from(list, (vertex) => vertexNumbers.get(vertex) ?? -1);

  const cellsOf = new Map(draft.groups.map((group): [Group, number[]] => [group, []]));
  cells.forEach(({ regions }, index) => regions.forEach((region) => cellsOf.get(region)!.push(index)));
  const dimension = dimensionOf(draft);
  let cellNumbers: Map<Cell | undefined, number> | undefined;
  const groupData = (group: Group): GroupData => {
    const { ofCells, ...head } = group.head;
    if (ofCells)
      return { ...head, ...(head.dimension < dimension && { ofCells }), members: Int32Array.from(cellsOf.get(group)!) };
    const { members } = group;
    const numberOf = (member: Member): number =>
      (cellNumbers ??= new Map(cells.map((cell, index) => [cell, index]))).get(ownerOf(member)) ?? -1;
    return {
      ...head,
      members: numbered(members.flatMap((member) => member.corners)),
      ...(head.dimension === 2 && { sizes: Uint8Array.from(members, (member) => member.corners.length) }),
      ...(members.some(({ owner }) => owner) && { owners: Int32Array.from(members, numberOf) }),
    };
  };
  const periodic = draft.periodic
    .map((pairs) => numbered(pairs.filter((pair) => pair.every((vertex) => used.has(vertex))).flat()))
    .filter((pairs) => pairs.length > 0);
  return {
    ...(source !== undefined && { source }),
    ...(oriented && { oriented }),
    vertices: Float64Array.from(vertices.flatMap(({ point }) => point)),
    shapes: Uint8Array.from(cells, ({ shape }) => shape.id),
    cellVertices: numbered(corners),
    ...(midVertices.some(Boolean) && { midVertices: numbered(midVertices) }),
    groups: draft.groups.map(groupData).filter(({ members }) => members.length > 0),
    ...(periodic.length > 0 && { periodic }),
    cellData: arraysOf(draft.cellFields, cells),
    pointData: arraysOf(draft.pointFields, vertices),
    ...(notes.length > 0 && { notes }),
  };
}

/** The problems of cells that have lost their shape. */
export const FOLDS: readonly string[] = ['flat', 'inverted', 'tangled'];

/** `writeDraft`, unless a cell folds. `refusal` makes a message from the place of the first such cell, and its problem. */
export function writeSound(draft: Draft, refusal: (where: string, kind: string) => string): MeshData {
  const data = writeDraft(draft);
  const problem = inspectMesh(data).problems.find(({ kind, cells }) => FOLDS.includes(kind) && cells.length > 0);
  if (problem === undefined) return data;
  throw new InputError(refusal(place(centreOf(draft.cells[problem.cells[0]!]!.corners)), problem.kind));
}
