import type { MeshData } from '@coppice/kernel';
import type { ShapeName } from '@coppice/scheme';
import { cellType } from '../cell-types/cell-type.js';
import { GMSH_CORNERS } from '../cell-types/gmsh.js';
import { VTK_BETWEEN } from '../cell-types/vtk.js';
import { ReaderNotes } from '../notes.js';
import { MeshBuilder } from './build/mesh-builder.js';
import { sortMiddles } from './build/sort-middles.js';
import { Fields } from './bytes/fields.js';
import { Scanner, startsNumber } from './bytes/scanner.js';
import { CUT_OFF, quoted } from './mesh-format-error.js';
import type { MeshFile, MeshReader } from './mesh-reader.js';

type ElementKind = readonly [keyword: string, code: number, shape: ShapeName, nodes: number];

// The codes stand for the keywords in binary files.
const [DIMENSION, VERTICES, END] = [3, 4, 54];
const ELEMENTS: readonly ElementKind[] = [
  ['edges', 5, 'line', 2],
  ['triangles', 6, 'triangle', 3],
  ['quadrilaterals', 7, 'quad', 4],
  ['quadrangles', 7, 'quad', 4],
  ['tetrahedra', 8, 'tet', 4],
  ['tetraedra', 8, 'tet', 4],
  ['prisms', 9, 'prism', 6],
  ['pentahedra', 9, 'prism', 6],
  ['hexahedra', 10, 'hex', 8],
  ['hexaedra', 10, 'hex', 8],
  ['pyramids', 49, 'pyramid', 5],
  ['edgesp2', 25, 'line', 3],
  ['trianglesp2', 24, 'triangle', 6],
  ['quadrilateralsq2', 27, 'quad', 9],
  ['tetrahedrap2', 30, 'tet', 10],
  ['hexahedraq2', 33, 'hex', 27],
  ['prismsp2', 86, 'prism', 18],
  ['pyramidsp2', 87, 'pyramid', 14],
  ['quadrilateralsq3', 88, 'quad', 16],
  ['quadrilateralsq4', 89, 'quad', 25],
  ['trianglesp3', 90, 'triangle', 10],
  ['trianglesp4', 91, 'triangle', 15],
  ['edgesp3', 92, 'line', 4],
  ['edgesp4', 93, 'line', 5],
  ['tetrahedrap3', 96, 'tet', 20],
  ['tetrahedrap4', 97, 'tet', 35],
  ['hexahedraq3', 98, 'hex', 64],
  ['hexahedraq4', 99, 'hex', 125],
  ['pyramidsp3', 100, 'pyramid', 30],
  ['pyramidsp4', 101, 'pyramid', 55],
  ['prismsp3', 102, 'prism', 40],
  ['prismsp4', 103, 'prism', 75],
];

const OTHER_SECTIONS: Readonly<Record<number, string>> = {
  13: 'Corners',
  14: 'Ridges',
  15: 'RequiredVertices',
  16: 'RequiredEdges',
  17: 'RequiredTriangles',
  20: 'NormalAtVertices',
  59: 'Tangents',
  60: 'Normals',
  61: 'TangentAtVertices',
  62: 'SolAtVertices',
};

const SECOND_ORDER: Readonly<Record<ShapeName, readonly number[]>> = {
  vertex: [],
  line: [3],
  triangle: [6],
  quad: [8, 9],
  tet: [10],
  hex: [20, 27],
  prism: [15, 18],
  pyramid: [13, 14],
};

/** Reads the sections that a walk through the file comes upon. */
class Sections {
  dimension = 3;
  readonly mesh: MeshBuilder;
  readonly notes: ReaderNotes;
  private readonly fields: Fields;
  /** Elements that came before the vertices. */
  private readonly waiting: [ElementKind, at: number][] = [];

  constructor(file: MeshFile, fields: Fields) {
    this.fields = fields;
    this.notes = new ReaderNotes(file.name);
    this.mesh = new MeshBuilder(file, fields.scanner.fail);
  }

  readDimension(): void {
    this.dimension = this.fields.int('the dimension');
    if (this.dimension < 1 || this.dimension > 3)
      this.mesh.fail(`the dimension is ${this.dimension}, and not 1, 2 or 3`);
  }

  readVertices(): void {
    const { fields, mesh, dimension } = this;
    const count = fields.count('vertices', dimension + 1);
    const coordinate = (axis: number): number => (axis < dimension ? fields.real('a coordinate') : 0);
    mesh.reserveVertices(count);
    for (let i = 0; i < count; i++) {
      const vertex = mesh.appendVertex(mesh.vertexCount + 1, coordinate(0), coordinate(1), coordinate(2));
      const reference = fields.size('a reference');
      if (reference !== 0) mesh.addVertexToGroup(vertex, reference);
    }
    if (!fields.binary) fields.scanner.endList(count, 'vertices');
  }

  meetElements(kind: ElementKind): void {
    if (this.mesh.vertexCount > 0) this.readElements(kind);
    else this.waiting.push([kind, this.fields.scanner.at]);
  }

  finish(): MeshData {
    for (const [kind, at] of this.waiting) {
      this.fields.scanner.at = at;
      this.readElements(kind);
    }
    return this.notes.attachTo(sortMiddles(this.mesh.finish()));
  }

  /** Gmsh writes cells of any order under the first-order keyword. The length of the section tells. */
  private actualNodes(nodes: number, count: number): number {
    const { scanner, binary } = this.fields;
    const start = scanner.at;
    let numbers = 0;
    if (binary || scanner.peek() < 0) return nodes;
    for (; startsNumber(scanner.peekInLine()); scanner.skipWord()) numbers++;
    const firstRow = numbers;
    if (firstRow > nodes + 1) for (; startsNumber(scanner.peek()); scanner.skipWord()) numbers++;
    scanner.at = start;
    return firstRow > nodes + 1 && firstRow <= 1001 && numbers === count * firstRow ? firstRow - 1 : nodes;
  }

  private readElements([, , shape, named]: ElementKind): void {
    const { fields, mesh } = this;
    const count = fields.count('elements', named + 1);
    const nodes = this.actualNodes(named, count);
    const type = cellType(
      GMSH_CORNERS,
      shape,
      nodes,
      SECOND_ORDER[shape].includes(nodes) ? VTK_BETWEEN[shape] : undefined,
    );
    const table = mesh.tables[type.shape.dimension]!;
    table.reserve(count, type);
    for (let element = 0; element < count; element++) {
      const label = table.count + 1;
      for (let i = 0; i < nodes; i++) mesh.nodes[i] = mesh.vertexOf(fields.size('a node number'), label);
      mesh.addTagged(type, label, fields.size('a reference'));
    }
    if (!fields.binary) fields.scanner.endList(count, 'elements');
  }
}

/** Whether a count other than 0 follows. */
function hasRows(scanner: Scanner): boolean {
  return startsNumber(scanner.peek()) && Number(scanner.word()) !== 0;
}

function walkText(scanner: Scanner, sections: Sections): void {
  while (scanner.peek() >= 0) {
    const word = scanner.word();
    const keyword = word.toLowerCase();
    const kind = ELEMENTS.find(([known]) => known === keyword);
    if (keyword === 'end') return;
    if (keyword === 'dimension') sections.readDimension();
    else if (keyword === 'vertices') sections.readVertices();
    else if (kind !== undefined) sections.meetElements(kind);
    else if (/^poly(hedra|gons)$/.test(keyword)) scanner.fail(`${quoted(word)} are not supported`, 'Split them first');
    // Free text follows these two.
    else if (keyword === 'identifier' || keyword === 'geometry') {
      scanner.peek();
      scanner.skipLine();
    }
    // Many programs leave out End, so a file is only known to be cut off if it stops inside a keyword.
    else if (scanner.at === scanner.bytes.length && !'end'.startsWith(keyword)) scanner.unexpected('a section');
    else if (keyword !== 'meshversionformatted' && hasRows(scanner))
      sections.notes.skip('skipped-section', 'section', word);
    while (startsNumber(scanner.peek())) scanner.skipWord();
  }
}

function walkBinary(fields: Fields, sections: Sections): void {
  const { scanner } = fields;
  fields.startBinary();
  const version = fields.int('a version');
  if (version < 1 || version > 4) scanner.fail(`version ${version} is not supported`);
  fields.realBytes = version === 1 ? 4 : 8;
  for (let code = fields.int('a keyword'); code !== END; code = fields.int('a keyword')) {
    fields.sizeBytes = version < 3 ? 4 : 8;
    const next = fields.size('a position');
    fields.sizeBytes = version < 4 ? 4 : 8;
    const kind = ELEMENTS.find(([, known]) => known === code);
    if (code === DIMENSION) sections.readDimension();
    else if (code === VERTICES) sections.readVertices();
    else if (kind !== undefined) sections.meetElements(kind);
    else sections.notes.skip('skipped-section', 'section', OTHER_SECTIONS[code] ?? `keyword ${code}`);
    if (next === 0) return;
    if (next < scanner.at) scanner.fail('a section overlaps the next');
    if (next > scanner.bytes.length) scanner.fail('a section runs past the end of the file', CUT_OFF);
    scanner.at = next;
  }
}

function readMedit(file: MeshFile): MeshData {
  const scanner = new Scanner(file, { comments: '#' });
  const fields = new Fields(scanner);
  const sections = new Sections(file, fields);
  if (file.bytes[0]! <= 1) walkBinary(fields, sections);
  else walkText(scanner, sections);
  return sections.finish();
}

/** The format of Medit, Mmg and libMeshb, ASCII and binary. */
export const meditReader: MeshReader = {
  name: 'Medit',
  extensions: ['.mesh', '.meshb'],
  recognizes: (head) => /^[ \t]*MeshVersionFormatted\s/im.test(head),
  read: readMedit,
};
