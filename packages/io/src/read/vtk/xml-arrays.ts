import type { Scanner } from '../bytes/scanner.js';
import { CUT_OFF, quoted, type Fail } from '../mesh-format-error.js';
import { base64Source, rawSource, type ByteSource } from './byte-sources.js';
import { BEST_RATIO, DECOMPRESSORS } from './decompress.js';
import { decodeNumbers, numberType } from './number-types.js';
import { childrenNamed, type XmlElement } from './xml.js';

/** The most numbers in one array. */
const MAX_VALUES = 2 ** 28;

const UNDERSCORE = 95;

/** Reads the <DataArray> elements of one file, in whichever encoding each has. */
export class XmlArrays {
  private readonly scanner: Scanner;
  private readonly root: XmlElement;
  private readonly appended: XmlElement | undefined;
  private readonly littleEndian: boolean;
  /** Arrays may point at the same appended bytes, so their total is held to what the file could pack. */
  private bytesLeft: number;

  constructor(scanner: Scanner, root: XmlElement) {
    this.scanner = scanner;
    this.root = root;
    this.appended = childrenNamed(root, 'AppendedData')[0];
    this.littleEndian = root.attributes.get('byte_order') !== 'BigEndian';
    this.bytesLeft = 2 * scanner.bytes.length;
  }

  /** Fails at the line of the element's tag. */
  failAt(element: XmlElement): Fail {
    return (cause, remedy) => {
      this.scanner.at = element.at;
      return this.scanner.fail(cause, remedy);
    };
  }

  /** An attribute that is a count. */
  count(element: XmlElement, name: string, otherwise?: number): number {
    const text = element.attributes.get(name)?.trim() || String(otherwise ?? '');
    if (/^\d{1,15}$/.test(text)) return Number(text);
    return this.failAt(element)(`${name} is ${text === '' ? 'missing' : `${quoted(text)}, which is not a count`}`);
  }

  /** The array's first `count` numbers. */
  read(array: XmlElement, count: number): Float64Array {
    const fail = this.failAt(array);
    if (count === 0) return new Float64Array(0);
    if (!(Number.isInteger(count) && count > 0 && count <= MAX_VALUES)) {
      fail(`an array is to hold ${count} numbers, where the limit is ${MAX_VALUES}`);
    }
    const format = array.attributes.get('format')?.toLowerCase() ?? 'ascii';
    if (format === 'ascii') return this.readText(array, count);
    const typeName = array.attributes.get('type') ?? '';
    const type = numberType(typeName) ?? fail(`the data type ${quoted(typeName)} is not supported`);
    if (format !== 'binary' && format !== 'appended') fail(`the format ${quoted(format)} is not known`);
    const source = format === 'binary' ? base64Source(this.textOf(array), fail) : this.appendedSource(array);
    const counted: ByteSource = (length) => {
      const bytes = source(length);
      return (this.bytesLeft -= length) >= 0 ? bytes : fail('many arrays share the same data');
    };
    return decodeNumbers(this.readBytes(counted, count * type.bytes, fail), type, count, this.littleEndian);
  }

  private readText(array: XmlElement, count: number): Float64Array {
    const { scanner } = this;
    const tooFew = (): never => this.failAt(array)(`an array has fewer than the ${count} numbers announced`);
    if (2 * count - 1 > array.text.reduce((sum, [start, end]) => sum + end - start + 1, 0)) tooFew();
    const values = new Float64Array(count);
    let filled = 0;
    for (const [start, end] of array.text) {
      scanner.at = start;
      while (filled < count && scanner.peek() >= 0 && scanner.at < end) values[filled++] = scanner.number('a number');
    }
    return filled === count ? values : tooFew();
  }

  private textOf({ text }: XmlElement): Uint8Array {
    const runs = text.map(([start, end]) => this.scanner.bytes.subarray(start, end));
    if (runs.length === 1) return runs[0]!;
    const joined = new Uint8Array(runs.reduce((sum, run) => sum + run.length, 0));
    runs.reduce((at, run) => (joined.set(run, at), at + run.length), 0);
    return joined;
  }

  private appendedSource(array: XmlElement): ByteSource {
    const { scanner, appended } = this;
    const fail = this.failAt(array);
    if (appended?.text[0] === undefined) return fail('<AppendedData> is missing', CUT_OFF);
    scanner.at = appended.text[0][0];
    if (scanner.peek() !== UNDERSCORE) scanner.unexpected('"_"');
    const data = scanner.bytes.subarray(scanner.at + 1 + this.count(array, 'offset'));
    return appended.attributes.get('encoding') === 'raw' ? rawSource(data, fail) : base64Source(data, fail);
  }

  /** At least `needed` bytes. Every size in a header is checked before anything of that size is allocated. */
  private readBytes(source: ByteSource, needed: number, fail: Fail): Uint8Array {
    const { attributes } = this.root;
    const sizeType = numberType(attributes.get('header_type')?.endsWith('64') ? 'UInt64' : 'UInt32')!;
    const readSizes = (count: number) =>
      decodeNumbers(source(count * sizeType.bytes), sizeType, count, this.littleEndian);
    const mismatch = (stated: number): never => fail(`an array states ${stated} bytes, where ${needed} are needed`);
    const compressor = attributes.get('compressor');
    if (!compressor) {
      const stated = readSizes(1)[0]!;
      return stated >= needed ? source(needed) : mismatch(stated);
    }
    const decompress =
      DECOMPRESSORS.get(compressor) ??
      fail(`the compressor ${quoted(compressor)} is not supported`, 'Save the file with zlib, LZ4 or no compression');
    const [blocks = 0, blockSize = 0, lastSize = 0] = readSizes(3);
    const sizeOf = (block: number): number => (block === blocks - 1 && lastSize > 0 ? lastSize : blockSize);
    const total = blocks === 0 ? 0 : (blocks - 1) * blockSize + sizeOf(blocks - 1);
    if (total < needed || total > 2 * needed + 1024 || blocks > total) mismatch(total);
    const packed = Array.from(readSizes(blocks), (size) => source(size));
    if (packed.some((block, i) => sizeOf(i) > BEST_RATIO * block.length))
      fail('a compressed block is too short for its stated size');
    const bytes = new Uint8Array(total);
    packed.forEach((block, i) => {
      const fault = decompress(block, bytes.subarray(i * blockSize, i * blockSize + sizeOf(i)));
      if (fault !== undefined) fail(`a compressed block ${fault}`);
    });
    return bytes;
  }
}
