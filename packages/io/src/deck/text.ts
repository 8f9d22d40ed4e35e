import type { Span } from '../read/abaqus/lines.js';
import type { Card } from '../read/abaqus/model.js';
import { rowsOf, type Row } from '../read/abaqus/rows.js';

/** Abaqus and CalculiX read no more of a number. */
const LONGEST_NUMBER = 20;

export function realText(value: number): string {
  let text = String(value);
  for (let digits = 15; text.length > LONGEST_NUMBER; digits--) text = value.toExponential(digits);
  return text;
}

/** A value that was worked out, without its rounding errors, and with the point that some of CalculiX's cards look for. */
export function valueText(value: number): string {
  const text = realText(Number(value.toPrecision(13)));
  return /[.e]/.test(text) || text.length === LONGEST_NUMBER ? text : `${text}.`;
}

/** Lines of up to eight entries. */
export const inLines = (entries: readonly (number | string)[]): string[] =>
  Array.from({ length: Math.ceil(entries.length / 8) }, (_, line) => entries.slice(8 * line, 8 * line + 8).join(', '));

/** The lines of a card's body as they stand, comments included. */
export const verbatim = (body: readonly Span[]): string[] => Array.from(rowsOf(body), ({ text }) => text);

/** A card's keyword, as users write it. */
export const titleOf = ({ keyword }: Card): string => keyword.text.split(',')[0]!.trim().toUpperCase().slice(0, 40);

/** A row without its first field. */
export const restOf = ({ text }: Row): string => (text.includes(',') ? text.slice(text.indexOf(',')) : '');
