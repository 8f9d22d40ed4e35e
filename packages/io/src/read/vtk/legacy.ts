import type { DataArray, MeshData } from '@coppice/kernel';
import { ReaderNotes } from '../../notes.js';
import { MeshBuilder } from '../build/mesh-builder.js';
import { Scanner, startsNumber } from '../bytes/scanner.js';
import { CUT_OFF, failIn, quoted } from '../mesh-format-error.js';
import type { MeshFile, MeshReader } from '../mesh-reader.js';
import { readArray } from './legacy-arrays.js';
import { cellCountOf, meshFromPieces, POLY_DATA_TYPES, type CellList, type Piece } from './pieces.js';

type Connectivity = Omit<CellList, 'types'>;

const POLY_SECTIONS = ['VERTICES', 'LINES', 'POLYGONS', 'TRIANGLE_STRIPS'];

const COMPONENTS = new Map([
  ['VECTORS', 3],
  ['NORMALS', 3],
  ['TENSORS', 9],
  ['TENSORS6', 6],
  ['GLOBAL_IDS', 1],
  ['PEDIGREE_IDS', 1],
  ['EDGE_FLAGS', 1],
]);

function readWord(scanner: Scanner, what: string): string {
  return scanner.word() || scanner.unexpected(what);
}

function readNumbers(scanner: Scanner, type: string, rows: number, components = 1): Float64Array {
  return readArray(scanner, type, rows, components) ?? scanner.fail('expected numbers, but found strings');
}

/** VTK writes a space in a name as %20. */
function readName(scanner: Scanner): string {
  const word = readWord(scanner, 'a name');
  try {
    return decodeURIComponent(word);
  } catch {
    return word;
  }
}

function readHeader(scanner: Scanner): void {
  scanner.peek();
  if (!/^#\s*vtk/i.test(scanner.restOfLine())) scanner.fail('the file does not begin with "# vtk DataFile Version"');
  scanner.skipLine();
  // The title may be empty, be missing, or be the word ASCII itself.
  for (let line = 0; ; line++) {
    const start = scanner.at;
    const binary = scanner.accept('binary');
    if ((binary || scanner.accept('ascii')) && scanner.accept('dataset')) {
      const kind = readWord(scanner, 'the kind of data set');
      if (!/^(unstructured_grid|polydata)$/i.test(kind)) {
        const remedy = 'Save it as an unstructured grid; in ParaView, apply Clean to Grid';
        scanner.fail(`a data set of the kind ${quoted(kind)} is not supported`, scanner.peek() < 0 ? CUT_OFF : remedy);
      }
      scanner.binary = binary;
      return;
    }
    scanner.at = start;
    if (line === 1) scanner.unexpected('ASCII or BINARY, and then DATASET');
    scanner.peek();
    scanner.skipLine();
  }
}

function readConnectivity(scanner: Scanner): Connectivity {
  const count = scanner.integer('the number of cells');
  const size = scanner.integer('the size of the cell list');
  const start = scanner.at;
  if (scanner.accept('offsets')) {
    const ends = readNumbers(scanner, readWord(scanner, 'a data type'), count).subarray(1);
    if (!scanner.accept('connectivity')) scanner.unexpected('CONNECTIVITY');
    return { ends, connectivity: readNumbers(scanner, readWord(scanner, 'a data type'), size) };
  }
  scanner.at = start;
  // Before version 5, each cell's points follow their count. They are moved together in place.
  const list = readNumbers(scanner, 'int', size);
  if (count < 0 || count > size) scanner.fail(`${count} cells do not fit a list of ${size} numbers`);
  const ends = new Float64Array(count);
  for (let cell = 0, from = 0, to = 0; cell < count; cell++) {
    const points = list[from++]!;
    if (!(Number.isInteger(points) && points >= 0 && from + points <= size)) {
      scanner.at = start;
      scanner.fail(`cell ${cell} does not fit the list of ${size} numbers`);
    }
    for (let i = 0; i < points; i++) list[to++] = list[from++]!;
    ends[cell] = to;
  }
  return { ends, connectivity: list };
}

/** Reads one section under POINT_DATA or CELL_DATA, and keeps the arrays that have `rows` rows; for -1, all. */
function readAttribute(scanner: Scanner, keyword: string, rows: number, arrays: DataArray[], notes: ReaderNotes): void {
  const keep = (name: string, type: string, components: number, ownRows = rows): void => {
    const values = readArray(scanner, type, ownRows, components);
    if (values === undefined) notes.skip('field-dropped', 'array', name, ', as text');
    else if (ownRows === rows || rows < 0) arrays.push({ name, components, values });
    else notes.skip('field-dropped', 'array', name, ', as data of the whole grid');
  };
  const colourType = scanner.binary ? 'unsigned_char' : 'float';
  const readType = (): string => readWord(scanner, 'a data type');
  const readCount = (): number => scanner.integer('a count');
  const name = readName(scanner);
  if (keyword === 'FIELD') {
    for (let left = readCount(); left > 0; left--) {
      if (scanner.accept('null_array')) continue;
      const [arrayName, components, ownRows] = [readName(scanner), readCount(), readCount()];
      keep(arrayName, readType(), components, ownRows);
    }
  } else if (keyword === 'SCALARS') {
    const type = readType();
    const components = startsNumber(scanner.peekInLine()) ? readCount() : 1;
    const start = scanner.at;
    if (scanner.accept('lookup_table')) readName(scanner);
    else scanner.at = start;
    keep(name, type, components);
  } else if (keyword === 'LOOKUP_TABLE') readArray(scanner, colourType, readCount(), 4);
  else if (keyword === 'COLOR_SCALARS') {
    keep(name, colourType, readCount());
    // Text gives colours from 0 to 1, and binary data from 0 to 255.
    if (scanner.binary) arrays.at(-1)!.values.forEach((value, i, values) => (values[i] = value / 255));
  } else if (keyword === 'TEXTURE_COORDINATES') {
    const components = readCount();
    keep(name, readType(), components);
  } else keep(name, readType(), COMPONENTS.get(keyword)!);
}

const isAttribute = (keyword: string): boolean =>
  COMPONENTS.has(keyword) || /^(FIELD|SCALARS|LOOKUP_TABLE|COLOR_SCALARS|TEXTURE_COORDINATES)$/.test(keyword);

function readLegacy(file: MeshFile): MeshData {
  const scanner = new Scanner(file);
  const notes = new ReaderNotes(file.name);
  readHeader(scanner);
  const piece: Piece = { points: new Float64Array(0), cells: [], pointData: [], cellData: [], fieldData: [] };
  const polyLists: (CellList | undefined)[] = [];
  let cells: Connectivity | undefined;
  let types: Float64Array | undefined;
  // Fields before POINT_DATA and CELL_DATA belong to the whole data set.
  let [rows, arrays]: [number, DataArray[]] = [-1, piece.fieldData];

  while (scanner.peek() >= 0) {
    const start = scanner.at;
    const keyword = scanner.word().toUpperCase();
    const poly = POLY_SECTIONS.indexOf(keyword);
    if (keyword === 'POINTS') {
      const count = scanner.claim(scanner.integer('the number of points'), 3, 'points');
      piece.points = readNumbers(scanner, readWord(scanner, 'a data type'), count, 3);
    } else if (keyword === 'CELLS') cells = readConnectivity(scanner);
    else if (keyword === 'CELL_TYPES') types = readNumbers(scanner, 'int', scanner.integer('the number of cells'));
    else if (poly >= 0) polyLists[poly] = { ...readConnectivity(scanner), types: POLY_DATA_TYPES[poly]! };
    else if (keyword === 'POINT_DATA' || keyword === 'CELL_DATA') {
      [rows, arrays] = [scanner.integer('a count'), keyword === 'POINT_DATA' ? piece.pointData : piece.cellData];
    } else if (isAttribute(keyword)) readAttribute(scanner, keyword, rows, arrays, notes);
    else if (keyword.startsWith('#')) scanner.skipLine();
    else {
      scanner.at = start;
      scanner.unexpected('a section such as POINTS or CELLS');
    }
  }

  const fail = failIn(file.name);
  if (cells !== undefined) {
    if (types === undefined) return fail('CELL_TYPES is missing', CUT_OFF);
    if (types.length !== cells.ends.length)
      fail(`CELLS lists ${cells.ends.length} cells, but CELL_TYPES ${types.length}`);
    piece.cells.push({ ...cells, types });
  }
  piece.cells.push(...polyLists.filter((list) => list !== undefined));
  const checkRows = (list: DataArray[], count: number, what: string): void => {
    const bad = list.find(({ values, components }) => values.length !== count * components);
    if (bad) fail(`the array ${quoted(bad.name)} has ${bad.values.length / bad.components} rows for ${count} ${what}`);
  };
  checkRows(piece.pointData, piece.points.length / 3, 'points');
  checkRows(piece.cellData, cellCountOf(piece), 'cells');
  return meshFromPieces([piece], new MeshBuilder(file, fail), notes);
}

/** VTK's legacy format up to version 5.1: unstructured grids and poly data, ASCII and binary. */
export const vtkReader: MeshReader = {
  name: 'VTK',
  extensions: ['.vtk'],
  recognizes: (head) => /^\s*#\s*vtk\s+DataFile/i.test(head),
  read: readLegacy,
};
