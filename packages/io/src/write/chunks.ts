import { grown, type NumberArray } from '@coppice/kernel';
import { NUMBER, SPACE_AND_NUMBER } from '../digits/loops/signs.js';
import { LONGEST_FORM, printForm, type Form } from '../digits/machine.js';
import type { FilePart } from './mesh-writer.js';

/** About how many bytes are held at a time. */
const CHUNK_BYTES = 1 << 20;
const NEWLINE = 10;
/** With one more line, a form of this length can still be printed in one go. */
const FORM_BYTES = LONGEST_FORM - 512;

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

/** Collects text as a form, with a gap for each number. That leaves the printing to a tight loop, on any thread. */
export class TextBuffer {
  private length = 0;
  private count = 0;
  private bytes = new Uint8Array(256);
  /** As long as `bytes`. */
  private values = new Float64Array(256);

  /** Whether it is time to take the text. */
  get isFull(): boolean {
    return this.length >= FORM_BYTES;
  }

  text(text: string): this {
    const bytes = this.reserve(3 * text.length);
    for (let i = 0; i < text.length; i++) {
      if (text.charCodeAt(i) > 127) {
        this.length += new TextEncoder().encodeInto(text.slice(i), bytes.subarray(this.length)).written;
        break;
      }
      bytes[this.length++] = text.charCodeAt(i);
    }
    return this;
  }

  /** The shortest digits that read back as the same number. */
  number(value: number): this {
    this.reserve(1)[this.length++] = NUMBER;
    this.values[this.count++] = value;
    return this;
  }

  /** A space, and then the number. */
  next(value: number): this {
    this.reserve(1)[this.length++] = SPACE_AND_NUMBER;
    this.values[this.count++] = value;
    return this;
  }

  endLine(): void {
    this.reserve(1)[this.length++] = NEWLINE;
  }

  /** Empties it. The form holds until more is added. */
  takeForm(): Form {
    const form = { text: this.bytes.subarray(0, this.length), values: this.values.subarray(0, this.count) };
    this.length = this.count = 0;
    return form;
  }

  /** Empties it, and returns the text in pieces. */
  take(): Uint8Array[] {
    return printForm(this.takeForm());
  }

  private reserve(count: number): Uint8Array {
    if (this.length + count > this.bytes.length) {
      this.bytes = grown(this.bytes, 4 * (this.length + count));
      this.values = grown(this.values, this.bytes.length);
    }
    return this.bytes;
  }
}

/** Returns the first item that is left. It is apart from the generator, whose loops V8 compiles late. */
function fill(out: TextBuffer, item: number, count: number, write: (out: TextBuffer, item: number) => void): number {
  while (item < count && !out.isFull) write(out, item++);
  return item;
}

/** A share of text that is still to be printed. Take it either as `shares` or as `forms`, each of which holds until the next. */
interface FormPart {
  readonly shares: Iterable<Uint8Array>;
  readonly forms: Iterable<Form>;
}

export const hasForms = (part: FilePart): part is FormPart => typeof part === 'object' && 'forms' in part;

function partOfForms(forms: Iterable<Form>): FormPart {
  function* shares(): Generator<Uint8Array> {
    for (const form of forms) yield* printForm(form);
  }
  return { shares: shares(), forms };
}

/** This rank's share of a list: some text for each of `count` items. */
export function items(count: number, write: (out: TextBuffer, item: number) => void): FilePart {
  function* forms(): Generator<Form> {
    const out = new TextBuffer();
    for (let item = 0; item < count; yield out.takeForm()) item = fill(out, item, count, write);
  }
  return partOfForms(forms());
}

/** As `items`, with a line for each. */
export const lines = (count: number, write: (out: TextBuffer, item: number) => void): FilePart =>
  items(count, (out, item) => {
    write(out, item);
    out.endLine();
  });

/**
 * As `lines`, and faster, for lines that all follow one pattern, in which `%` stands for a number. `numbersOf` gives the
 * numbers of some lines, end to end; it may put them in `spare`.
 */
export function table(
  count: number,
  pattern: string,
  numbersOf: (from: number, to: number, spare: Float64Array) => Float64Array,
): FilePart {
  function* forms(): Generator<Form> {
    const out = new TextBuffer();
    for (const piece of pattern.split(/( ?%)/)) {
      if (piece === '%') out.number(0);
      else if (piece === ' %') out.next(0);
      else out.text(piece);
    }
    out.endLine();
    const { text: line, values: gaps } = out.takeForm();
    const step = Math.min(count, Math.floor(FORM_BYTES / line.length));
    const text = new Uint8Array(step * line.length);
    text.set(line.subarray(0, text.length));
    for (let done = line.length; done < text.length; done *= 2) text.copyWithin(done, 0, done);
    const spare = new Float64Array(step * gaps.length);
    for (let from = 0; from < count; from += step) {
      const size = Math.min(step, count - from);
      const values = numbersOf(from, from + size, spare.subarray(0, size * gaps.length));
      yield { text: text.subarray(0, size * line.length), values };
    }
  }
  return partOfForms(forms());
}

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
