import { InputError } from '@coppice/scheme';

/** The most characters in an expression. */
const MAX_LENGTH = 10_000;

export interface Token {
  readonly kind: 'number' | 'name' | 'string' | 'symbol' | 'end';
  /** As written; a string without its quotes. */
  readonly text: string;
  /** The index of its first character. */
  readonly at: number;
}

const TOKEN =
  /(?<number>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)|(?<name>[a-z_]\w*)|(?<string>"(?:[^"]|"")*"|'(?:[^']|'')*')|(?<symbol>[<>=!]=(?!=)|&&|\|\||\*(?!\*)|!(?!=)|[-+/^<>(),])|(?<space>\s+)/iy;

/** What people type out of habit from other languages. */
const HINTS: Readonly<Record<string, string>> = {
  '=': 'compare with == or !=',
  '!': 'compare with == or !=',
  '*': 'write a power with ^',
  '&': 'write "and" as &&',
  '|': 'write "or" as ||, and a magnitude as abs(...)',
  '"': 'this quote is not closed',
  "'": 'this quote is not closed',
};

/** An error that quotes the expression, or the part of a long one around the place. */
export function expressionError(text: string, at: number, cause: string): InputError {
  const [from, to] = text.length <= 80 ? [0, 80] : [Math.max(0, at - 30), at + 30];
  const excerpt = `${from > 0 ? '...' : ''}${text.slice(from, to).replace(/\s/g, ' ')}${to < text.length ? '...' : ''}`;
  return new InputError(`Expression "${excerpt}", column ${at + 1}: ${cause}.`);
}

/** Cuts an expression into tokens. The last is of the kind 'end'. */
export function tokenise(text: string): Token[] {
  if (text.length > MAX_LENGTH) throw expressionError(text, MAX_LENGTH, `it is longer than ${MAX_LENGTH} characters`);
  const tokens: Token[] = [];
  for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    if (match === null) {
      const character = String.fromCodePoint(text.codePointAt(at)!);
      throw expressionError(text, at, HINTS[character] ?? `${JSON.stringify(character)} has no meaning here`);
    }
    const [word, quote] = [match[0], text[at]!];
    const kind = (['number', 'name', 'string', 'symbol'] as const).find((each) => match.groups![each] !== undefined);
    if (kind === 'string') tokens.push({ kind, text: word.slice(1, -1).replaceAll(quote + quote, quote), at });
    else if (kind !== undefined) tokens.push({ kind, text: word, at });
  }
  return [...tokens, { kind: 'end', text: '', at: text.length }];
}
