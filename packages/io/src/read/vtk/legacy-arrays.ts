import type { Scanner } from '../bytes/scanner.js';
import { quoted } from '../mesh-format-error.js';
import { decodeNumbers, numberType } from './number-types.js';

const SECTION =
  /^(cells|cell_types|connectivity|vertices|lines|polygons|triangle_strips|(point|cell)_data|scalars|vectors|field)\s/i;

/** Passes over the notes that VTK adds to an array. They end with an empty line. */
function skipMetadata(scanner: Scanner, components: number): void {
  if (!scanner.accept('metadata')) return;
  scanner.skipLine();
  if (scanner.accept('component_names')) {
    // A component without a name has an empty line too.
    for (let line = 0; line <= components && scanner.at < scanner.bytes.length; line++) scanner.skipLine();
  }
  while (scanner.peekInLine() >= 0) {
    const start = scanner.at;
    if (SECTION.test(scanner.restOfLine())) return void (scanner.at = start);
    scanner.skipLine();
  }
}

function skipStrings(scanner: Scanner, count: number): void {
  const { bytes } = scanner;
  for (let left = scanner.claim(count, 1, 'strings'); left > 0; left--) {
    if (!scanner.binary) {
      scanner.skipLine();
      continue;
    }
    // The top two bits say how many bytes the length takes.
    const first = bytes[scanner.at++] ?? 0;
    let length = first & 63;
    for (let more = (8 >> (first >> 6)) - 1; more > 0; more--) length = 256 * length + (bytes[scanner.at++] ?? 0);
    const skipped = scanner.claim(length, 1, 'characters');
    scanner.at += skipped;
  }
}

function readValues(scanner: Scanner, typeName: string, count: number): Float64Array {
  const isBits = typeName.toLowerCase() === 'bit';
  const type =
    numberType(isBits ? 'uint8' : typeName) ?? scanner.fail(`the data type ${quoted(typeName)} is not supported`);
  if (!scanner.binary) {
    const values = new Float64Array(scanner.claim(count, 2, 'numbers'));
    scanner.numbers(values, 'a number');
    scanner.endList(count, 'numbers');
    return values;
  }
  const length = isBits ? Math.ceil(count / 8) : count * type.bytes;
  scanner.claim(count, isBits ? 1 / 8 : type.bytes, 'numbers');
  const bytes = scanner.bytes.subarray(scanner.at, scanner.at + length);
  if (bytes.length < length) {
    scanner.at += length;
    scanner.unexpected('a number');
  }
  scanner.at += length;
  if (!isBits) return decodeNumbers(bytes, type, count, false);
  return Float64Array.from({ length: count }, (_, i) => (bytes[i >> 3]! >> (7 - (i & 7))) & 1);
}

/** Reads the array that follows a header. Undefined for strings. */
export function readArray(scanner: Scanner, type: string, rows: number, components: number): Float64Array | undefined {
  if (rows < 0 || components < 1) scanner.fail(`an array is to have ${rows} rows of ${components} components`);
  const isText = /^(utf8_)?string$/i.test(type);
  if (scanner.binary || isText) scanner.skipLine();
  if (isText) skipStrings(scanner, rows * components);
  const values = isText ? undefined : readValues(scanner, type, rows * components);
  skipMetadata(scanner, components);
  return values;
}
