import type { DataArray, MeshData } from '@coppice/kernel';
import type { CellType } from '../../cell-types/cell-type.js';
import { GROUP_MEMBERS, vtkCellTypes } from '../../cell-types/vtk.js';
import { counted, type ReaderNotes } from '../../notes.js';
import { failUnknownNode, type MeshBuilder } from '../build/mesh-builder.js';
import { Welder } from '../build/welder.js';
import { addMembers, memberRows, nameGroups } from './field-groups.js';
import { cellStates, GHOST, HIDDEN } from './ghosts.js';
import { anyOrderTypes, LAGRANGE_HEX, sortHexEdges } from './lagrange.js';
import { dataOf } from './piece-data.js';

/** Cell c has the points from `ends[c - 1]`, or 0, up to `ends[c]`. */
export interface CellList {
  readonly connectivity: Float64Array;
  readonly ends: Float64Array;
  /** Of each cell, or of all. */
  readonly types: Float64Array | number;
}

/** A grid or a part of one, as both the legacy and the XML format give it. */
export interface Piece {
  points: Float64Array;
  readonly cells: CellList[];
  readonly pointData: DataArray[];
  readonly cellData: DataArray[];
  /** The arrays of the whole data set. */
  readonly fieldData: DataArray[];
}

const [EMPTY, VERTEX, POLY_VERTEX, LINE, POLY_LINE, TRIANGLE, STRIP, POLYGON, QUAD] = [0, 1, 2, 3, 4, 5, 6, 7, 9];
const POLYHEDRON = 42;

/** The cell types of poly data's vertices, lines, polygons and strips, which is the order of their cell data. */
export const POLY_DATA_TYPES: readonly number[] = [POLY_VERTEX, POLY_LINE, POLYGON, STRIP];

/** Cell arrays that number regions, the most telling first. In the first few, numbers below 1 mean "none". */
export const SPARSE_TAGS = ['gmsh:physical', 'cellentityids', 'medit:ref', 'su2:tag', 'tetgen:ref', 'cell_tags'];
export const TAGS = [
  ...SPARSE_TAGS,
  'material',
  'materialids',
  'materialid',
  'mat_id',
  'attribute',
  'regionid',
  'modelfaceid',
];

function typeOf(
  number: number,
  size: number,
  label: number,
  anyOrder: CellType | undefined,
  mesh: MeshBuilder,
): CellType {
  const types = vtkCellTypes();
  if (number === POLY_VERTEX) return types[VERTEX]!;
  if (number === POLY_LINE) return types[LINE]!;
  if (number === STRIP || (number === POLYGON && size === 3)) return types[TRIANGLE]!;
  if (number === POLYGON && size === 4) return types[QUAD]!;
  const type = types[number] ?? anyOrder;
  if (type === undefined) {
    const what =
      number === POLYGON ? `a polygon of ${size} points` : number === POLYHEDRON ? 'a polyhedron' : `of type ${number}`;
    return mesh.fail(`cell ${label} is ${what}, which is not supported`, 'Split it into standard shapes first');
  }
  return type.nodes === size ? type : mesh.fail(`cell ${label} is of type ${number}, but has ${size} points`);
}

/** Returns the vertex of each point. Those that an earlier piece has too are joined to its. */
function addPoints({ points }: Piece, mesh: MeshBuilder, welder: Welder | undefined): Int32Array {
  const first = mesh.vertexCount;
  const vertices = new Int32Array(points.length / 3);
  mesh.reserveVertices(vertices.length);
  for (let point = 0, at = 0; point < vertices.length; point++, at += 3) {
    const known = welder?.find(points, at) ?? -1;
    vertices[point] =
      known >= 0 ? known : mesh.appendVertex(mesh.vertexCount, points[at]!, points[at + 1]!, points[at + 2]!);
  }
  for (let vertex = first; vertex < mesh.vertexCount; vertex++) welder?.remember(vertex);
  return vertices;
}

function tagArray({ cellData }: Piece): DataArray | undefined {
  const named = (name: string) => cellData.find((array) => array.name.toLowerCase() === name && array.components === 1);
  return TAGS.map(named).find((array) => array?.values.every(Number.isSafeInteger));
}

/** Each element's label is its cell's number in the whole grid, from `firstLabel` on. */
function addCells(
  piece: Piece,
  vertices: Int32Array,
  firstLabel: number,
  states: Uint8Array | undefined,
  mesh: MeshBuilder,
): void {
  const members = memberRows(piece.fieldData, vertices.length, cellCountOf(piece));
  const elements = new Int32Array(members === undefined ? 0 : cellCountOf(piece)).fill(-1);
  const tags = members ? undefined : tagArray(piece);
  const lowestTag = SPARSE_TAGS.includes(tags?.name.toLowerCase() ?? '') ? 1 : -Infinity;
  // In a file of ours, all of the grid's cells are cells, even a skin on the face of a solid.
  const isOurs =
    members !== undefined ||
    ['level', 'tree', 'transition_type'].every((name) => piece.cellData.some((array) => array.name === name));
  if (isOurs) mesh.keepsFreeElements = false;
  const anyOrderType = anyOrderTypes(piece);
  let cell = 0;
  for (const { connectivity, ends, types } of piece.cells) {
    for (let i = 0, start = 0; i < ends.length; start = ends[i++]!, cell++) {
      const label = firstLabel + cell;
      const end = ends[i]!;
      if (!(Number.isInteger(end) && end >= start && end <= connectivity.length)) {
        mesh.fail(`cell ${label} ends at offset ${end}, outside ${start} to ${connectivity.length}`);
      }
      const number = typeof types === 'number' ? types : types[i]!;
      if (number === EMPTY || states?.[cell]) continue;
      const type = typeOf(
        number,
        end - start,
        label,
        number > POLYHEDRON ? anyOrderType(number, end - start, cell) : undefined,
        mesh,
      );
      const kept = Math.min(type.nodes, mesh.nodes.length);
      // Strips and chains hold one element for each further point.
      for (let at = start; at + type.nodes <= end; at++) {
        for (let node = 0; node < kept; node++) {
          const point = connectivity[at + node]!;
          mesh.nodes[node] = vertices[point] ?? failUnknownNode(label, point, mesh.fail);
        }
        if ((at - start) % 2 === 1 && number === STRIP) mesh.nodes.subarray(0, 2).reverse();
        if (number === LAGRANGE_HEX && (type.lattice ?? type.middles)) sortHexEdges(mesh, type.lattice?.order ?? 2);
        const element = isOurs ? mesh.addCell(type, label) : mesh.addElement(type, label);
        if (members !== undefined) elements[cell] = 4 * element + type.shape.dimension;
        const tag = tags?.values[cell];
        if (tag !== undefined && tag >= lowestTag) mesh.group(type.shape.dimension, tag).elements.push(element);
      }
    }
  }
  if (members === undefined) return;
  nameGroups(piece.fieldData, mesh);
  addMembers(members, vertices, elements, mesh);
}

export const cellCountOf = (piece: Piece): number => piece.cells.reduce((sum, list) => sum + list.ends.length, 0);

/** The arrays of the whole data set go no further, but for those that name our groups. */
function noteFieldData(piece: Piece, notes: ReaderNotes): void {
  const hasGroups = piece.fieldData.some(({ name }) => name === GROUP_MEMBERS);
  const groupsHold = memberRows(piece.fieldData, piece.points.length / 3, cellCountOf(piece)) !== undefined;
  for (const { name, components } of piece.fieldData) {
    if (name === GROUP_MEMBERS || /^(time(value)?|cycle)$/i.test(name)) continue;
    if (!hasGroups || components !== 2) notes.skip('field-dropped', 'array', name, ', as data of the whole grid');
    else if (!groupsHold)
      notes.skip('group-dropped', 'group', name, ', since the grid has changed after it was written');
  }
}

/** One mesh from all pieces, joined where their points are equal. */
export function meshFromPieces(all: readonly Piece[], mesh: MeshBuilder, notes: ReaderNotes): MeshData {
  const pieces = all.filter((piece) => cellCountOf(piece) > 0);
  const pointCount = pieces.reduce((sum, piece) => sum + piece.points.length / 3, 0);
  const welder = pieces.length > 1 ? new Welder(mesh, pointCount) : undefined;
  const pointOfVertex = new Float64Array(pointCount);
  let [point, cell, ghosts, hidden] = [0, 0, 0, 0];
  for (const piece of pieces) {
    const vertices = addPoints(piece, mesh, welder);
    for (const vertex of vertices) pointOfVertex[vertex] = point++;
    const states = cellStates(piece, cellCountOf(piece));
    for (const state of states ?? [])
      [ghosts, hidden] = [ghosts + Number(state === GHOST), hidden + Number(state === HIDDEN)];
    addCells(piece, vertices, cell, states, mesh);
    noteFieldData(piece, notes);
    cell += cellCountOf(piece);
  }
  const data = mesh.finish();
  if (hidden > 0)
    notes.add(
      'remark',
      'hidden-cells',
      `the file marks ${counted(hidden, 'cell')} as hidden or refined, and no such cell is read`,
    );
  if (ghosts > 0 && all.length === 1)
    notes.add(
      'remark',
      'ghost-cells',
      `the ghost layer of ${counted(ghosts, 'cell')} belongs to other pieces, and is left out`,
    );
  const fields = dataOf(
    pieces,
    pointOfVertex.subarray(0, mesh.vertexCount),
    data,
    tagArray(pieces[0]!)?.name,
    mesh,
    notes,
  );
  return notes.attachTo({ ...data, ...fields });
}
