import type { NumberArray } from '@coppice/kernel';
import type { FilePart } from './mesh-writer.js';

/** About how many bytes are held at a time. */
const CHUNK_BYTES = 1 << 20;
const [SPACE, NEWLINE, ZERO] = [32, 10, 48];

export const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

export const bytesOf = (array: ArrayBufferView): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** An array as it lies in memory. */
export function* slices(array: NumberArray): Generator<Uint8Array> {
  const bytes = bytesOf(array);
  for (let at = 0; at < bytes.length; at += 16 * CHUNK_BYTES) yield bytes.subarray(at, at + 16 * CHUNK_BYTES);
}

/** Splits `count` items into runs, and has each made when it is asked for. */
export function* batches(count: number, make: (from: number, to: number) => ArrayBufferView): Generator<Uint8Array> {
  const step = CHUNK_BYTES / 32;
  for (let from = 0; from < count; from += step) yield bytesOf(make(from, Math.min(count, from + step)));
}

/** Collects ASCII text as bytes. */
export class TextBuffer {
  length = 0;
  private bytes = new Uint8Array(256);

  text(ascii: string): this {
    const bytes = this.reserve(ascii.length);
    for (let i = 0; i < ascii.length; i++) bytes[this.length++] = ascii.charCodeAt(i);
    return this;
  }

  /** The shortest digits that read back as the same number. */
  number(value: number): this {
    if ((value | 0) !== value || value < 0) return this.text(String(value));
    let digits = 1;
    for (let limit = 10; limit <= value; limit *= 10) digits++;
    const bytes = this.reserve(digits);
    for (let at = (this.length += digits) - 1, rest = value | 0; digits-- > 0; rest = (rest / 10) | 0)
      bytes[at--] = ZERO + (rest % 10);
    return this;
  }

  /** A space, and then the number. */
  next(value: number): this {
    this.reserve(1)[this.length++] = SPACE;
    return this.number(value);
  }

  endLine(): void {
    this.reserve(1)[this.length++] = NEWLINE;
  }

  take(): Uint8Array {
    const chunk = this.bytes.slice(0, this.length);
    this.length = 0;
    return chunk;
  }

  private reserve(count: number): Uint8Array {
    if (this.length + count > this.bytes.length) {
      const larger = new Uint8Array(2 * (this.length + count));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    return this.bytes;
  }
}

/** This rank's share of a list: some text for each of `count` items. */
export function items(count: number, write: (out: TextBuffer, item: number) => void): FilePart {
  function* shares(): Generator<Uint8Array> {
    const out = new TextBuffer();
    for (let item = 0; item < count; item++) {
      write(out, item);
      if (out.length >= CHUNK_BYTES || item === count - 1) yield out.take();
    }
  }
  return { shares: shares() };
}

/** As `items`, with a line for each. */
export const lines = (count: number, write: (out: TextBuffer, item: number) => void): FilePart =>
  items(count, (out, item) => {
    write(out, item);
    out.endLine();
  });

/** The same bytes, with small chunks joined. */
export function* coalesced(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  let joined = new Uint8Array(0);
  let length = 0;
  for (const chunk of chunks) {
    const large = chunk.length >= CHUNK_BYTES / 8;
    if (length > 0 && (large || length + chunk.length > CHUNK_BYTES)) {
      yield joined.subarray(0, length);
      length = 0;
    }
    if (large) yield chunk;
    else {
      if (length === 0) joined = new Uint8Array(CHUNK_BYTES);
      joined.set(chunk, length);
      length += chunk.length;
    }
  }
  if (length > 0) yield joined.subarray(0, length);
}
