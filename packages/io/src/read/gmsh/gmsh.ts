import type { MeshData } from '@coppice/kernel';
import { LabelIndex } from '../build/label-index.js';
import { MeshBuilder } from '../build/mesh-builder.js';
import { Fields } from '../bytes/fields.js';
import { Scanner, startsNumber } from '../bytes/scanner.js';
import { indexOfText } from '../bytes/text.js';
import { CUT_OFF, quoted } from '../mesh-format-error.js';
import type { MeshFile, MeshReader } from '../mesh-reader.js';
import { checkedDimension, readName, type GmshFile } from './gmsh-file.js';
import { periodicMaps, readPeriodic, type PeriodicLink } from './periodic.js';
import { readElements2, readNodes2 } from './version2.js';
import { groupBlocks, readElements4, readEntities, readNodes4, type ElementBlock, type Physicals } from './version4.js';
import { arraysOf, readView, type View } from './views.js';

const DOLLAR = 36;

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

function readPhysicalNames(file: GmshFile): void {
  const { scanner, mesh } = file;
  for (let left = scanner.claim(scanner.integer('the number of names'), 4, 'names'); left > 0; left--) {
    const first = scanner.integer('a dimension');
    // Version 2.0 gives no dimension.
    const hasDimension = startsNumber(scanner.peekInLine());
    const tag = Math.abs(hasDimension ? scanner.integer('a physical tag') : first);
    const name = readName(file);
    for (const dimension of hasDimension ? [checkedDimension(file, first)] : [0, 1, 2, 3]) {
      if (name !== '') mesh.group(dimension, tag).name = name;
    }
  }
}

function readGmsh(source: MeshFile): MeshData {
  const scanner = new Scanner(source);
  const mesh = new MeshBuilder(source, scanner.fail);
  const file: GmshFile = { scanner, fields: new Fields(scanner), mesh, version: 1 };
  const physicals: Physicals = new Map();
  const blocks: ElementBlock[] = [];
  const links: PeriodicLink[] = [];
  const nodeViews: View[] = [];
  const elementViews: View[] = [];
  const sections = new Map<string, () => unknown>([
    ['meshformat', () => readFormat(file)],
    ['physicalnames', () => readPhysicalNames(file)],
    ['entities', () => readEntities(file, physicals, false)],
    ['partitionedentities', () => readEntities(file, physicals, true)],
    ['nod', () => readNodes2(file, false)],
    ['nodes', () => (file.version < 4 ? readNodes2(file, false) : readNodes4(file))],
    ['parametricnodes', () => readNodes2(file, true)],
    ['elm', () => readElements2(file)],
    ['elements', () => (file.version < 4 ? readElements2(file) : readElements4(file, blocks))],
    ['periodic', () => readPeriodic(file, links)],
    ['nodedata', () => nodeViews.push(readView(file))],
    ['elementdata', () => elementViews.push(readView(file))],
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
      scanner.at = end;
      scanner.skipLine();
      continue;
    }
    if (file.version === 1 && key === 'nodes') scanner.fail('$MeshFormat is missing before $Nodes');
    scanner.skipLine();
    read();
    if (!scanner.accept(`$end${key}`)) scanner.unexpected(`$End${name}`);
  }

  groupBlocks(file, blocks, physicals);
  const data = mesh.finish();
  const cellIndex = new LabelIndex();
  if (elementViews.length > 0) data.cellLabels!.forEach((label) => cellIndex.add(label));
  const periodic = links.length > 0 ? periodicMaps(links, mesh) : [];
  return {
    ...data,
    ...(periodic.length > 0 && { periodic }),
    ...(nodeViews.length > 0 && { pointData: arraysOf(nodeViews, mesh.vertexIndex, mesh) }),
    ...(elementViews.length > 0 && { cellData: arraysOf(elementViews, cellIndex, mesh) }),
  };
}

/** Gmsh's MSH format: versions 1, 2, 4.0 and 4.1, ASCII and binary. */
export const gmshReader: MeshReader = {
  name: 'Gmsh',
  extensions: ['.msh', '.msh2', '.msh4', '.gmsh'],
  recognizes: (head) => /^[ \t]*\$(MeshFormat|NOD)\s/im.test(head),
  read: readGmsh,
};
