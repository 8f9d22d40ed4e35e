// SU2's restart files: a row for each point of the mesh, with its coordinates and then the unknowns.
import type { NodeField } from '@coppice/facade';
import { CUT_OFF, latin1, lines, Scanner, type FilePart, type MeshFile } from '@coppice/io';
import type { Nodes } from '@coppice/kernel';
import type { Result } from './result.js';

/** A binary file starts with five integers: this one, the number of columns, the number of points, and two unused. */
const MAGIC = 535532;
const [HEAD_BYTES, NAME_BYTES] = [20, 33];
const AXES = ['x', 'y', 'z'];

const isBinary = (head: string): boolean => head.startsWith('\xec\x2b\x08\0');

export const isRestartName = (path: string): boolean => /\.(csv|dat)$/i.test(path);

export const isSu2Restart = (path: string, head: string): boolean =>
  isBinary(head) || /^\s*"?PointID\b/i.test(head) || isRestartName(path);

const dimensionOf = (names: readonly string[]): number => (names[2]?.toLowerCase() === 'z' ? 3 : 2);

/** `rows` holds the columns of each point in turn. */
function resultOf(scanner: Scanner, names: readonly string[], rows: Float64Array, vertexLabels?: Float64Array): Result {
  const dimension = dimensionOf(names);
  const count = rows.length / names.length;
  if (count === 0) scanner.fail('the restart has no points', CUT_OFF);
  const vertices = new Float64Array(3 * count).map((_, at) =>
    at % 3 < dimension ? rows[((at / 3) | 0) * names.length + (at % 3)]! : 0,
  );
  const pointData = names.slice(dimension).map((name, i) => ({
    name,
    components: 1,
    values: new Float64Array(count).map((_, point) => rows[point * names.length + dimension + i]!),
  }));
  const cells = { shapes: new Uint8Array(), cellVertices: new Int32Array() };
  const data = { source: scanner.name, vertices, ...cells, pointData, ...(vertexLabels && { vertexLabels }) };
  return { path: scanner.name, format: 'su2-restart', data };
}

function checkColumns(scanner: Scanner, names: readonly string[]): void {
  if (!/^xy$/i.test(`${names[0]}${names[1]}`) || names.length <= dimensionOf(names))
    scanner.fail('the columns are not x, y, perhaps z, and the unknowns', 'Give the restart file that SU2 wrote');
}

function readBinary(scanner: Scanner): Result {
  const { bytes } = scanner;
  scanner.binary = true;
  if (bytes.length < HEAD_BYTES) scanner.fail('the file ends in its header', CUT_OFF);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  scanner.at = HEAD_BYTES;
  const names = Array.from({ length: scanner.claim(view.getInt32(4, true), NAME_BYTES, 'columns') }, () =>
    latin1(bytes.subarray(scanner.at, (scanner.at += NAME_BYTES))).replace(/\0.*/s, ''),
  );
  checkColumns(scanner, names);
  const rows = new Float64Array(names.length * scanner.claim(view.getInt32(8, true), 8 * names.length, 'points'));
  if (scanner.at + rows.byteLength > bytes.length) scanner.fail('the file ends in its last point', CUT_OFF);
  new Uint8Array(rows.buffer).set(bytes.subarray(scanner.at, scanner.at + rows.byteLength));
  return resultOf(scanner, names, rows);
}

function readText(scanner: Scanner): Result {
  scanner.peek();
  const [first, ...names] = scanner
    .restOfLine()
    .split(/[,;\t]/)
    .map((name) => name.replaceAll('"', '').trim())
    .filter(Boolean);
  if (first?.toLowerCase() !== 'pointid')
    scanner.fail(
      'this is no restart of SU2, which begins with "PointID"',
      'Give a restart, an .frd, or a mesh with fields',
    );
  checkColumns(scanner, names);
  const [labels, rows]: [number[], number[]] = [[], []];
  // Older versions end with lines such as EXT_ITER= 250.
  while (/[\d+-]/.test(String.fromCharCode(scanner.peek()))) {
    labels.push(scanner.integer("a point's number"));
    for (const name of names) {
      if (scanner.peekInLine() < 0) scanner.fail(`the line ends before the column "${name}"`, CUT_OFF);
      rows.push(scanner.number(name));
    }
    // A number that lost its exponent would still read as one.
    if (scanner.at === scanner.bytes.length && labels.length > 1 && endsShort(scanner.bytes))
      scanner.fail('the file ends inside a number', CUT_OFF);
    if (scanner.peekInLine() >= 0) scanner.fail(`the line has more than ${names.length + 1} columns`);
  }
  return resultOf(scanner, names, Float64Array.from(rows), Float64Array.from(labels));
}

/** Whether the last number lacks the two digits of exponent that the one before it has. */
const endsShort = (bytes: Uint8Array): boolean =>
  /e[+-]\d\d[,\s]+(?![^,\s]*e[+-]\d\d)[^,\s]*$/i.test(latin1(bytes.subarray(-80)));

/** Reads a restart of SU2, text or binary. Each column after the coordinates is a field. */
export function readSu2Restart(file: MeshFile): Result {
  const scanner = new Scanner(file, { blanks: ',;"' });
  return isBinary(latin1(file.bytes.subarray(0, 4))) ? readBinary(scanner) : readText(scanner);
}

/** The parts of a restart for the mesh that the SU2 writer makes of the same cells. `fields` are scalars. Collective. */
export function encodeSu2Restart(points: Nodes, fields: readonly NodeField[], asBinary: boolean): FilePart[] {
  const { dimension } = points.cells.mesh;
  const coordinates = points.coordinates();
  const names = [...AXES.slice(0, dimension), ...fields.map(({ name }) => name)];
  const valueAt = (point: number, column: number): number =>
    column < dimension ? coordinates[3 * point + column]! : fields[column - dimension]!.values[point]!;
  if (!asBinary) {
    return [
      `${['PointID', ...names].map((name) => `"${name}"`).join(',')}\n`,
      lines(points.ownedCount, (out, point) => {
        out.number(points.firstOwned + point);
        for (let column = 0; column < names.length; column++) out.text(',').next(valueAt(point, column));
      }),
    ];
  }
  const head = new Uint8Array(HEAD_BYTES + NAME_BYTES * names.length);
  new Int32Array(head.buffer, 0, 3).set([MAGIC, names.length, points.globalCount]);
  names.forEach((name, i) => {
    const at = HEAD_BYTES + NAME_BYTES * i;
    new TextEncoder().encodeInto(name, head.subarray(at, at + NAME_BYTES - 1));
  });
  const rows = new Float64Array(points.ownedCount * names.length).map((_, at) =>
    valueAt(Math.floor(at / names.length), at % names.length),
  );
  return [head, { shares: [new Uint8Array(rows.buffer)] }];
}
