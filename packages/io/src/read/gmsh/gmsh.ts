import type { MeshData } from '@coppice/kernel';
import { counted, named, ReaderNotes } from '../../notes.js';
import { MeshBuilder } from '../build/mesh-builder.js';
import { Fields } from '../bytes/fields.js';
import { Scanner, startsNumber } from '../bytes/scanner.js';
import { indexOfText } from '../bytes/text.js';
import { CUT_OFF, quoted } from '../mesh-format-error.js';
import type { MeshFile, MeshReader } from '../mesh-reader.js';
import { EarlierElements } from './earlier-elements.js';
import { checkedDimension, readName, type GmshFile } from './gmsh-file.js';
import { periodicMaps, readPeriodic, type PeriodicLink } from './periodic.js';
import { PhysicalPoints } from './physical-points.js';
import { readElements2, readNodes2 } from './version2.js';
import { groupBlocks, readElements4, readEntities, readNodes4, type ElementBlock, type Entities } from './version4.js';
import { fieldsOf, readView, type View } from './views.js';

const DOLLAR = 36;

/** Sections that say nothing of the mesh or its data that the others do not. */
const HARMLESS = /^(comments?|interpolationscheme|ghostelements)$/;

function readFormat(file: GmshFile): void {
  const { scanner, fields } = file;
  const version = scanner.number('a version');
  if (!((version >= 2 && version < 3) || (version >= 4 && version < 5))) {
    scanner.fail(`MSH version ${version} is not supported`, 'Save the mesh as version 4.1 or 2.2');
  }
  file.version = version < 3 ? 2 : version === 4 ? 4 : 4.1;
  const binary = scanner.integer('0 for ASCII or 1 for binary') !== 0;
  const size = scanner.integer('the data size');
  if (!binary) return;
  if (size !== 4 && size !== 8) scanner.fail(`the data size is ${size}, and not 4 or 8`);
  if (file.version === 2) fields.realBytes = size;
  else fields.sizeBytes = size;
  scanner.skipLine();
  fields.startBinary();
}

/** A number that a name may follow with no space between. */
function readTag({ scanner }: GmshFile, what: string): number {
  scanner.peek();
  const start = scanner.at;
  const digits = /^-?\d{1,15}(?=")/.exec(scanner.word())?.[0];
  scanner.at = start + (digits?.length ?? 0);
  return digits === undefined ? scanner.integer(what) : Number(digits);
}

function readPhysicalNames(file: GmshFile, names: string[]): void {
  const { scanner, mesh } = file;
  for (let left = scanner.claim(scanner.integer('the number of names'), 4, 'names'); left > 0; left--) {
    const first = readTag(file, 'a dimension');
    // Version 2.0 gives no dimension.
    const hasDimension = startsNumber(scanner.peekInLine());
    const tag = Math.abs(hasDimension ? readTag(file, 'a physical tag') : first);
    const name = readName(file);
    if (name !== '') names.push(name);
    for (const dimension of hasDimension ? [checkedDimension(file, first)] : [0, 1, 2, 3]) {
      if (name !== '') mesh.group(dimension, tag).name = name;
    }
  }
}

/** Our own section, after the elements: those up to a number are cells, wherever they lie. */
function readCellCount({ scanner, mesh }: GmshFile): void {
  const last = scanner.integer('the number of cells');
  mesh.oriented = scanner.integer('0 or 1') === 1;
  for (let dimension = 1; dimension < mesh.dimension; dimension++) {
    const { count, labels } = mesh.tables[dimension]!;
    mesh.spend(count);
    for (let element = 0; element < count; element++) if (labels[element]! <= last) mesh.keepAsCell(dimension, element);
  }
}

function noteLeftOut({ notes }: GmshFile, data: MeshData, names: readonly string[], ghosts: Set<number>): void {
  // A file of all partitions has the originals too.
  for (const label of ghosts.size > 0 ? data.cellLabels! : []) ghosts.delete(label);
  if (ghosts.size > 0)
    notes.add(
      'remark',
      'ghost-cells',
      `the ghost layer of ${counted(ghosts.size, 'cell')} belongs to other partitions, and is left out`,
    );
  const kept = new Set(data.groups!.map(({ name }) => name));
  const empty = names.filter((name) => !kept.has(name));
  if (empty.length > 0) notes.add('remark', 'empty-group', `no element is in ${named('group', empty)}`);
}

function readGmsh(source: MeshFile): MeshData {
  const scanner = new Scanner(source);
  const mesh = new MeshBuilder(source, scanner.fail);
  const notes = new ReaderNotes(source.name);
  const file: GmshFile = {
    scanner,
    fields: new Fields(scanner),
    mesh,
    notes,
    points: new PhysicalPoints(),
    version: 1,
  };
  const entities: Entities = { physicals: new Map(), ghosts: new Set(), ghostLabels: new Set() };
  const names: string[] = [];
  const blocks: ElementBlock[] = [];
  const links: PeriodicLink[] = [];
  const views: View[] = [];
  const readElements = (): void => {
    if (mesh.dimension >= 0 && !file.earlier?.areAll) {
      mesh.spend(mesh.tables.reduce((sum, { count }) => sum + count, 0));
      file.earlier = new EarlierElements(mesh.tables);
    }
    if (file.version < 4) readElements2(file);
    else readElements4(file, entities, blocks);
  };
  const sections = new Map<string, () => unknown>([
    ['meshformat', () => readFormat(file)],
    ['physicalnames', () => readPhysicalNames(file, names)],
    ['entities', () => readEntities(file, entities, false)],
    ['partitionedentities', () => readEntities(file, entities, true)],
    ['nod', () => readNodes2(file, false)],
    ['nodes', () => (file.version < 4 ? readNodes2(file, false) : readNodes4(file))],
    ['coppicecells', () => readCellCount(file)],
    ['parametricnodes', () => readNodes2(file, true)],
    ['elm', readElements],
    ['elements', readElements],
    ['periodic', () => readPeriodic(file, links)],
    ['nodedata', () => views.push(readView(file, 'nodes'))],
    ['elementdata', () => views.push(readView(file, 'elements'))],
    ['elementnodedata', () => views.push(readView(file, 'element nodes'))],
  ]);

  while (scanner.peek() >= 0) {
    // Gmsh passes over any text between sections.
    if (scanner.peek() !== DOLLAR) {
      scanner.skipLine();
      continue;
    }
    const name = scanner.word().slice(1, 256);
    const key = name.toLowerCase();
    const read = sections.get(key);
    if (read === undefined) {
      const end = indexOfText(scanner.bytes, `$End${name}`, scanner.at);
      if (end < 0) scanner.fail(`the section ${quoted(`$${name}`)} has no end`, CUT_OFF);
      if (!HARMLESS.test(key)) notes.skip('skipped-section', 'section', `$${name}`);
      scanner.at = end;
      scanner.skipLine();
      continue;
    }
    if (file.version === 1 && key === 'nodes') scanner.fail('$MeshFormat is missing before $Nodes');
    scanner.skipLine();
    read();
    if (!scanner.accept(`$end${key}`)) scanner.unexpected(`$End${name}`);
  }

  groupBlocks(file, blocks);
  file.points.keepFromSpreading(mesh);
  const data = mesh.finish();
  noteLeftOut(file, data, names, entities.ghostLabels);
  const periodic = links.length > 0 ? periodicMaps(links, file) : [];
  return notes.attachTo({ ...data, ...(periodic.length > 0 && { periodic }), ...fieldsOf(views, data, file) });
}

/** Gmsh's MSH format: versions 1, 2, 4.0 and 4.1, ASCII and binary. */
export const gmshReader: MeshReader = {
  name: 'Gmsh',
  extensions: ['.msh', '.msh2', '.msh4', '.gmsh'],
  recognizes: (head) => /^[ \t]*\$(MeshFormat|NOD)\s/im.test(head),
  read: readGmsh,
};
