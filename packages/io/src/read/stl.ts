import type { MeshData } from '@coppice/kernel';
import { cellType } from '../cell-types/cell-type.js';
import { GMSH_CORNERS } from '../cell-types/gmsh.js';
import { ReaderNotes } from '../notes.js';
import { RealList, trimmed } from './build/lists.js';
import { MeshBuilder } from './build/mesh-builder.js';
import { Welder } from './build/welder.js';
import { Fields } from './bytes/fields.js';
import { isGzip } from './bytes/gunzip.js';
import { Scanner } from './bytes/scanner.js';
import { decodeText, withPlainEncoding } from './bytes/text.js';
import { failIn } from './mesh-format-error.js';
import type { MeshFile, MeshReader } from './mesh-reader.js';

const [HEADER_BYTES, TRIANGLE_BYTES] = [80, 50];

/** What a file says beside the corners of its triangles. */
interface Extras {
  /** Each with the number of triangles before it. */
  readonly solids: { name: string; first: number }[];
  /** The different values of the two spare bytes, which often give a colour or a patch. Two are enough to know. */
  readonly attributes: Set<number>;
}

function finite(value: number, scanner: Scanner): number {
  return Number.isFinite(value) ? value : scanner.fail(`a coordinate is ${value}, which is not finite`);
}

function readBinary(file: MeshFile, { attributes }: Extras): Float64Array {
  const scanner = new Scanner(file);
  const fields = new Fields(scanner);
  fields.binary = scanner.binary = true;
  fields.realBytes = 4;
  scanner.at = HEADER_BYTES;
  // Programs that stream their triangles may leave the count at 0.
  const count = fields.int('the number of triangles') || Math.floor((file.bytes.length - scanner.at) / TRIANGLE_BYTES);
  const triangles = new Float64Array(9 * scanner.claim(count >>> 0, TRIANGLE_BYTES, 'triangles'));
  for (let at = 0; at < triangles.length;) {
    scanner.at += 12;
    for (let i = 0; i < 9; i++) triangles[at++] = finite(fields.real('a coordinate'), scanner);
    if (attributes.size < 2) attributes.add(256 * file.bytes[scanner.at]! + file.bytes[scanner.at + 1]!);
    scanner.at += 2;
  }
  return triangles;
}

function readText(file: MeshFile, { solids }: Extras): Float64Array {
  const scanner = new Scanner(file);
  const values = new RealList();
  const expect = (word: string): unknown => scanner.accept(word) || scanner.unexpected(`"${word}"`);
  const skipName = (): void => {
    // Not `skipLine`: some programs write the whole file as one line.
    while (scanner.peekInLine() >= 0) {
      const start = scanner.at;
      if (scanner.accept('facet') && scanner.accept('normal')) return void (scanner.at = start);
      scanner.at = start;
      scanner.skipWord();
    }
  };
  while (scanner.peek() >= 0) {
    expect('solid');
    const start = scanner.at;
    skipName();
    solids.push({
      name: decodeText(file.bytes.subarray(start, Math.min(scanner.at, start + 256))).trim(),
      first: values.length / 9,
    });
    while (scanner.accept('facet')) {
      // The normal is not used, and is often no number.
      for (let word = 0; !scanner.accept('outer'); word++) {
        if (word === 4) scanner.unexpected('"outer loop"');
        scanner.skipWord();
      }
      expect('loop');
      for (let corner = 0; corner < 3; corner++) {
        expect('vertex');
        for (let axis = 0; axis < 3; axis++) values.push(finite(scanner.number('a coordinate'), scanner));
      }
      expect('endloop');
      expect('endfacet');
    }
    if (!scanner.accept('endsolid') && !scanner.accept('end')) scanner.unexpected('"facet" or "endsolid"');
    scanner.skipLine();
  }
  return trimmed(values.values, values.length);
}

function readTriangles(file: MeshFile, extras: Extras): Float64Array {
  // The first word decides nothing, since binary files often begin with "solid" too. But their count of triangles
  // and their first triangle hold bytes below any character's.
  const text = withPlainEncoding(file);
  const isBinary = text.bytes.subarray(HEADER_BYTES, HEADER_BYTES + 4 + TRIANGLE_BYTES).some((byte) => byte < 9);
  const triangles = isBinary ? readBinary(isGzip(file.bytes) ? text : file, extras) : readText(text, extras);
  if (triangles.length === 0) failIn(file.name)('the file holds no triangles');
  return triangles;
}

/** The triangles of an STL file, ASCII or binary: x, y, z of three corners, so 9 numbers each. */
export function readStl(file: MeshFile): Float64Array {
  return readTriangles(file, { solids: [], attributes: new Set() });
}

function readSurface(file: MeshFile): MeshData {
  const extras: Extras = { solids: [], attributes: new Set() };
  const triangles = readTriangles(file, extras);
  const mesh = new MeshBuilder(file, failIn(file.name));
  const welder = new Welder(mesh, triangles.length / 3);
  const type = cellType(GMSH_CORNERS, 'triangle');
  for (let at = 0; at < triangles.length; at += 3) {
    let vertex = welder.find(triangles, at);
    if (vertex < 0) {
      vertex = mesh.appendVertex(mesh.vertexCount, triangles[at]!, triangles[at + 1]!, triangles[at + 2]!);
      welder.remember(vertex);
    }
    mesh.nodes[(at / 3) % 3] = vertex;
    if (at % 9 === 6) mesh.addElement(type, (at - 6) / 9);
  }
  const { solids, attributes } = extras;
  // The name of a single solid is only a title.
  for (const [i, { name, first }] of solids.length > 1 ? solids.entries() : [])
    mesh.group(2, name || i + 1).elements.pushRange(first, (solids[i + 1]?.first ?? triangles.length / 9) - first);
  const notes = new ReaderNotes(file.name);
  if (attributes.size > 1) notes.add('loss', 'field-dropped', "the triangles' colours or attributes are left out");
  return notes.attachTo(mesh.finish());
}

/** An STL file as a surface mesh, with equal corners joined. */
export const stlReader: MeshReader = {
  name: 'STL',
  extensions: ['.stl'],
  recognizes: (head) => /^\s*solid\b/i.test(head),
  read: readSurface,
};
