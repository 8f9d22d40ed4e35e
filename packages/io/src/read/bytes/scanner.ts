import { nearestDouble } from '../../digits/loops/decimal.js';
import { MINUS, PLUS, POINT, SPACE, ZERO } from '../../digits/loops/signs.js';
import { scanNumbers } from '../../digits/scan.js';
import { CUT_OFF, EXPORT_AGAIN, MeshFormatError, quoted, type Fail } from '../mesh-format-error.js';
import type { MeshFile } from '../mesh-reader.js';
import { parseNumber } from './decimal.js';
import { decodeText } from './text.js';

const [LF, CR] = [10, 13];
const [PART, BLANK, LINE_END, COMMENT, STOP] = [0, 1, 2, 3, 4];

/** Words and lines that become strings are cut to this many bytes. */
const LONGEST_TEXT = 65536;

/** Characters with a meaning of their own in a format. */
export interface Syntax {
  /** Each starts a comment that runs to the end of the line. */
  readonly comments?: string;
  /** Each ends a word, and is left for the reader to take. */
  readonly stops?: string;
  /** Each counts as a space. */
  readonly blanks?: string;
}

/** Reads words and numbers straight from a file's bytes. Lines are counted only when something is wrong. */
export class Scanner {
  readonly name: string;
  readonly bytes: Uint8Array;
  at = 0;
  /** In a binary file, messages give the byte and not the line. */
  binary = false;
  private readonly kinds = new Uint8Array(256);

  constructor(file: MeshFile, { comments = '', stops = '', blanks = '' }: Syntax = {}) {
    this.name = file.name;
    this.bytes = file.bytes;
    this.kinds.fill(BLANK, 0, SPACE + 1);
    this.kinds[LF] = this.kinds[CR] = LINE_END;
    for (const character of comments) this.kinds[character.charCodeAt(0)] = COMMENT;
    for (const character of stops) this.kinds[character.charCodeAt(0)] = STOP;
    for (const character of blanks) this.kinds[character.charCodeAt(0)] = BLANK;
  }

  readonly fail: Fail = (cause, remedy = EXPORT_AGAIN) => {
    const { bytes } = this;
    if (this.binary) throw new MeshFormatError(this.name, { byte: Math.min(this.at, bytes.length) }, cause, remedy);
    let line = 1;
    for (let at = Math.min(this.at, bytes.length - 1) - 1; at >= 0; at--) {
      if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) line++;
    }
    throw new MeshFormatError(this.name, { line }, cause, remedy);
  };

  /** Fails, saying what stands here in place of `what`. */
  unexpected(what: string): never {
    if (this.peek() < 0) this.fail(`the file ends where ${what} should follow`, CUT_OFF);
    const found = this.word() || String.fromCharCode(this.bytes[this.at]!);
    return this.fail(`expected ${what}, but found ${quoted(found)}`, this.at < this.bytes.length ? undefined : CUT_OFF);
  }

  /** Returns `count` if the rest of the file has room for it. Call this before allocating by a header's word. */
  claim(count: number, bytesEach: number, what: string): number {
    if (!Number.isInteger(count) || count < 0) this.fail(`the number of ${what} is given as ${count}`);
    const left = this.bytes.length - this.at;
    if (count * bytesEach > left + 1) {
      this.fail(`the file announces ${count} ${what}, but only ${left} bytes follow`, CUT_OFF);
    }
    return count;
  }

  /** Moves to the next word and returns its first byte, or -1 at the end of the file. */
  peek(): number {
    const { bytes, kinds } = this;
    let at = this.at;
    for (; at < bytes.length; at++) {
      const kind = kinds[bytes[at]!];
      if (kind === PART || kind === STOP) break;
      if (kind === COMMENT) at = this.endOfLine(at) - 1;
    }
    this.at = at;
    return at < bytes.length ? bytes[at]! : -1;
  }

  /** Like `peek`, but stays on this line, and returns -1 at its end. */
  peekInLine(): number {
    const { bytes, kinds } = this;
    while (this.at < bytes.length && kinds[bytes[this.at]!] === BLANK) this.at++;
    if (this.at >= bytes.length) return -1;
    const kind = kinds[bytes[this.at]!];
    return kind === PART || kind === STOP ? bytes[this.at]! : -1;
  }

  /** Moves to the start of the next line. */
  skipLine(): void {
    const end = this.endOfLine(this.at);
    this.at = Math.min(this.bytes.length, end + (this.bytes[end] === CR && this.bytes[end + 1] === LF ? 2 : 1));
  }

  /** The rest of this line, trimmed. Stays before its end. */
  restOfLine(): string {
    const start = this.at;
    this.at = this.endOfLine(start);
    return this.textFrom(start).trim();
  }

  /** The next word; empty at the end of the file. */
  word(): string {
    this.peek();
    const start = this.at;
    this.skipWord();
    return this.textFrom(start);
  }

  skipWord(): void {
    while (!this.endsWord(this.at)) this.at++;
  }

  /** Takes the next word if it is `keyword`, in any case. Give the keyword in lower case. */
  accept(keyword: string): boolean {
    this.peek();
    for (let i = 0; i < keyword.length; i++) {
      const byte = this.bytes[this.at + i] ?? 0;
      if ((byte >= 65 && byte <= 90 ? byte + 32 : byte) !== keyword.charCodeAt(i)) return false;
    }
    if (!this.endsWord(this.at + keyword.length)) return false;
    this.at += keyword.length;
    return true;
  }

  /** Fails if more numbers follow a list that should be complete. */
  endList(count: number, what: string): void {
    if (startsNumber(this.peek())) this.fail(`more than the announced ${count} ${what} follow`);
  }

  /** The next word as a whole number. `what` names it in a message. */
  integer(what: string): number {
    this.peek();
    const { bytes } = this;
    const start = this.at;
    let at = start;
    let value = 0;
    for (; at < bytes.length; at++) {
      const digit = bytes[at]! - ZERO;
      if (digit < 0 || digit > 9) break;
      value = value * 10 + digit;
    }
    if (at > start && at - start < 16 && this.endsWord(at)) {
      this.at = at;
      return value;
    }
    value = this.number(what);
    if (Number.isSafeInteger(value)) return value;
    this.at = start;
    return this.unexpected(what);
  }

  /** The next word as a number, correctly rounded. It may be NaN or infinite. */
  number(what: string): number {
    const sign = this.peek();
    const { bytes } = this;
    const first = sign === MINUS || sign === PLUS ? this.at + 1 : this.at;
    let at = first;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    for (; at < bytes.length; at++) {
      const digit = bytes[at]! - ZERO;
      if (digit < 0 || digit > 9) {
        if (digit !== POINT - ZERO || point >= 0) break;
        point = at;
      } else if (head < 1e14) head = head * 10 + digit;
      else {
        tail = tail * 10 + digit;
        tailDigits++;
      }
    }
    if (at - first === (point < 0 ? 0 : 1)) return this.unusualNumber(what);
    let exponent = point < 0 ? 0 : point + 1 - at;
    // D or E, in either case.
    if (at < bytes.length && (bytes[at]! | 33) === 101) {
      const exponentSign = bytes[++at];
      if (exponentSign === MINUS || exponentSign === PLUS) at++;
      const start = at;
      let power = 0;
      while (at < bytes.length && bytes[at]! >= ZERO && bytes[at]! <= ZERO + 9)
        power = power * 10 + bytes[at++]! - ZERO;
      if (at === start) return this.unusualNumber(what);
      exponent += exponentSign === MINUS ? -power : power;
    }
    const value = nearestDouble(head, tail, tailDigits, exponent);
    if (Number.isNaN(value) || !this.endsWord(at)) return this.unusualNumber(what);
    this.at = at;
    return sign === MINUS ? -value : value;
  }

  /** Fills an array with the next numbers, as `number` gives them. */
  numbers(out: Float64Array, what: string): void {
    scanNumbers(this, out, (index) => {
      out[index] = this.number(what);
      return true;
    });
  }

  /** Fills an array with the next whole numbers, each as a low and a high word. Gives up at one that is not from 0 below 2^31. */
  smallIntegers(out: Int32Array): boolean {
    return scanNumbers(this, out, (index) => {
      const word = this.word();
      out.set([Number(word), 0], 2 * index);
      return /^\d+$/.test(word) && Number(word) < 2 ** 31;
    });
  }

  private unusualNumber(what: string): number {
    const start = this.at;
    const word = this.word();
    const value = word.length < 1000 ? parseNumber(word) : undefined;
    if (value !== undefined) return value;
    this.at = start;
    return this.unexpected(what);
  }

  private endsWord(at: number): boolean {
    return at >= this.bytes.length || this.kinds[this.bytes[at]!] !== PART;
  }

  private endOfLine(from: number): number {
    const { bytes } = this;
    let at = from;
    while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
    return at;
  }

  private textFrom(start: number): string {
    return decodeText(this.bytes.subarray(start, Math.min(this.at, start + LONGEST_TEXT)));
  }
}

/** Whether a number can begin with this byte. */
export const startsNumber = (byte: number): boolean =>
  (byte >= ZERO && byte <= ZERO + 9) || byte === MINUS || byte === PLUS || byte === POINT;
