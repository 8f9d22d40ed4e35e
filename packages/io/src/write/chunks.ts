import type { NumberArray } from '@coppice/kernel';
import { NUMBER_BYTES, putInteger, putNumber } from './digits.js';
import type { FilePart } from './mesh-writer.js';

/** About how many bytes are held at a time. */
const CHUNK_BYTES = 1 << 20;
const [SPACE, NEWLINE] = [32, 10];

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
  private view = new DataView(this.bytes.buffer);

  text(ascii: string): this {
    const bytes = this.reserve(ascii.length);
    for (let i = 0; i < ascii.length; i++) bytes[this.length++] = ascii.charCodeAt(i);
    return this;
  }

  /** The shortest digits that read back as the same number. */
  number(value: number): this {
    this.reserve(NUMBER_BYTES);
    this.length = putNumber(this.view, this.length, value);
    return this;
  }

  /** A space, and then the number. */
  next(value: number): this {
    this.reserve(1)[this.length++] = SPACE;
    return this.number(value);
  }

  /** `next` for the first `count` of some indices, as a file counts them: from 1. */
  indices(values: Float64Array, count: number): void {
    const bytes = this.reserve(count * NUMBER_BYTES);
    const { view } = this;
    let at = this.length;
    for (let i = 0; i < count; i++) {
      const value = values[i]! + 1;
      bytes[at] = SPACE;
      at = value < 2 ** 31 ? putInteger(view, at + 1, value | 0) : putNumber(view, at + 1, value);
    }
    this.length = at;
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
      this.view = new DataView(larger.buffer);
    }
    return this.bytes;
  }
}

/** Returns the first item that is left. It is apart from the generator, whose loops V8 compiles late. */
function fill(out: TextBuffer, item: number, count: number, write: (out: TextBuffer, item: number) => void): number {
  while (item < count && out.length < CHUNK_BYTES) write(out, item++);
  return item;
}

/** This rank's share of a list: some text for each of `count` items. */
export function items(count: number, write: (out: TextBuffer, item: number) => void): FilePart {
  function* shares(): Generator<Uint8Array> {
    const out = new TextBuffer();
    for (let item = 0; item < count; yield out.take()) item = fill(out, item, count, write);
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
