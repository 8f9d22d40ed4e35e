import type { MeshData } from '@coppice/kernel';
import type { Container } from 'inversify';
import { extensionOf, latin1, withPlainEncoding } from './bytes/text.js';
import { CUT_OFF, failIn } from './mesh-format-error.js';
import { MESH_READER, type MeshFile, type MeshReader } from './mesh-reader.js';

const HEAD_BYTES = 65536;
const CONVERT = 'Convert it to Gmsh or VTU';
const BY_GMSH = 'Convert it with "gmsh FILE -save -o NEW.msh"';
const byMeshio = (file: string): string => `Convert it with "meshio convert ${file} NEW.vtu"`;

/** What gets mistaken for a mesh that we read, often because it shares the extension. */
const LOOKALIKES: readonly (readonly [start: RegExp, what: string, remedy: string])[] = [
  [/^(.\x8b|PK|BZh\d|\xfd7zXZ|\(\xb5\/\xfd|.{257}ustar)/s, 'a compressed archive', 'Unpack it first'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer', 'Fetch the real file with "git lfs pull"'],
  [/^\s*<(!doctype html|html)/i, 'a web page', 'Download the raw file'],
  [
    /^\s*\(\d+ /,
    'a Fluent mesh',
    'Export it from Fluent as CGNS, or convert it to a case with OpenFOAM\'s "fluent3DMeshToFoam FILE"',
  ],
  [/^(#[^\n]*\n)*\s*\d+([ \t]+\d+){4}[ \t]*\r?\n/, 'an AVS UCD file', byMeshio('-i avsucd FILE')],
  // Three counts, then x, y and a label. A 2 or 3 in the middle could be the dimension in a Triangle file.
  [/^\s*\d+ (?![23] )\d+ \d+ *\r?\n *(\S+ +){2}\d+ *\r?\n/, 'a FreeFEM mesh', CONVERT],
  [/^MFEM /, 'an MFEM mesh', CONVERT],
  [/^.{4}ADF Database Version/s, 'a CGNS file in the older form ADF', 'Convert it with "cgnsconvert -h FILE NEW.cgns"'],
  [/^\s*-1\s*\n\s*\d{2,4}\s*\n/, 'an I-DEAS universal file (UNV)', BY_GMSH],
  [/^(BEGIN BULK|CEND\b|GRID[*, ]\s*\d)/im, 'a Nastran file', BY_GMSH],
  [/^\s*CONTROL INFO.*\s+\*\* GAMBIT/, 'a Gambit neutral file', 'Export it as CGNS'],
  [/^(ply|C?OFF)\r?\n/, 'a PLY or OFF surface', byMeshio('FILE')],
  [
    /^#!TDV|^\s*(TITLE|VARIABLES)\s*=[^]*^\s*ZONE/im,
    'a Tecplot file',
    'Save it from Tecplot as CGNS, or from ParaView as .vtu',
  ],
  [/^mesh3d\s+dimension/, 'a Netgen mesh', 'Export it from Netgen in the format "Gmsh2"'],
  [/^<\?xml[^]{0,200}<dolfin/, "a mesh in DOLFIN's XML", byMeshio('FILE.xml')],
  [/^ISO-10303-21|^DBRep_DrawableShape|^CASCADE Topology/, 'a CAD model', 'Mesh it first: "gmsh -3 FILE -o NEW.msh"'],
];

/**
 * Reads a mesh with the readers bound in `container`. The content decides the format; the extension breaks ties, and
 * stands in where the content says nothing. Throws a `MeshFormatError` for a faulty file.
 */
export function parseMesh(file: MeshFile, container: Container): MeshData {
  const fail = failIn(file.name);
  const plain = withPlainEncoding(file);
  if (plain.bytes.length === 0) fail('the file is empty', CUT_OFF);
  const head = latin1(plain.bytes.subarray(0, HEAD_BYTES));
  const readers = container.getAll<MeshReader>(MESH_READER);
  if (readers.length === 0) fail('no mesh reader is registered', 'Load meshReadersModule into the container');
  const extension = extensionOf(file.name);
  const byName = readers.filter((reader) => reader.extensions.includes(extension));
  const recognizes = (reader: MeshReader): boolean => reader.recognizes(head);
  const recognized = byName.findLast(recognizes) ?? readers.findLast(recognizes);
  if (recognized !== undefined) return recognized.read(plain);

  const lookalike = LOOKALIKES.find(([start]) => start.test(head));
  if (lookalike !== undefined) fail(`this is ${lookalike[1]}, which cannot be read as a mesh`, lookalike[2]);
  const formats = readers.map((reader) => `${reader.name} (${reader.extensions[0]})`).join(', ');
  return byName.at(-1)?.read(plain) ?? fail('the format is not known', `Use one of: ${formats}`);
}
