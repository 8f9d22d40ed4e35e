import type { Scanner } from '../bytes/scanner.js';
import { decodeText, indexOfText } from '../bytes/text.js';
import { CUT_OFF, quoted } from '../mesh-format-error.js';

export interface XmlElement {
  readonly name: string;
  /** Where its tag begins in the file. */
  readonly at: number;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: XmlElement[];
  /** Where each run of its own text begins and ends. */
  readonly text: [start: number, end: number][];
}

/** The characters that end a word in XML. */
export const XML_STOPS = '<>=/]';

const MAX_DEPTH = 64;
const MAX_ELEMENTS = 1_000_000;
const [QUOTE, APOSTROPHE, SLASH, LESS, EQUALS, GREATER] = [34, 39, 47, 60, 61, 62];

const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

/** Only XML's own entities: a document type could define ones that expand without bound. */
export const unescape = (text: string): string =>
  text.replace(/&(?:(lt|gt|amp|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g, (whole, name?: string, code?: string) => {
    if (name !== undefined) return ENTITIES[name]!;
    return Number(`0${code}`) <= 0x10ffff ? String.fromCodePoint(Number(`0${code}`)) : whole;
  });

function take(scanner: Scanner, byte: number): void {
  if (scanner.peek() !== byte) scanner.unexpected(`"${String.fromCharCode(byte)}"`);
  scanner.at++;
}

/** Moves past the next `text`, and returns where it began. */
function skipPast(scanner: Scanner, text: string): number {
  const at = indexOfText(scanner.bytes, text, scanner.at);
  if (at < 0) scanner.fail(`the file ends where ${text} should follow`, CUT_OFF);
  scanner.at = at + text.length;
  return at;
}

function readAttributes(scanner: Scanner): Map<string, string> {
  const attributes = new Map<string, string>();
  while (scanner.peek() !== SLASH && scanner.peek() !== GREATER) {
    if (attributes.size === 1000) scanner.fail('an element has over 1000 attributes');
    const name = scanner.word() || scanner.unexpected('an attribute or ">"');
    take(scanner, EQUALS);
    const quote = scanner.peek();
    if (quote !== QUOTE && quote !== APOSTROPHE) scanner.unexpected('a value in quotes');
    const start = ++scanner.at;
    const end = skipPast(scanner, String.fromCharCode(quote));
    attributes.set(name, unescape(decodeText(scanner.bytes.subarray(start, Math.min(end, start + 65536)))));
  }
  return attributes;
}

/** Passes over a comment, a declaration or a document type, or notes a CDATA section as text. */
function readMarkup(scanner: Scanner, parent: XmlElement): void {
  const start = decodeText(scanner.bytes.subarray(scanner.at, scanner.at + 8));
  if (start === '![CDATA[') parent.text.push([scanner.at + 8, skipPast(scanner, ']]>')]);
  else skipPast(scanner, start.startsWith('!--') ? '-->' : start.startsWith('?') ? '?>' : '>');
}

/**
 * The document, whose child is the root element. Text is located but not copied. Reading stops after the tag
 * <AppendedData>, since what follows need not be XML.
 */
export function parseXml(scanner: Scanner): XmlElement {
  const { bytes } = scanner;
  const document: XmlElement = { name: '', at: 0, attributes: new Map(), children: [], text: [] };
  const open = [document];
  for (let count = 0; open.length > 1 || document.children.length === 0; count++) {
    const parent = open.at(-1)!;
    const at = bytes.indexOf(LESS, scanner.at);
    if (at < 0) {
      scanner.at = bytes.length;
      scanner.unexpected(open.length > 1 ? `the end of ${quoted(parent.name)}` : '<VTKFile>');
    }
    if (scanner.peek() !== LESS) parent.text.push([scanner.at, at]);
    scanner.at = at + 1;
    if (count > 2 * MAX_ELEMENTS) scanner.fail(`the file has over ${MAX_ELEMENTS} XML elements`);
    if ('!?'.includes(String.fromCharCode(bytes[at + 1] ?? 0))) readMarkup(scanner, parent);
    else if (bytes[at + 1] === SLASH) {
      scanner.at++;
      const name = scanner.word();
      take(scanner, GREATER);
      if (name !== parent.name || open.length === 1) scanner.fail(`${quoted(name)} ends inside ${quoted(parent.name)}`);
      open.pop();
    } else {
      const name = scanner.word() || scanner.unexpected('the name of an element');
      const element: XmlElement = { name, at, attributes: readAttributes(scanner), children: [], text: [] };
      parent.children.push(element);
      if (scanner.peek() === SLASH) scanner.at++;
      else if (open.push(element) > MAX_DEPTH) scanner.fail(`elements are nested over ${MAX_DEPTH} deep`);
      take(scanner, GREATER);
      if (name === 'AppendedData' && open.at(-1) === element) {
        element.text.push([scanner.at, bytes.length]);
        break;
      }
    }
  }
  return document;
}

export const childrenNamed = (parent: XmlElement | undefined, name: string): XmlElement[] =>
  parent?.children.filter((child) => child.name === name) ?? [];
