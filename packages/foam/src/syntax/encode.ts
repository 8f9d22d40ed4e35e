import { TextBuffer } from '@coppice/io';
import type { Span } from './entries.js';
import { bytesPerNumber, COMPONENTS, isBracketed, type Encoding, type ItemType } from './foam-file.js';

/** The content of a file, or of a part of one. It is made as it is written. */
export type Chunks = Iterable<string | Uint8Array>;

/** What takes the place of some bytes of a file. */
export interface Edit extends Span {
  readonly chunks: Chunks;
}

export function header(className: string, object: string, encoding: Encoding, note?: string): string {
  const { binary, labelBytes, scalarBytes, littleEndian } = encoding;
  const arch = `"${littleEndian ? 'LSB' : 'MSB'};label=${8 * labelBytes};scalar=${8 * scalarBytes}"`;
  const entries = {
    version: '2.0',
    format: binary ? 'binary' : 'ascii',
    class: className,
    arch: binary ? arch : undefined,
    note: note && `"${note}"`,
    object,
  };
  const lines = Object.entries(entries).map(([key, value]) => (value ? `    ${key.padEnd(12)}${value};\n` : ''));
  return `FoamFile\n{\n${lines.join('')}}\n\n`;
}

/** `COUNT(ITEMS)` as text, with a line for each item. */
export function* textList(count: number, write: (out: TextBuffer, item: number) => void): Chunks {
  const out = new TextBuffer().text(`${count}\n(\n`);
  for (let item = 0; item < count; item++) {
    write(out, item);
    out.endLine();
    if (out.isFull) yield* out.take();
  }
  yield* out.text(')\n').take();
}

function* binaryList(type: ItemType, values: ArrayLike<number>, encoding: Encoding): Chunks {
  const { littleEndian } = encoding;
  const size = bytesPerNumber(type, encoding);
  const view = new DataView(new ArrayBuffer(size * values.length));
  for (let i = 0; i < values.length; i++) {
    if (type === 'bool') view.setUint8(i, values[i]!);
    else if (type === 'label' && size === 4) view.setInt32(4 * i, values[i]!, littleEndian);
    else if (type === 'label') view.setBigInt64(8 * i, BigInt(values[i]!), littleEndian);
    else if (size === 4) view.setFloat32(4 * i, values[i]!, littleEndian);
    else view.setFloat64(8 * i, values[i]!, littleEndian);
  }
  yield `${values.length / COMPONENTS[type]}\n`;
  if (values.length > 0) yield* ['(', new Uint8Array(view.buffer), ')\n'];
}

export function numberList(type: ItemType, values: ArrayLike<number>, encoding: Encoding): Chunks {
  if (encoding.binary) return binaryList(type, values, encoding);
  const width = COMPONENTS[type];
  if (!isBracketed(type)) return textList(values.length, (out, item) => out.number(values[item]!));
  return textList(values.length / width, (out, item) => {
    out.text('(').number(values[width * item]!);
    for (let i = 1; i < width; i++) out.next(values[width * item + i]!);
    out.text(')');
  });
}

/** A list as the value of an entry. */
export function* typedList(type: ItemType, values: ArrayLike<number>, encoding: Encoding): Chunks {
  yield `List<${type}>\n`;
  yield* numberList(type, values, encoding);
}

export function* joined(...parts: (string | Chunks)[]): Chunks {
  for (const part of parts) yield* typeof part === 'string' ? [part] : part;
}

/** A file with these changes, and all else as it was. */
export function* edited(bytes: Uint8Array, edits: readonly Edit[]): Chunks {
  let at = 0;
  for (const { from, to, chunks } of edits.toSorted((a, b) => a.from - b.from)) {
    yield bytes.subarray(at, from);
    yield* chunks;
    at = to;
  }
  yield bytes.subarray(at);
}
