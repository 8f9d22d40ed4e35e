import { entryOf } from '@coppice/kernel';
import { COMPONENTS, unquoted, type FoamFile, type ItemType } from './foam-file.js';

/** Bytes of a file, from the first to before the last. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** A list of numbers in a dictionary. Its span starts at the name of its type. */
export interface NumberList extends Span {
  readonly type: ItemType;
  readonly values: Float64Array;
  /** Whether it has an item for each cell, or for each face of a patch. */
  readonly nonuniform: boolean;
}

/** `KEY VALUE;` in a dictionary. Its span is that of the value. An `#include` is one too. */
export interface Entry extends Span {
  /** The names of the dictionaries around it, outermost first. Entries of one dictionary share this array. */
  readonly path: readonly string[];
  readonly key: string;
  /** The value's tokens, without those of its lists of numbers. */
  readonly tokens: readonly string[];
  readonly lists: readonly NumberList[];
}

/** The mesh's lists of labels may come without the name of their type. */
const IMPLIED_TYPES = new Map<string, ItemType>([
  ['cellLabels', 'label'],
  ['faceLabels', 'label'],
  ['pointLabels', 'label'],
  ['flipMap', 'bool'],
]);

export const lengthOf = ({ type, values }: NumberList): number => values.length / COMPONENTS[type];

function listType(token: string): ItemType | undefined {
  const type = token.startsWith('List<') ? token.slice(5, -1) : '';
  return Object.hasOwn(COMPONENTS, type) ? (type as ItemType) : undefined;
}

function readValue(file: FoamFile, path: readonly string[], key: string): Entry {
  const { scanner } = file;
  const tokens: string[] = [];
  const lists: NumberList[] = [];
  file.peek();
  const from = scanner.at;
  for (let depth = 0, to = from; ; to = scanner.at) {
    const token = file.token();
    const start = file.tokenStart;
    if (token === '' && (depth > 0 || path.length > 0)) scanner.unexpected(`the end of "${key}"`);
    if (depth === 0 && (token === ';' || token === '}' || token === '')) {
      scanner.at = start;
      return { path, key, from, to, tokens, lists };
    }
    const implied = start === from && /^(\d+|\()$/.test(token) ? IMPLIED_TYPES.get(key) : undefined;
    const type = implied ?? listType(token);
    if (type !== undefined) {
      if (implied !== undefined) scanner.at = start;
      const values = file.list(type);
      lists.push({ type, values, from: start, to: scanner.at, nonuniform: tokens.at(-1) === 'nonuniform' });
      continue;
    }
    tokens.push(token);
    if (token === '(' || token === '{') depth++;
    else if (token === ')' || token === '}') depth = Math.max(depth - 1, 0);
    // A value that ends in a dictionary needs no semicolon.
    if (token === '}' && depth === 0) return { path, key, from, to: scanner.at, tokens, lists };
  }
}

/**
 * The entries of the rest of a file, which is a dictionary or a list of named ones. Macros and directives are not
 * expanded: what we do not change is copied as it stands.
 */
export function readEntries(file: FoamFile): Entry[] {
  const { scanner } = file;
  const entries: Entry[] = [];
  const open: (readonly string[])[] = [[]];
  for (let key = file.token(); key !== ''; key = file.token()) {
    const path = open.at(-1)!;
    if (key === '}') {
      if (open.length > 1) open.pop();
    } else if (key === '{') open.push([...path, '']);
    else if (/^#s?include/.test(key)) {
      const tokens = [unquoted(file.token())];
      entries.push({ path, key, from: file.tokenStart, to: scanner.at, tokens, lists: [] });
    } else if (file.peek() === 123) {
      scanner.at++;
      open.push([...path, unquoted(key)]);
    } else if (key.startsWith('#')) {
      scanner.at = file.tokenStart;
      scanner.skipLine();
    } else if (!/^([();]|\d+)$/.test(key)) entries.push(readValue(file, path, unquoted(key)));
  }
  if (open.length > 1) scanner.unexpected(`the end of "${open.at(-1)!.at(-1)}"`);
  return entries;
}

/** The entries of each outermost dictionary, by key. */
export function namedDictionaries(entries: readonly Entry[]): { name: string; entries: Map<string, Entry> }[] {
  const byPath = new Map<readonly string[], Map<string, Entry>>();
  for (const entry of entries) {
    if (entry.path.length === 1) entryOf(byPath, entry.path, () => new Map()).set(entry.key, entry);
  }
  return Array.from(byPath, ([path, own]) => ({ name: path[0]!, entries: own }));
}
