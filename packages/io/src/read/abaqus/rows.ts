import { decodeText } from '../bytes/text.js';
import type { Fail } from '../mesh-format-error.js';
import { failHere, type Span } from './lines.js';

/** A line below a keyword. */
export interface Row {
  readonly text: string;
  /** Trimmed, without quotes and without empty ones at the end. A comment or a blank line has none. */
  readonly fields: readonly string[];
  readonly fail: Fail;
}

export function* rowsOf(body: readonly Span[]): Generator<Row> {
  for (const { scanner, from, to } of body) {
    const { bytes } = scanner;
    for (let start = from, end = from; start < to; start = end += bytes[end] === 13 && bytes[end + 1] === 10 ? 2 : 1) {
      while (end < to && bytes[end] !== 10 && bytes[end] !== 13) end++;
      const text = decodeText(bytes.subarray(start, end)).trimEnd();
      // Blanks before a keyword on its line.
      if (end === to && text === '') break;
      const fields = /^\s*\*/.test(text) ? [] : text.split(',').map((field) => field.trim().replaceAll('"', ''));
      while (fields.at(-1) === '') fields.pop();
      yield { text, fields, fail: failHere(scanner, start) };
    }
  }
}

/** The comments that end a card. They are usually about the next one. */
export function closingComments(body: readonly Span[]): string[] {
  const last = body.at(-1);
  if (last === undefined) return [];
  const tail = [...rowsOf([{ ...last, from: Math.max(last.from, last.to - 4096) }])].slice(
    +(last.to - last.from > 4096),
  );
  const comments = tail.slice(tail.findLastIndex(({ fields }) => fields.length > 0) + 1);
  return comments.map(({ text }) => text).filter((text) => text.includes('**'));
}

/** A number as Fortran reads it. An empty field is 0. */
export const realOf = (field: string | undefined): number =>
  Number((field ?? '').replace(/\s/g, '').replace(/(?<=[\d.])(?:d|(?=[+-]))/i, 'e'));
