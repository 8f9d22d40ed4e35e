import type { MeshData } from '@coppice/kernel';
import { vtkCellTypes } from '../cell-types/vtk.js';
import { ReaderNotes } from '../notes.js';
import { failUnknownNode, MeshBuilder } from './build/mesh-builder.js';
import { Scanner } from './bytes/scanner.js';
import { CUT_OFF } from './mesh-format-error.js';
import type { MeshFile, MeshReader } from './mesh-reader.js';

const EQUALS = 61;

/** A list of elements. It is read last, since the points may follow it. */
interface ElementList {
  readonly at: number;
  readonly count: number;
  readonly group: string | undefined;
}

/** Fails rather than run on into the next line, since lines may end in an optional index. */
function stayInLine(scanner: Scanner, what: string): void {
  if (scanner.peekInLine() >= 0) return;
  const start = scanner.at;
  if (scanner.peek() < 0) scanner.unexpected(what);
  scanner.at = start;
  scanner.fail(`the line ends where ${what} should follow`);
}

function readPoints(scanner: Scanner, mesh: MeshBuilder, count: number, dimension: number): void {
  const coordinate = (): number => {
    stayInLine(scanner, 'a coordinate');
    return scanner.number('a coordinate');
  };
  mesh.reserveVertices(count);
  for (let point = 0; point < count; point++) {
    mesh.appendVertex(point, scanner.number('a coordinate'), coordinate(), dimension === 3 ? coordinate() : 0);
    scanner.skipLine();
  }
  scanner.endList(count, 'points');
}

function readElements(scanner: Scanner, mesh: MeshBuilder, list: ElementList, firstVertex: number): void {
  scanner.at = list.at;
  for (let label = 0; label < list.count; label++) {
    const number = scanner.integer('an element type');
    const type = vtkCellTypes()[number] ?? scanner.fail(`element type ${number} is not supported`);
    for (let i = 0; i < type.nodes; i++) {
      stayInLine(scanner, 'a node number');
      const node = scanner.integer('a node number');
      if (node < 0 || firstVertex + node >= mesh.vertexCount) failUnknownNode(label, node, scanner.fail);
      mesh.nodes[i] = firstVertex + node;
    }
    const element = mesh.addElement(type, label);
    if (list.group !== undefined) mesh.group(type.shape.dimension, list.group).elements.push(element);
    scanner.skipLine();
  }
  scanner.endList(list.count, 'elements');
}

function readSu2(file: MeshFile): MeshData {
  const scanner = new Scanner(file, { comments: '%', stops: '=' });
  const mesh = new MeshBuilder(file, scanner.fail);
  const notes = new ReaderNotes(file.name);
  let lists: ElementList[] = [];
  let [dimension, firstVertex, markersLeft, zones] = [0, 0, 0, 1];
  let [zone, marker]: (string | undefined)[] = [];

  const readCount = (what: string): number => {
    const count = scanner.integer(`the number of ${what}`);
    scanner.skipLine();
    return scanner.claim(count, 4, what);
  };
  const noteElements = (group: string | undefined): void => {
    const count = readCount('elements');
    if (scanner.accept('send_to')) scanner.skipLine();
    lists.push({ at: scanner.at, count, group });
    for (let line = 0; line < count; line++) {
      if (scanner.peek() < 0) scanner.unexpected('an element');
      scanner.skipLine();
    }
  };
  const endZone = (): void => {
    const end = scanner.at;
    if (lists.length > 0 && mesh.vertexCount === firstVertex) scanner.fail('NPOIN is missing', CUT_OFF);
    for (const list of lists) readElements(scanner, mesh, list, firstVertex);
    scanner.at = end;
    if (markersLeft > 0) scanner.fail(`${markersLeft} of the markers that NMARK announces are missing`, CUT_OFF);
    [lists, firstVertex] = [[], mesh.vertexCount];
  };

  while (scanner.peek() >= 0) {
    const key = scanner.word().toUpperCase();
    const isKey = scanner.peekInLine() === EQUALS;
    if (isKey) scanner.at++;
    switch (isKey ? key : '') {
      case 'NZONE':
        zones = scanner.integer('the number of zones');
        break;
      case 'IZONE':
        endZone();
        if (zones > 1) zone = `zone ${scanner.integer('a zone number')}`;
        break;
      case 'NDIME':
        dimension = scanner.integer('the dimension');
        if (dimension !== 2 && dimension !== 3) scanner.fail(`NDIME is ${dimension}, and not 2 or 3`);
        break;
      case 'NPOIN':
        if (dimension === 0) scanner.fail('NDIME is missing before NPOIN');
        readPoints(scanner, mesh, readCount('points'), dimension);
        break;
      case 'NELEM':
        noteElements(zone);
        break;
      case 'NMARK':
        markersLeft = scanner.integer('the number of markers');
        break;
      case 'MARKER_TAG':
        marker = scanner.restOfLine().replace(/\s%.*/, '').trim();
        break;
      case 'MARKER_ELEMS':
        markersLeft--;
        noteElements(marker || scanner.fail('MARKER_TAG is missing before MARKER_ELEMS'));
        marker = undefined;
        break;
      case 'NPERIODIC':
        // The first is the identity, which SU2 used to write into every file.
        if (scanner.integer('the number of maps') > 1) notes.skip('skipped-section', 'section', key);
        break;
      default:
        if (
          isKey &&
          !/^(PERIODIC_INDEX|FFD_(?!NBOX$).*|BSPLINE_ORDER.*)$/.test(key) &&
          Number(scanner.restOfLine()) !== 0
        )
          notes.skip('skipped-section', 'section', key);
        scanner.skipLine();
    }
  }
  endZone();
  mesh.keepsFreeElements = false;
  return notes.attachTo(mesh.finish());
}

/** The native ASCII format of SU2. */
export const su2Reader: MeshReader = {
  name: 'SU2',
  extensions: ['.su2'],
  recognizes: (head) => /^[ \t]*NDIME[ \t]*=/im.test(head),
  read: readSu2,
};
