import { Scanner } from '../bytes/scanner.js';
import { decodeText } from '../bytes/text.js';
import { quoted, type Fail } from '../mesh-format-error.js';
import type { MeshFile } from '../mesh-reader.js';

const [QUOTE, STAR, COMMA] = [34, 42, 44];
const MAX_DEPTH = 16;
const MAX_INCLUDES = 1000;

/** A stretch of one file. */
export interface Span {
  readonly scanner: Scanner;
  readonly from: number;
  readonly to: number;
}

/** A keyword line. Its name and its parameters' names are in upper case, without spaces. */
export interface Keyword {
  readonly name: string;
  readonly parameters: ReadonlyMap<string, string>;
  /** The line as the file has it. */
  readonly text: string;
  /** All that follows, comments too, up to the next keyword. It is filled as the deck is read. */
  readonly body: Span[];
  /** Fails at this line. */
  readonly fail: Fail;
}

/** Fails at the scanner's present place, whenever it is called. */
export function failHere(scanner: Scanner, at = scanner.at): Fail {
  return (cause, remedy) => {
    scanner.at = at;
    return scanner.fail(cause, remedy);
  };
}

export const normalised = (name: string): string => name.replace(/\s/g, '').toUpperCase();

/** The keyword lines and data lines of an input file, with comments left out and included files spliced in. */
export class DeckLines {
  /** Of the file that is being read. */
  scanner: Scanner;
  /** What stands before the first keyword. */
  readonly preamble: Span[] = [];
  private body = this.preamble;
  private spanStart = 0;
  private file: MeshFile;
  private readonly outer: [MeshFile, Scanner, spanStart: number][] = [];
  private includes = 0;
  private readonly onInclude: (file: MeshFile) => void;
  /** The keyword that `nextData` ran into. */
  private ahead: Keyword | undefined;

  constructor(file: MeshFile, onInclude: (file: MeshFile) => void) {
    this.file = file;
    this.scanner = new Scanner(file, { stops: ',*' });
    this.onInclude = onInclude;
  }

  /** Passes over any data lines. Undefined at the end. */
  nextKeyword(): Keyword | undefined {
    while (this.nextData()) this.scanner.skipLine();
    const keyword = this.ahead;
    this.ahead = undefined;
    return keyword;
  }

  /** Moves to the next data line of this keyword, if there is one. */
  nextData(): boolean {
    while (this.ahead === undefined) {
      const { scanner } = this;
      const first = scanner.peek();
      if (first >= 0 && first !== STAR) return true;
      if (first < 0) {
        this.endSpan();
        if (this.outer.length === 0) return false;
        [this.file, this.scanner, this.spanStart] = this.outer.pop()!;
      } else if (scanner.bytes[scanner.at + 1] === STAR) scanner.skipLine();
      else {
        this.endSpan();
        const keyword = this.readKeyword();
        this.spanStart = scanner.at;
        if (keyword.name === 'INCLUDE') this.include(keyword);
        else [this.ahead, this.body] = [keyword, keyword.body];
      }
    }
    return false;
  }

  /** Goes on in the file that the keyword's INPUT names. */
  include({ parameters, fail }: Keyword): void {
    const path = parameters.get('INPUT') ?? fail('INPUT is missing');
    if (this.outer.length === MAX_DEPTH)
      fail(`includes are nested over ${MAX_DEPTH} deep`, 'See if a file includes itself');
    if (++this.includes > MAX_INCLUDES) fail(`there are over ${MAX_INCLUDES} includes`, 'Join the files');
    // Abaqus looks from the job's folder, and other programs from the including file's.
    const relative = path.replaceAll('\\', '/');
    const file = this.outer[0]?.[0].sibling?.(relative) ?? this.file.sibling?.(relative);
    if (file === undefined) return fail(`the included file ${quoted(path)} is missing`, 'Keep it with this file');
    this.onInclude(file);
    this.outer.push([this.file, this.scanner, this.spanStart]);
    [this.file, this.scanner, this.spanStart] = [file, new Scanner(file, { stops: ',*' }), 0];
  }

  /** Whether this line has another field, empty or not. */
  hasField(): boolean {
    const next = this.scanner.peekInLine();
    return next >= 0 && next !== STAR;
  }

  /** Whether this line has another field that is not empty. Moves to it. */
  hasValue(): boolean {
    while (this.scanner.peekInLine() === COMMA) this.scanner.at++;
    return this.hasField();
  }

  integer(what: string): number {
    return this.endField(this.scanner.integer(what));
  }

  /** An empty or missing field is 0. */
  real(): number {
    const isEmpty = !this.hasField() || this.scanner.peekInLine() === COMMA;
    return this.endField(isEmpty ? 0 : this.scanner.number('a number'));
  }

  /** The next field as text, without quotes. */
  text(): string {
    const { scanner } = this;
    const start = scanner.at;
    for (let inQuotes = false, next = scanner.peekInLine(); next >= 0 && (inQuotes || next !== COMMA);) {
      if (next === QUOTE) inQuotes = !inQuotes;
      scanner.at++;
      next = scanner.peekInLine();
    }
    const field = scanner.bytes.subarray(start, Math.min(scanner.at, start + 1024));
    return this.endField(decodeText(field).trim().replaceAll('"', ''));
  }

  private endSpan(): void {
    const { scanner, spanStart: from } = this;
    if (scanner.at > from) this.body.push({ scanner, from, to: scanner.at });
    this.spanStart = scanner.at;
  }

  private endField<T>(value: T): T {
    if (this.scanner.peekInLine() === COMMA) this.scanner.at++;
    return value;
  }

  private readKeyword(): Keyword {
    const { scanner } = this;
    const fail = failHere(scanner);
    let line = scanner.restOfLine().slice(1);
    let end = scanner.at;
    // A final comma continues the line, but some programs also leave one before the data.
    while (line.endsWith(',') && line.length < 65536 && /[a-z]/i.test(String.fromCharCode(scanner.peek()))) {
      const more = scanner.restOfLine();
      if (!/=|^(generate|internal|unsorted)\b/i.test(more)) break;
      [line, end] = [line + more, scanner.at];
    }
    scanner.at = end;
    scanner.skipLine();
    const [name = '', ...fields] = line.match(/(?:"[^"]*"|[^,])+/g) ?? [];
    const parameters = new Map<string, string>();
    for (const field of fields) {
      const [key = '', ...value] = field.split('=');
      const text = value.join('=').trim();
      parameters.set(normalised(key), /^"(.*)"$/.exec(text)?.[1] ?? text);
    }
    return { name: normalised(name), parameters, text: `*${line}`, body: [], fail };
  }
}
