import { latin1, quoted, Scanner, type MeshFile } from '@coppice/io';

const [LF, CR] = [10, 13];
const RUN_AGAIN = 'Run the solver again';

/** A block's last header entry tells how its rows are stored. */
const [SHORT_TEXT, LONG_TEXT, FLOATS, DOUBLES] = [0, 1, 2, 3];

/** Reads an .frd file, whose text has fixed columns and may give way to binary rows after a block's header. */
export class FrdRecords {
  private readonly scanner: Scanner;
  private readonly view: DataView;
  /** The line that was read last, without its end. */
  line = '';
  private lineStart = 0;
  /** Of the block in hand: its name for messages, and how it is stored. */
  private block = 'its header';
  private format = LONG_TEXT;
  /** Where the next entry of a row of text starts. */
  private column = 0;

  constructor(file: MeshFile) {
    this.scanner = new Scanner(file);
    this.view = new DataView(file.bytes.buffer, file.bytes.byteOffset, file.bytes.length);
  }

  fail(cause: string, remedy: string = RUN_AGAIN): never {
    if (!this.scanner.binary) this.scanner.at = this.lineStart;
    return this.scanner.fail(cause, remedy);
  }

  nextLine(): string {
    const { bytes, at } = this.scanner;
    if (at >= bytes.length) this.failCutOff();
    const found = bytes.indexOf(LF, at);
    const end = found < 0 ? bytes.length : found;
    this.lineStart = at;
    this.scanner.at = end + 1;
    this.line = latin1(bytes.subarray(at, bytes[end - 1] === CR ? end - 1 : end));
    if (found < 0 && this.line.trim() !== '9999') this.failCutOff();
    return this.line;
  }

  /** The number in these columns of the line, or `otherwise` if they are blank. */
  numberAt(from: number, to: number, otherwise?: number): number {
    const text = this.line.slice(from, to).trim();
    if (text === '' && otherwise !== undefined) return otherwise;
    const value = text === '' ? NaN : Number(text);
    if (!Number.isNaN(value) || /^[+-]?nan/i.test(text)) return value;
    if (/^[+-]?inf/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
    return this.fail(`expected a number in columns ${from + 1} to ${to}, but found ${quoted(text)}`);
  }

  /** Starts the block whose header is the line, and returns its number of rows. */
  startBlock(name: string): number {
    const count = this.numberAt(24, 36);
    this.block = name;
    this.format = this.numberAt(73, 75, SHORT_TEXT);
    if (![SHORT_TEXT, LONG_TEXT, FLOATS, DOUBLES].includes(this.format)) this.fail(`${this.format} is no known format`);
    if (!Number.isInteger(count) || count < 0) this.fail(`the number of rows is given as ${count}`);
    this.scanner.binary ||= this.isBinary;
    if (8 * count > this.view.byteLength - this.scanner.at) this.failCutOff();
    return count;
  }

  nameBlock(name: string): void {
    this.block = name;
  }

  get isBinary(): boolean {
    return this.format >= FLOATS;
  }

  /** Moves to the block's next row, of which `done` out of `count` are read. Text has an end mark, and is trusted for it. */
  nextRow(done: number, count: number): boolean {
    if (this.isBinary) return done < count;
    if (this.nextLine().startsWith(' -3')) return false;
    if (!this.line.startsWith(' -1')) this.fail(`expected a row of ${this.block}, but found ${quoted(this.line)}`);
    this.column = 3;
    return true;
  }

  /** The number of a node or an element. */
  label(): number {
    const width = this.format === SHORT_TEXT ? 5 : 10;
    if (!this.isBinary && this.column >= this.line.trimEnd().length) this.continueRow(3);
    return this.integer(width);
  }

  integer(width: number): number {
    if (this.isBinary) return this.view.getInt32(this.take(4), true);
    return this.numberAt(this.column, (this.column += width));
  }

  /** Passes over an element's group and material, to its nodes. */
  skipElementHead(): void {
    if (this.isBinary) this.take(8);
    else this.continueRow(3);
  }

  /** Whether another binary element follows: its type, after its number, is a small integer and no text. */
  isBinaryElementNext(): boolean {
    const { at } = this.scanner;
    return this.isBinary && at + 8 <= this.view.byteLength && this.view.getUint32(at + 4, true) < 256;
  }

  real(): number {
    if (this.format === FLOATS) return this.view.getFloat32(this.take(4), true);
    if (this.format === DOUBLES) return this.view.getFloat64(this.take(8), true);
    if (this.column >= this.line.trimEnd().length) this.continueRow(this.format === SHORT_TEXT ? 8 : 13);
    // Old builds for Windows write three digits of exponent, which makes a negative number one column wider.
    const isWide = /\d/.test(this.line.charAt(this.column + 12)) && /e/i.test(this.line.charAt(this.column + 8));
    return this.numberAt(this.column, (this.column += isWide ? 13 : 12));
  }

  /** Passes over the rows of a block that is not wanted. */
  skipRows(count: number, components: number): void {
    if (this.isBinary) this.take(count * (4 + components * (this.format === FLOATS ? 4 : 8)));
    else while (!this.nextLine().startsWith(' -3'));
  }

  get position(): number {
    return this.scanner.at;
  }

  set position(at: number) {
    this.scanner.at = at;
  }

  private continueRow(column: number): void {
    if (!this.nextLine().startsWith(' -2')) this.fail(`a row of ${this.block} ends too soon`);
    this.column = column;
  }

  private take(bytes: number): number {
    if (this.scanner.at + bytes > this.view.byteLength) this.failCutOff();
    return (this.scanner.at += bytes) - bytes;
  }

  private failCutOff(): never {
    this.lineStart = this.scanner.at = this.view.byteLength;
    return this.fail(`the file is cut off in or after ${this.block}`, 'Let the solver finish, or copy the file again');
  }
}
