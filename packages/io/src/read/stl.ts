import type { MeshData } from '@coppice/kernel';
import { cellType } from '../cell-types/cell-type.js';
import { GMSH_CORNERS } from '../cell-types/gmsh.js';
import { RealList, trimmed } from './build/lists.js';
import { MeshBuilder } from './build/mesh-builder.js';
import { Welder } from './build/welder.js';
import { Fields } from './bytes/fields.js';
import { Scanner } from './bytes/scanner.js';
import { withPlainEncoding } from './bytes/text.js';
import { failIn } from './mesh-format-error.js';
import type { MeshFile, MeshReader } from './mesh-reader.js';

const [HEADER_BYTES, TRIANGLE_BYTES] = [80, 50];

function finite(value: number, scanner: Scanner): number {
  return Number.isFinite(value) ? value : scanner.fail(`a coordinate is ${value}, which is not finite`);
}

function readBinary(file: MeshFile): Float64Array {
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
    scanner.at += 2;
  }
  return triangles;
}

function readText(file: MeshFile): Float64Array {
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
    skipName();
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

/** The triangles of an STL file, ASCII or binary: x, y, z of three corners, so 9 numbers each. */
export function readStl(file: MeshFile): Float64Array {
  // The first word decides nothing, since binary files often begin with "solid" too. But their count of triangles
  // and their first triangle hold bytes below any character's.
  const text = withPlainEncoding(file);
  const isBinary = text.bytes.subarray(HEADER_BYTES, HEADER_BYTES + 4 + TRIANGLE_BYTES).some((byte) => byte < 9);
  const triangles = isBinary ? readBinary(file) : readText(text);
  if (triangles.length === 0) failIn(file.name)('the file holds no triangles');
  return triangles;
}

function readSurface(file: MeshFile): MeshData {
  const triangles = readStl(file);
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
  return mesh.finish();
}

/** An STL file as a surface mesh, with equal corners joined. */
export const stlReader: MeshReader = {
  name: 'STL',
  extensions: ['.stl'],
  recognizes: (head) => /^\s*solid\b/i.test(head),
  read: readSurface,
};
