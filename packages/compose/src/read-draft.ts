import { createMesh, forestColumns, uniform } from '@coppice/facade/browser';
import { dimensionOf, isRegion, type DataArray, type GroupData, type MeshData } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import {
  checkSize,
  middlesFrom,
  newVertex,
  pick,
  type Cell,
  type Draft,
  type Group,
  type Member,
  type Middle,
  type Values,
  type Vertex,
} from './draft.js';
import { meshOfCells } from './mesh-of-cells.js';
import { dataOf, nameOf, type Part, type Tell } from './part.js';

/** The values of each row of some arrays. */
function rowsOf(arrays: readonly DataArray[]): (row: number) => Values {
  const byName = new Map(arrays.map((array) => [array.name, array]));
  const valueOf = (row: number, field: string): Float64Array | undefined => {
    const array = byName.get(field);
    return array?.values.subarray(row * array.components, (row + 1) * array.components);
  };
  const none: Values = () => undefined;
  return (row) => (arrays.length === 0 ? none : (field) => valueOf(row, field));
}

const componentsOf = (arrays: readonly DataArray[]): Map<string, number> =>
  new Map(arrays.map(({ name, components }) => [name, components]));

function membersOf(
  { members, sizes, owners, dimension }: GroupData,
  vertices: readonly Vertex[],
  cells: readonly Cell[],
): Member[] {
  const found: Member[] = [];
  for (let at = 0; at < members.length;) {
    const indices = members.subarray(at, (at += sizes?.[found.length] ?? dimension + 1));
    found.push({
      corners: Array.from(indices, (index) => vertices[index]!),
      owner: cells[owners?.[found.length] ?? -1],
    });
  }
  return found;
}

function* middlesOf({ midVertices }: MeshData, vertices: readonly Vertex[], cells: readonly Cell[]): Generator<Middle> {
  if (midVertices === undefined) return;
  let at = 0;
  for (const cell of cells) {
    for (const { corners } of cell.shape.entities.slice(cell.shape.firstEdge)) {
      const vertex = vertices[midVertices[at++]!];
      if (vertex !== undefined) yield { corners: pick(cell, corners), vertex };
    }
  }
}

/** The arrays of a part, of order 1 or 2. */
export function arraysOf(part: Part, tell: Tell): MeshData {
  const data = dataOf(part, tell);
  checkSize(data.shapes.length);
  if (data.highOrder === undefined) return data;
  tell('loss', 'order-dropped', `${nameOf(data)}: its cells of order ${data.highOrder.order} become cells of order 2`);
  return meshOfCells(uniform(createMesh(data)), { order: 2, onNote: () => undefined });
}

/** Cell i of the draft is cell i of the arrays. */
export function readDraft(data: MeshData): Draft {
  // The levels and trees that coppice wrote into a file say nothing of the new mesh.
  const stale = forestColumns(data);
  const cellData = (data.cellData ?? []).filter(({ name }) => !stale.includes(name));
  const { pointData = [], vertices: xyz } = data;
  const [atCell, atPoint] = [rowsOf(cellData), rowsOf(pointData)];
  const vertices = Array.from({ length: xyz.length / 3 }, (_, i) =>
    newVertex([xyz[3 * i]!, xyz[3 * i + 1]!, xyz[3 * i + 2]!], atPoint(i)),
  );
  let at = 0;
  const cells = Array.from(data.shapes, (id, index) => {
    const shape = SHAPES[id]!;
    return {
      shape,
      corners: shape.corners.map(() => vertices[data.cellVertices[at++]!]!),
      regions: [] as Group[],
      values: atCell(index),
    };
  });
  const dimension = dimensionOf(data);
  const groups = (data.groups ?? []).map((given): Group => {
    const { members, sizes: _, owners: __, ...head } = given;
    const ofCells = isRegion(given, dimension);
    const group = { head: { ...head, ofCells }, members: ofCells ? [] : membersOf(given, vertices, cells) };
    if (ofCells) for (const cell of members) cells[cell]!.regions.push(group);
    return group;
  });
  return {
    source: data.source,
    oriented: data.oriented ?? false,
    cells,
    groups,
    middles: middlesFrom(middlesOf(data, vertices, cells)),
    periodic: (data.periodic ?? []).map((pairs) =>
      Array.from({ length: pairs.length / 2 }, (_, i) => [vertices[pairs[2 * i]!]!, vertices[pairs[2 * i + 1]!]!]),
    ),
    cellFields: componentsOf(cellData),
    pointFields: componentsOf(pointData),
    // No writer can bring back a deck's cards or element types once its cells have changed.
    notes: (data.notes ?? []).map((note) =>
      note.code.startsWith('deck-')
        ? { ...note, code: 'deck-dropped', message: note.message.replace(/ To keep them.*/, '') }
        : note,
    ),
  };
}
