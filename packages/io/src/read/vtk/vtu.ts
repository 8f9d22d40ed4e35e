import type { DataArray, MeshData } from '@coppice/kernel';
import { GROUP_MEMBERS } from '../../cell-types/vtk.js';
import { ReaderNotes } from '../../notes.js';
import { MeshBuilder } from '../build/mesh-builder.js';
import { Scanner } from '../bytes/scanner.js';
import { failIn, quoted } from '../mesh-format-error.js';
import type { MeshFile, MeshReader } from '../mesh-reader.js';
import { numberType } from './number-types.js';
import { cellCountOf, meshFromPieces, POLY_DATA_TYPES, type CellList, type Piece } from './pieces.js';
import { XmlArrays } from './xml-arrays.js';
import { childrenNamed, parseXml, XML_STOPS, type XmlElement } from './xml.js';

const POLY_SECTIONS = ['Verts', 'Lines', 'Polys', 'Strips'];

const arraysIn = (piece: XmlElement, section: string): XmlElement[] =>
  childrenNamed(childrenNamed(piece, section)[0], 'DataArray');

function readCells(arrays: XmlArrays, piece: XmlElement, section: string, type?: number): CellList[] {
  const count = arrays.count(piece, `NumberOf${section}`, type === undefined ? undefined : 0);
  if (count === 0) return [];
  const named = (name: string): XmlElement =>
    arraysIn(piece, section).find((array) => array.attributes.get('Name')?.toLowerCase() === name) ??
    arrays.failAt(piece)(`the array "${name}" is missing from <${section}>`);
  const ends = arrays.read(named('offsets'), count);
  const connectivity = arrays.read(named('connectivity'), ends[count - 1]!);
  return [{ ends, connectivity, types: type ?? arrays.read(named('types'), count) }];
}

/** Those of strings and of bits are passed over. VTK lists the former as <Array>. */
function numberArraysIn(parent: XmlElement, section: string, notes: ReaderNotes): XmlElement[] {
  const others = childrenNamed(childrenNamed(parent, section)[0], 'Array');
  return [...arraysIn(parent, section), ...others].filter(({ attributes }) => {
    const holdsNumbers = numberType(attributes.get('type') ?? '') !== undefined;
    if (!holdsNumbers) notes.skip('field-dropped', 'array', attributes.get('Name') ?? '', ', as text or bits');
    return holdsNumbers;
  });
}

function readData(
  arrays: XmlArrays,
  piece: XmlElement,
  section: string,
  rows: number,
  notes: ReaderNotes,
): DataArray[] {
  return (rows > 0 ? numberArraysIn(piece, section, notes) : []).map((array, i) => {
    const components = arrays.count(array, 'NumberOfComponents', 1) || 1;
    const name = array.attributes.get('Name') || `array ${i + 1}`;
    return { name, components, values: arrays.read(array, rows * components) };
  });
}

function readPoints(arrays: XmlArrays, piece: XmlElement, count: number): Float64Array {
  if (count === 0) return new Float64Array(0);
  const array = arraysIn(piece, 'Points')[0] ?? arrays.failAt(piece)('<Points> is missing');
  const components = arrays.count(array, 'NumberOfComponents', 3);
  if (components < 1 || components > 3) arrays.failAt(array)(`points have ${components} coordinates`);
  const values = arrays.read(array, count * components);
  if (components === 3) return values;
  return Float64Array.from({ length: 3 * count }, (_, i) =>
    i % 3 < components ? values[Math.floor(i / 3) * components + (i % 3)]! : 0,
  );
}

/** Only our groups need the values, so other files give just the names. */
function readFieldData(arrays: XmlArrays, grid: XmlElement, notes: ReaderNotes): DataArray[] {
  const all = numberArraysIn(grid, 'FieldData', notes);
  const hasGroups = all.some((array) => array.attributes.get('Name') === GROUP_MEMBERS);
  return all.map((array) => {
    const components = arrays.count(array, 'NumberOfComponents', 1);
    const values = hasGroups
      ? arrays.read(array, components * arrays.count(array, 'NumberOfTuples', 0))
      : new Float64Array(0);
    return { name: array.attributes.get('Name') ?? '', components, values };
  });
}

function readPiece(
  arrays: XmlArrays,
  element: XmlElement,
  isPolyData: boolean,
  fieldData: DataArray[],
  notes: ReaderNotes,
): Piece {
  const pointCount = arrays.count(element, 'NumberOfPoints');
  const piece: Piece = {
    points: readPoints(arrays, element, pointCount),
    cells: isPolyData
      ? POLY_SECTIONS.flatMap((section, i) => readCells(arrays, element, section, POLY_DATA_TYPES[i]))
      : readCells(arrays, element, 'Cells'),
    pointData: readData(arrays, element, 'PointData', pointCount, notes),
    cellData: [],
    fieldData,
  };
  return { ...piece, cellData: readData(arrays, element, 'CellData', cellCountOf(piece), notes) };
}

/** `listed` holds the files that a parallel file has named so far; it is absent inside those. */
function readPieces(file: MeshFile, mesh: MeshBuilder, notes: ReaderNotes, listed?: Set<string>): Piece[] {
  const scanner = new Scanner(file, { stops: XML_STOPS });
  const root = childrenNamed(parseXml(scanner), 'VTKFile')[0] ?? failIn(file.name)('the root element is not <VTKFile>');
  const arrays = new XmlArrays(scanner, root);
  const kind = root.attributes.get('type') ?? '';
  const pieces = childrenNamed(childrenNamed(root, kind)[0], 'Piece');
  if (kind === 'UnstructuredGrid' || kind === 'PolyData') {
    const fieldData = pieces.length > 0 ? readFieldData(arrays, childrenNamed(root, kind)[0]!, notes) : [];
    return pieces.map((piece) => readPiece(arrays, piece, kind === 'PolyData', fieldData, notes));
  }
  if (listed === undefined || (kind !== 'PUnstructuredGrid' && kind !== 'PPolyData')) {
    const remedy = 'Save it as an unstructured grid; in ParaView, apply Clean to Grid';
    return arrays.failAt(root)(`a data set of the kind ${quoted(kind)} is not supported here`, remedy);
  }
  return pieces.flatMap((piece) => {
    const fail = arrays.failAt(piece);
    const path = piece.attributes.get('Source') ?? '';
    const part = file.sibling?.(path) ?? fail(`the piece ${quoted(path)} is missing`, 'Keep the pieces with this file');
    if (listed.has(part.name)) fail(`the piece ${quoted(path)} is listed twice`);
    listed.add(part.name);
    mesh.allow(part);
    return readPieces(part, mesh, notes);
  });
}

function readVtu(file: MeshFile): MeshData {
  const mesh = new MeshBuilder(file, failIn(file.name));
  const notes = new ReaderNotes(file.name);
  return meshFromPieces(readPieces(file, mesh, notes, new Set()), mesh, notes);
}

/** VTK's XML formats for unstructured grids and poly data, also in pieces. */
export const vtuReader: MeshReader = {
  name: 'VTU',
  extensions: ['.vtu', '.pvtu', '.vtp', '.pvtp'],
  recognizes: (head) => /^\s*</.test(head) && head.includes('<VTKFile'),
  read: readVtu,
};
