import { CUT_OFF } from '../mesh-format-error.js';
import type { Scanner } from './scanner.js';

/** The numbers of a format whose text and binary forms list the same fields, so that one reader serves both. */
export class Fields {
  readonly scanner: Scanner;
  binary = false;
  littleEndian = true;
  /** Bytes in a binary `size` and in a binary `real`: 4 or 8. */
  sizeBytes = 8;
  realBytes = 8;
  private readonly view: DataView;

  constructor(scanner: Scanner) {
    this.scanner = scanner;
    this.view = new DataView(scanner.bytes.buffer, scanner.bytes.byteOffset, scanner.bytes.length);
  }

  /** A 32-bit integer. */
  int(what: string): number {
    return this.binary ? this.view.getInt32(this.take(4, what), this.littleEndian) : this.scanner.integer(what);
  }

  /** An integer of `sizeBytes` bytes. */
  size(what: string): number {
    if (!this.binary || this.sizeBytes === 4) return this.int(what);
    const { view, littleEndian } = this;
    const at = this.take(8, what);
    const high = view.getInt32(littleEndian ? at + 4 : at, littleEndian);
    const low = view.getUint32(littleEndian ? at : at + 4, littleEndian);
    return high === 0 ? low : high * 2 ** 32 + low;
  }

  real(what: string): number {
    if (!this.binary) return this.scanner.number(what);
    const at = this.take(this.realBytes, what);
    return this.realBytes === 8
      ? this.view.getFloat64(at, this.littleEndian)
      : this.view.getFloat32(at, this.littleEndian);
  }

  /** A `size` that counts things of at least `fieldsEach` fields, checked against the rest of the file. */
  count(what: string, fieldsEach: number): number {
    return this.claim(this.size(`the number of ${what}`), fieldsEach, what);
  }

  claim(count: number, fieldsEach: number, what: string): number {
    return this.scanner.claim(count, fieldsEach * (this.binary ? 4 : 2), what);
  }

  /** Switches to binary, and learns the byte order from the integer 1 that follows. */
  startBinary(): void {
    this.binary = this.scanner.binary = true;
    const one = this.int('the integer 1');
    if (one === 1 << 24) this.littleEndian = !this.littleEndian;
    else if (one !== 1) this.scanner.fail('the mark that gives the byte order is damaged');
  }

  private take(bytes: number, what: string): number {
    const { scanner } = this;
    const at = scanner.at;
    if (at + bytes > scanner.bytes.length) scanner.fail(`the file ends where ${what} should follow`, CUT_OFF);
    scanner.at = at + bytes;
    return at;
  }
}
