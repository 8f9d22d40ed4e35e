import { Scanner } from '../bytes/scanner.js';
import { decodeText } from '../bytes/text.js';
import { quoted, type Fail } from '../mesh-format-error.js';
import type { MeshFile } from '../mesh-reader.js';

const [QUOTE, STAR, COMMA] = [34, 42, 44];
const MAX_DEPTH = 16;
const MAX_INCLUDES = 1000;

/** A keyword line. Its name and its parameters' names are in upper case, without spaces. */
export interface Keyword {
  readonly name: string;
  readonly parameters: ReadonlyMap<string, string>;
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

const normalised = (name: string): string => name.replace(/\s/g, '').toUpperCase();

/** The keyword lines and data lines of an input file, with comments left out and included files spliced in. */
export class Deck {
  /** Of the file that is being read. */
  scanner: Scanner;
  private file: MeshFile;
  private readonly outer: [MeshFile, Scanner][] = [];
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
        if (this.outer.length === 0) return false;
        [this.file, this.scanner] = this.outer.pop()!;
      } else if (scanner.bytes[scanner.at + 1] === STAR) scanner.skipLine();
      else {
        const keyword = this.readKeyword();
        if (keyword.name === 'INCLUDE') this.include(keyword);
        else this.ahead = keyword;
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
    this.outer.push([this.file, this.scanner]);
    [this.file, this.scanner] = [file, new Scanner(file, { stops: ',*' })];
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

  private endField<T>(value: T): T {
    if (this.scanner.peekInLine() === COMMA) this.scanner.at++;
    return value;
  }

  private readKeyword(): Keyword {
    const { scanner } = this;
    const fail = failHere(scanner);
    let line = scanner.restOfLine().slice(1);
    // A final comma continues the line, but some programs also leave one before the data.
    while (line.endsWith(',') && line.length < 65536 && /[a-z]/i.test(String.fromCharCode(scanner.peek()))) {
      const start = scanner.at;
      const more = scanner.restOfLine();
      if (!/=|^(generate|internal|unsorted)\b/i.test(more)) {
        scanner.at = start;
        break;
      }
      line += more;
    }
    const [name = '', ...fields] = line.match(/(?:"[^"]*"|[^,])+/g) ?? [];
    const parameters = new Map<string, string>();
    for (const field of fields) {
      const [key = '', ...value] = field.split('=');
      const text = value.join('=').trim();
      parameters.set(normalised(key), /^"(.*)"$/.exec(text)?.[1] ?? text);
    }
    return { name: normalised(name), parameters, fail };
  }
}
