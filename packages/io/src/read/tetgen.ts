import type { DataArray, MeshData } from '@coppice/kernel';
import { cellType, type CellType } from '../cell-types/cell-type.js';
import { GMSH_CORNERS } from '../cell-types/gmsh.js';
import { MeshBuilder } from './build/mesh-builder.js';
import { sortMiddles } from './build/sort-middles.js';
import { Scanner } from './bytes/scanner.js';
import { extensionOf, withoutGz } from './bytes/text.js';
import { failIn } from './mesh-format-error.js';
import type { MeshFile, MeshReader } from './mesh-reader.js';

const EXTENSIONS = ['.node', '.ele', '.face', '.edge'];

/** Reads a file's first line, of which only the count is required. */
function readHeader(scanner: Scanner, what: string, defaults: number[]): number[] {
  const count = scanner.integer(`the number of ${what}`);
  const rest = defaults.map((value) => (scanner.peekInLine() < 0 ? value : scanner.integer('a whole number')));
  scanner.skipLine();
  return [scanner.claim(count, 4, what), ...rest];
}

function attributeArrays(scanner: Scanner, rows: number, attributes: number): DataArray[] {
  if (attributes < 0 || attributes > 1000) scanner.fail(`the number of attributes is given as ${attributes}`);
  scanner.claim(rows * attributes, 2, 'attributes');
  const array = (_: unknown, i: number) => ({
    name: `attribute ${i + 1}`,
    components: 1,
    values: new Float64Array(rows),
  });
  return Array.from({ length: attributes }, array);
}

function readNodes(scanner: Scanner, mesh: MeshBuilder): DataArray[] {
  const [count = 0, dimension, attributes = 0, markers] = readHeader(scanner, 'nodes', [3, 0, 0]);
  if (dimension !== 2 && dimension !== 3) scanner.fail(`the dimension is ${dimension}, and not 2 or 3`);
  const data = attributeArrays(scanner, count, attributes);
  const coordinate = (): number => scanner.number('a coordinate');
  for (let node = 0; node < count; node++) {
    const label = scanner.integer('a node number');
    const vertex = mesh.addVertex(label, coordinate(), coordinate(), dimension === 3 ? coordinate() : 0);
    if (vertex !== node) scanner.fail(`node ${label} is listed twice`);
    for (const { values } of data) values[node] = scanner.peekInLine() < 0 ? 0 : scanner.number('an attribute');
    const marker = markers === 0 || scanner.peekInLine() < 0 ? 0 : scanner.integer('a marker');
    if (marker !== 0) {
      mesh.addVertexToGroup(vertex, marker);
      mesh.group(0, marker).span = 'boundary';
    }
    scanner.skipLine();
  }
  scanner.endList(count, 'nodes');
  return data;
}

function cellTypeOf(nodes: number | undefined, scanner: Scanner): CellType {
  if (nodes === 3 || nodes === 6) return cellType(GMSH_CORNERS, 'triangle', nodes, '12 20 01');
  if (nodes === 4 || nodes === 10) return cellType(GMSH_CORNERS, 'tet', nodes, '23 03 01 12 13 02');
  return scanner.fail(`cells have ${nodes} nodes, and not 3, 4, 6 or 10`);
}

/** Returns the element's label. */
function readElement(scanner: Scanner, mesh: MeshBuilder, type: CellType): number {
  const label = scanner.integer('an element number');
  for (let i = 0; i < type.nodes; i++) mesh.nodes[i] = mesh.vertexOf(scanner.integer('a node number'), label);
  return label;
}

function readCells(scanner: Scanner, mesh: MeshBuilder): DataArray[] {
  const [count = 0, nodes, attributes = 0] = readHeader(scanner, 'cells', [4, 0]);
  const type = cellTypeOf(nodes, scanner);
  const data = attributeArrays(scanner, count, attributes);
  for (let cell = 0; cell < count; cell++) {
    mesh.addElement(type, readElement(scanner, mesh, type));
    for (const { values } of data) values[cell] = scanner.peekInLine() < 0 ? 0 : scanner.number('an attribute');
    scanner.skipLine();
  }
  scanner.endList(count, 'cells');
  // Both programs append the region as the last attribute.
  const regions = data.at(-1)?.values;
  if (!regions?.every(Number.isSafeInteger)) return data;
  regions.forEach((region, cell) => region !== 0 && mesh.group(type.shape.dimension, region).elements.push(cell));
  return data.slice(0, -1);
}

function readMarked(scanner: Scanner, mesh: MeshBuilder, shape: 'line' | 'triangle'): void {
  const [count = 0, markers] = readHeader(scanner, 'elements', [0]);
  const type = cellType(GMSH_CORNERS, shape);
  // With -o2, TetGen lists the middle nodes before the marker, from version 1.5 on.
  const middles = mesh.tables[3]!.middles === undefined ? 0 : type.shape.edges.length;
  for (let element = 0; markers !== 0 && element < count; element++) {
    const label = readElement(scanner, mesh, type);
    const rest: number[] = [];
    while (rest.length <= middles && scanner.peekInLine() >= 0) rest.push(scanner.integer('a marker'));
    const marker = rest[middles] ?? rest[0] ?? 0;
    if (marker !== 0) mesh.addTagged(type, label, marker);
    scanner.skipLine();
  }
}

function readTetgen(file: MeshFile): MeshData {
  const mesh = new MeshBuilder(file, failIn(file.name));
  mesh.keepsFreeElements = false;
  const own = extensionOf(file.name);
  const stem = withoutGz(file.name).slice(0, -own.length).split(/[/\\]/).at(-1)!;
  const open = (extension: string): Scanner | undefined => {
    const part =
      extension === own ? file : (file.sibling?.(stem + extension) ?? file.sibling?.(stem + extension.toUpperCase()));
    const scanner = part && new Scanner(part, { comments: '#', blanks: ',' });
    if (scanner !== undefined) mesh.fail = scanner.fail;
    return scanner;
  };
  const need = (extension: string): Scanner =>
    open(extension) ?? failIn(file.name)(`${stem}${extension} is missing`, 'Keep the .node and .ele files together');

  const pointData = readNodes(need('.node'), mesh);
  const cellData = readCells(need('.ele'), mesh);
  const faces = mesh.dimension === 3 ? open('.face') : undefined;
  if (faces !== undefined) readMarked(faces, mesh, 'triangle');
  const edges = mesh.dimension >= 2 ? open('.edge') : undefined;
  if (edges !== undefined) readMarked(edges, mesh, 'line');
  // Triangle writes .edge only on request, but always the marked segments, in a .poly file without nodes.
  const poly = edges === undefined && mesh.dimension === 2 ? open('.poly') : undefined;
  if (poly !== undefined && readHeader(poly, 'nodes', [])[0] === 0) readMarked(poly, mesh, 'line');
  return sortMiddles({
    ...mesh.finish(),
    ...(pointData.length > 0 && { pointData }),
    ...(cellData.length > 0 && { cellData }),
  });
}

/** The files of TetGen and Triangle. They hold only numbers, so their extensions alone tell them. */
export const tetgenReader: MeshReader = {
  name: 'TetGen or Triangle',
  extensions: EXTENSIONS,
  recognizes: () => false,
  read: readTetgen,
};
