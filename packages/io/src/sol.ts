// Medit's files of values at the vertices of a mesh.
import type { DataArray } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { Fields } from './read/bytes/fields.js';
import { Scanner, startsNumber } from './read/bytes/scanner.js';
import { withPlainEncoding } from './read/bytes/text.js';
import type { MeshFile } from './read/mesh-reader.js';
import { lines } from './write/chunks.js';
import type { FilePart } from './write/mesh-writer.js';

// These stand for the keywords in binary files.
const [DIMENSION, SOL_AT_VERTICES, END] = [3, 62, 54];

/** The components of the types 1 to 4: a scalar, a vector, a symmetric tensor and a matrix. */
const widthsIn = (dimension: number): number[] => [1, dimension, (dimension * (dimension + 1)) / 2, dimension ** 2];

function readValues(fields: Fields, dimension: number, name: string): DataArray[] {
  const { scanner } = fields;
  if (dimension !== 2 && dimension !== 3) scanner.fail('the values need a Dimension of 2 or 3 before them');
  const count = fields.count('vertices', 1);
  const widths = Array.from({ length: fields.claim(fields.int('the number of fields'), 1, 'fields') }, () => {
    const type = fields.int('a type');
    return widthsIn(dimension)[type - 1] ?? scanner.fail(`a field has the type ${type}, and not 1, 2, 3 or 4`);
  });
  if (widths.length === 0) scanner.fail('there are no fields');
  fields.claim(
    count,
    widths.reduce((sum, width) => sum + width),
    'vertices',
  );
  const arrays = widths.map((components, i) => ({
    name: widths.length === 1 ? name : `${name}${i + 1}`,
    components,
    values: new Float64Array(components * count),
  }));
  for (let vertex = 0; vertex < count; vertex++)
    for (const { components, values } of arrays)
      for (let i = 0; i < components; i++) values[vertex * components + i] = fields.real('a value');
  if (!fields.binary) scanner.endList(count, 'vertices');
  return arrays;
}

/** Moves to the values at the vertices, and returns the dimension. Undefined if there are none. */
function findInText(fields: Fields): number | undefined {
  const { scanner } = fields;
  for (let dimension = 0; scanner.peek() >= 0;) {
    const keyword = scanner.word().toLowerCase();
    if (keyword === 'solatvertices') return dimension;
    if (keyword === 'dimension') dimension = fields.int('the dimension');
    while (startsNumber(scanner.peek())) scanner.skipWord();
  }
  return undefined;
}

function findInBinary(fields: Fields): number | undefined {
  const { scanner } = fields;
  fields.startBinary();
  const version = fields.int('a version');
  if (version < 1 || version > 4) scanner.fail(`version ${version} is not supported`);
  fields.realBytes = version === 1 ? 4 : 8;
  for (let dimension = 0, code = fields.int('a keyword'); code !== END; code = fields.int('a keyword')) {
    fields.sizeBytes = version < 3 ? 4 : 8;
    const next = fields.size('a position');
    fields.sizeBytes = version < 4 ? 4 : 8;
    if (code === SOL_AT_VERTICES) return dimension;
    if (code === DIMENSION) dimension = fields.int('the dimension');
    if (next < scanner.at) break;
    scanner.at = next;
  }
  return undefined;
}

/**
 * Reads the values at the vertices from a `.sol` or `.solb` file. A lone field is named as the file is, without its
 * extension, and several are numbered from 1 after that. A tensor is its lower triangle by rows.
 */
export function readSol(file: MeshFile): DataArray[] {
  const isBinary = file.bytes[0]! <= 1;
  const fields = new Fields(new Scanner(isBinary ? file : withPlainEncoding(file), { comments: '#' }));
  const dimension =
    (fields.scanner.bytes[0]! <= 1 ? findInBinary(fields) : findInText(fields)) ??
    fields.scanner.fail('the file has no SolAtVertices', "Give a file of Medit with values at the mesh's vertices");
  return readValues(fields, dimension, file.name.replace(/^.*[/\\]|\.solb?(\.gz)?$/gi, ''));
}

/** @internal The parts of a `.sol` file for `total` vertices, of which this rank has the first `count` of the arrays. */
export function encodeSol(dimension: number, arrays: readonly DataArray[], count: number, total: number): FilePart[] {
  const types = arrays.map(({ name, components }) => {
    const type = widthsIn(dimension).indexOf(components) + 1;
    if (type > 0) return type;
    throw new InputError(`A .sol file in ${dimension}D cannot hold the ${components} components of "${name}".`);
  });
  return [
    `MeshVersionFormatted 2\n\nDimension ${dimension}\n\nSolAtVertices\n${total}\n${[types.length, ...types].join(' ')}\n`,
    lines(count, (out, vertex) => {
      for (const { components, values } of arrays)
        for (let i = 0; i < components; i++) out.next(values[vertex * components + i]!);
    }),
    '\nEnd\n',
  ];
}
