import { CUT_OFF, MeshFormatError, Scanner } from '@coppice/io';

const [QUOTE, STAR, SLASH, BACKSLASH, OPEN, CLOSE, OPEN_BRACE, CLOSE_BRACE] = [34, 42, 47, 92, 40, 41, 123, 125];
const STOPS = '(){};"/';

/** How a file stores its lists of numbers. */
export interface Encoding {
  readonly binary: boolean;
  readonly labelBytes: number;
  readonly scalarBytes: number;
  readonly littleEndian: boolean;
}

export const TEXT: Encoding = { binary: false, labelBytes: 4, scalarBytes: 8, littleEndian: true };

/** The numbers in one item of a list, by OpenFOAM's name for its type. */
export const COMPONENTS = { label: 1, bool: 1, scalar: 1, vector: 3, sphericalTensor: 1, symmTensor: 6, tensor: 9 };
export type ItemType = keyof typeof COMPONENTS;

/** Text puts these items in parentheses. */
export const isBracketed = (type: ItemType): boolean => type === 'sphericalTensor' || COMPONENTS[type] > 1;

export const bytesPerNumber = (type: ItemType, { labelBytes, scalarBytes }: Encoding): number =>
  type === 'bool' ? 1 : type === 'label' ? labelBytes : scalarBytes;

/** The longest list that `COUNT{ITEM}` may stand for. */
const MOST_REPEATS = 2 ** 27;

/** The tokens and lists of one file in OpenFOAM's syntax. It starts after the header, if there is one. */
export class FoamFile {
  readonly scanner: Scanner;
  readonly className: string;
  readonly encoding: Encoding;
  /** Where the last token began. */
  tokenStart = 0;

  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
  ) {
    this.scanner = new Scanner({ name, bytes }, { stops: STOPS });
    if (bytes[0] === 0xef && bytes[1] === 0xbb) this.scanner.at = 3;
    const header = this.header();
    const arch = header.get('arch') ?? '';
    this.className = header.get('class') ?? '';
    this.encoding = {
      binary: header.get('format') === 'binary',
      labelBytes: arch.includes('label=64') ? 8 : 4,
      scalarBytes: arch.includes('scalar=32') ? 4 : 8,
      littleEndian: !arch.includes('MSB'),
    };
    this.scanner.binary = this.encoding.binary;
  }

  /** Fails at a byte of the file. */
  failAt(at: number, cause: string, remedy?: string): never {
    this.scanner.at = at;
    return this.scanner.fail(cause, remedy);
  }

  /** Fails for the file as a whole. */
  fail(cause: string, remedy: string): never {
    throw new MeshFormatError(this.name, {}, cause, remedy);
  }

  /** Moves past blanks and comments, and returns the next byte, or -1 at the end. */
  peek(): number {
    const { scanner, bytes } = this;
    for (;;) {
      const byte = scanner.peek();
      if (byte !== SLASH) return byte;
      if (bytes[scanner.at + 1] === SLASH) scanner.skipLine();
      else if (bytes[scanner.at + 1] === STAR) this.skipPast(scanner.at + 2, STAR, SLASH, 'comment');
      else return byte;
    }
  }

  /** A word, a number, a string with its quotes, or a sign of punctuation. Empty at the end of the file. */
  token(): string {
    const { scanner, bytes } = this;
    const first = this.peek();
    const start = (this.tokenStart = scanner.at);
    if (first < 0) return '';
    if (first === QUOTE) {
      let at = start + 1;
      while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
      if (at >= bytes.length) scanner.fail('this string has no closing quote');
      scanner.at = at + 1;
      return new TextDecoder().decode(bytes.subarray(start, scanner.at));
    }
    const word = scanner.word();
    if (word === '') return String.fromCharCode(bytes[scanner.at++]!);
    if (word !== '#' || bytes[scanner.at] !== OPEN_BRACE) return word;
    this.skipPast(scanner.at, 35, CLOSE_BRACE, 'block of code');
    return '#{#}';
  }

  expect(sign: string): void {
    if (this.peek() !== sign.charCodeAt(0)) this.scanner.unexpected(`"${sign}"`);
    this.scanner.at++;
  }

  integer(what: string): number {
    this.peek();
    return this.scanner.integer(what);
  }

  /** Reads `COUNT(ITEMS)`, `(ITEMS)` or `COUNT{ITEM}`. */
  list(type: ItemType): Float64Array {
    const { scanner } = this;
    const width = COMPONENTS[type];
    if (this.peek() === OPEN) return this.uncountedList(type);
    const count = this.integer('the length of a list');
    const opening = this.peek();
    // An empty binary list has no parentheses.
    if (count === 0 && opening !== OPEN && opening !== OPEN_BRACE) return new Float64Array(0);
    if (opening === OPEN_BRACE) return this.repeatedItem(type, count);
    this.expect('(');
    if (this.encoding.binary) return this.binaryItems(type, count);
    const values = new Float64Array(scanner.claim(count, 2 * width, 'items') * width);
    for (let item = 0; item < count; item++) this.item(type, values, item * width);
    scanner.endList(count, 'items');
    this.expect(')');
    return values;
  }

  private item(type: ItemType, out: Float64Array | number[], at: number): void {
    if (type === 'bool') out[at] = +/^(1|true|on|yes|y|t)$/.test(this.token());
    else if (type === 'label') out[at] = this.integer('a whole number');
    else {
      const bracketed = isBracketed(type);
      if (bracketed) this.expect('(');
      for (let i = 0, width = COMPONENTS[type]; i < width; i++) {
        this.peek();
        out[at + i] = this.scanner.number('a number');
      }
      if (bracketed) this.expect(')');
    }
  }

  private uncountedList(type: ItemType): Float64Array {
    const values: number[] = [];
    this.expect('(');
    while (this.peek() !== CLOSE && this.peek() >= 0) this.item(type, values, values.length);
    this.expect(')');
    return Float64Array.from(values);
  }

  private repeatedItem(type: ItemType, count: number): Float64Array {
    if (count < 0 || count > MOST_REPEATS) this.scanner.fail(`the length of a list is given as ${count}`);
    const item: number[] = [];
    this.expect('{');
    this.item(type, item, 0);
    this.expect('}');
    return new Float64Array(count * item.length).map((_, at) => item[at % item.length]!);
  }

  private binaryItems(type: ItemType, count: number): Float64Array {
    const { scanner, bytes } = this;
    const { littleEndian } = this.encoding;
    const size = bytesPerNumber(type, this.encoding);
    const values = new Float64Array(scanner.claim(count, size * COMPONENTS[type], 'items') * COMPONENTS[type]);
    const end = scanner.at + size * values.length;
    if (bytes[end] !== CLOSE)
      this.failAt(end, `a list of ${count} items does not end here`, `Check "arch" in the header. ${CUT_OFF}`);
    const view = new DataView(bytes.buffer, bytes.byteOffset + scanner.at, size * values.length);
    for (let i = 0; i < values.length; i++) {
      if (type === 'bool') values[i] = view.getUint8(i);
      else if (type === 'label')
        values[i] = size === 4 ? view.getInt32(4 * i, littleEndian) : Number(view.getBigInt64(8 * i, littleEndian));
      else values[i] = size === 4 ? view.getFloat32(4 * i, littleEndian) : view.getFloat64(8 * i, littleEndian);
    }
    scanner.at = end + 1;
    return values;
  }

  private header(): Map<string, string> {
    const entries = new Map<string, string>();
    const start = this.scanner.at;
    if (this.token() !== 'FoamFile') {
      this.scanner.at = start;
      return entries;
    }
    this.expect('{');
    for (let key = this.token(); key !== '}'; key = this.token()) {
      let value = '';
      for (let token = key === ';' ? key : this.token(); token !== ';'; token = this.token()) {
        if (token === '') this.scanner.unexpected('the end of the header');
        value += token;
      }
      entries.set(key, unquoted(value));
    }
    return entries;
  }

  private skipPast(from: number, first: number, second: number, what: string): void {
    const { bytes, scanner } = this;
    let at = bytes.indexOf(first, from);
    while (at >= 0 && bytes[at + 1] !== second) at = bytes.indexOf(first, at + 1);
    if (at < 0) scanner.fail(`this ${what} has no end`, CUT_OFF);
    scanner.at = at + 2;
  }
}

export const unquoted = (token: string): string => (token.startsWith('"') ? token.slice(1, -1) : token);
