// NetCDF's classic files: a header, the arrays of fixed size, and then a record for each time step. All is big-endian.
// Version 2 has offsets of 64 bits, and version 5 counts of 64 bits too.
import { Scanner } from '../../read/bytes/scanner.js';
import { CUT_OFF, quoted } from '../../read/mesh-format-error.js';
import type { MeshFile } from '../../read/mesh-reader.js';
import { decodeNumbers, numberType, type NumberType } from '../../read/vtk/number-types.js';
import { paddedText, product } from '../hdf5/hdf5-file.js';
import type { NetCdf } from './netcdf.js';

/** What opens each list of the header. */
export const [DIMENSIONS, VARIABLES, ATTRIBUTES] = [10, 11, 12];

/** By NetCDF's number for them, from 1. The second holds text. */
const TYPES = 'int8 uint8 int16 int32 float32 float64 uint8 uint16 uint32 int64 uint64'.split(' ');

export const padded = (bytes: number): number => 4 * Math.ceil(bytes / 4);

interface Variable {
  /** Without the dimension of records. */
  readonly shape: readonly number[];
  readonly hasRecords: boolean;
  readonly attributes: ReadonlyMap<string, Uint8Array>;
  readonly type: NumberType;
  readonly start: number;
}

const sizeOf = ({ shape, type }: Variable): number => product(shape) * type.bytes;

export class ClassicNetCdf implements NetCdf {
  readonly names: ReadonlySet<string>;
  private readonly scanner: Scanner;
  private readonly version: number;
  private readonly records: number;
  private readonly recordSize: number;
  private readonly attributes: ReadonlyMap<string, Uint8Array>;
  private readonly variables: ReadonlyMap<string, Variable>;

  constructor(file: MeshFile) {
    this.scanner = new Scanner(file);
    this.scanner.binary = true;
    this.version = this.take(4)[3]!;
    const records = this.count();
    const dimensions = this.list(DIMENSIONS, 'dimensions', () => this.count());
    const lengths = dimensions.map(([, length]) => length);
    this.attributes = this.readAttributes();
    this.variables = new Map(this.list(VARIABLES, 'variables', () => this.readVariable(lengths)));
    this.names = new Set([...dimensions.map(([name]) => name), ...this.variables.keys()]);
    const inRecords = [...this.variables.values()].filter(({ hasRecords }) => hasRecords);
    const sizes = inRecords.map(sizeOf);
    this.recordSize = sizes.length === 1 ? sizes[0]! : sizes.reduce((sum, size) => sum + padded(size), 0);
    // A program that streams its records leaves their number open.
    const whole = Math.floor((file.bytes.length - (inRecords[0]?.start ?? 0)) / this.recordSize);
    this.records = records === -1 ? whole : records;
    for (const [name, variable] of this.variables)
      if (!variable.hasRecords || this.records !== 0) this.bytesOf(name, this.records - 1);
  }

  shapeOf(name: string): readonly number[] {
    const { shape, hasRecords } = this.variable(name);
    return hasRecords ? [this.records, ...shape] : shape;
  }

  numbers(name: string, record?: number): Float64Array {
    const { type, hasRecords, shape } = this.variable(name);
    if (hasRecords && record === undefined) {
      if (this.records === 0) return new Float64Array(0);
      this.scanner.fail(`the variable ${quoted(name)} changes with time`);
    }
    const bytes = this.bytesOf(name, record);
    const values = decodeNumbers(bytes, type, bytes.length / type.bytes, false);
    // A converter may have fixed the dimension of time.
    const step = product(shape.slice(1));
    return hasRecords || record === undefined ? values : values.slice(record * step, (record + 1) * step);
  }

  bytes(name: string): Uint8Array {
    return this.bytesOf(name);
  }

  attribute(variable: string, name: string): string | undefined {
    const bytes = (variable === '' ? this.attributes : this.variable(variable).attributes).get(name);
    return bytes && paddedText(bytes);
  }

  private variable(name: string): Variable {
    return this.variables.get(name) ?? this.scanner.fail(`the file lacks the variable ${quoted(name)}`);
  }

  private bytesOf(name: string, record = 0): Uint8Array {
    const variable = this.variable(name);
    const start = variable.start + (variable.hasRecords ? record * this.recordSize : 0);
    const { bytes } = this.scanner;
    if (start >= 0 && start + sizeOf(variable) <= bytes.length) return bytes.subarray(start, start + sizeOf(variable));
    this.scanner.at = bytes.length;
    return this.scanner.fail(`the file ends before the variable ${quoted(name)} does`, CUT_OFF);
  }

  private take(count: number): Uint8Array {
    const { scanner } = this;
    const start = scanner.at;
    if (count < 0 || start + count > scanner.bytes.length) scanner.fail('the file ends inside its header', CUT_OFF);
    scanner.at += padded(count);
    return scanner.bytes.subarray(start, start + count);
  }

  private integer(bytes: number): number {
    return decodeNumbers(this.take(bytes), numberType(`int${8 * bytes}`)!, 1, false)[0]!;
  }

  private count(): number {
    return this.integer(this.version === 5 ? 8 : 4);
  }

  private list<T>(tag: number, what: string, read: () => T): [name: string, item: T][] {
    const found = this.integer(4);
    const length = this.scanner.claim(this.count(), 8, what);
    if (found !== tag && (found !== 0 || length > 0)) this.scanner.fail(`the header lacks its list of ${what}`);
    return Array.from({ length }, () => [paddedText(this.take(this.count())), read()]);
  }

  private readType(): NumberType {
    const number = this.integer(4);
    return numberType(TYPES[number - 1] ?? '') ?? this.scanner.fail(`NetCDF has no type ${number}`);
  }

  private readAttributes(): Map<string, Uint8Array> {
    return new Map(this.list(ATTRIBUTES, 'attributes', () => this.take(this.readType().bytes * this.count())));
  }

  private readVariable(lengths: readonly number[]): Variable {
    const all = Array.from({ length: this.scanner.claim(this.count(), 4, 'dimensions') }, () => {
      const length = lengths[this.count()] ?? -1;
      return length >= 0 ? length : this.scanner.fail('a variable has a dimension that the file does not list');
    });
    const [attributes, type] = [this.readAttributes(), this.readType()];
    // Its size, which follows from the rest.
    this.count();
    const hasRecords = all[0] === 0;
    return {
      shape: all.slice(+hasRecords),
      hasRecords,
      attributes,
      type,
      start: this.integer(this.version === 1 ? 4 : 8),
    };
  }
}
