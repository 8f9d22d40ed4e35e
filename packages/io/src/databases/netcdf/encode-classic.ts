import { bytesOf, utf8 } from '../../write/chunks.js';
import { chunksOf, isShared } from '../../write/encode-parts.js';
import type { FilePart } from '../../write/mesh-writer.js';
import { bytesIn, WIDTHS, type SharedArray } from '../shared-array.js';
import { ATTRIBUTES, DIMENSIONS, padded, VARIABLES } from './classic.js';

type Attributes = Readonly<Record<string, string | Int32Array | Float32Array>>;

interface Variable {
  readonly name: string;
  readonly dimensions: readonly string[];
  readonly array: SharedArray;
  readonly attributes: Attributes;
}

const TYPES = { char: 2, int32: 4, float32: 5, float64: 6 };

/** A copy with the bytes of each value reversed. */
function swapped(bytes: Uint8Array, width: number): Uint8Array {
  const out = new Uint8Array(bytes.length);
  for (let at = 0; at < bytes.length; at++) out[at] = bytes[at ^ (width - 1)]!;
  return out;
}

function bigEndian(part: FilePart, width: number): FilePart {
  function* shares(): Generator<Uint8Array> {
    for (const chunk of chunksOf(part)) yield swapped(chunk, width);
  }
  return isShared(part) ? { shares: shares() } : [...shares()][0]!;
}

/** Collects the variables of a classic NetCDF file that has at most one record. */
export class ClassicEncoder {
  private readonly dimensions = new Map<string, number>();
  private readonly variables: Variable[] = [];

  /** `time` names the dimension of records. */
  constructor(
    private readonly time: string,
    private readonly attributes: Attributes,
  ) {
    this.dimensions.set(time, 0);
  }

  dimension(name: string, length: number): void {
    this.dimensions.set(name, length);
  }

  /** The dimensions, but for time, take their lengths from the array. */
  add(name: string, dimensions: readonly string[], array: SharedArray, attributes: Attributes = {}): void {
    dimensions.filter((each) => each !== this.time).forEach((each, i) => this.dimension(each, array.shape[i]!));
    this.variables.push({ name, dimensions, array, attributes });
  }

  /** With 64-bit offsets, which all readers know, unless a variable is too large for that or `version` is given. */
  encode(
    records: 0 | 1,
    version = this.variables.some(({ array }) => bytesIn(array) >= 2 ** 32 - 4) ? 5 : 2,
  ): FilePart[] {
    const inRecord = ({ dimensions }: Variable): boolean => dimensions[0] === this.time;
    const stored = this.variables.toSorted((a, b) => +inRecord(a) - +inRecord(b));
    const starts = new Map<Variable, number>();
    let start = this.header(version, records, starts).length;
    for (const variable of stored) {
      starts.set(variable, start);
      start += padded(bytesIn(variable.array));
    }
    const data = stored
      .filter((variable) => records > 0 || !inRecord(variable))
      .flatMap(({ array }) => {
        const padding = padded(bytesIn(array)) - bytesIn(array);
        return [
          ...array.parts.map((part) => bigEndian(part, WIDTHS[array.type])),
          ...(padding ? [new Uint8Array(padding)] : []),
        ];
      });
    return [this.header(version, records, starts), ...data];
  }

  private header(version: number, records: number, starts: ReadonlyMap<Variable, number>): Uint8Array {
    const out = [...utf8('CDF'), version];
    const integer = (value: number, bytes = version === 5 ? 8 : 4): void => {
      while (bytes-- > 0) out.push(Math.floor(value / 256 ** bytes) % 256);
    };
    const values = (bytes: Uint8Array, width: number): void => {
      integer(bytes.length / width);
      out.push(...swapped(bytes, width), ...new Uint8Array(padded(bytes.length) - bytes.length));
    };
    const list = <T>(tag: number, entries: readonly (readonly [string, T])[], write: (item: T) => void): void => {
      integer(entries.length > 0 ? tag : 0, 4);
      integer(entries.length);
      for (const [name, item] of entries) {
        values(utf8(name), 1);
        write(item);
      }
    };
    const attributes = (all: Attributes): void =>
      list(ATTRIBUTES, Object.entries(all), (value) => {
        const type = typeof value === 'string' ? 'char' : value instanceof Int32Array ? 'int32' : 'float32';
        integer(TYPES[type], 4);
        values(typeof value === 'string' ? utf8(value) : bytesOf(value), WIDTHS[type]);
      });
    const places = new Map(Array.from(this.dimensions.keys(), (name, place) => [name, place]));
    integer(records);
    list(DIMENSIONS, [...this.dimensions], (length) => integer(length));
    attributes(this.attributes);
    const named = this.variables.map((variable) => [variable.name, variable] as const);
    list(VARIABLES, named, (variable) => {
      integer(variable.dimensions.length);
      for (const name of variable.dimensions) integer(places.get(name)!);
      attributes(variable.attributes);
      integer(TYPES[variable.array.type], 4);
      integer(padded(bytesIn(variable.array)));
      integer(starts.get(variable) ?? 0, 8);
    });
    return Uint8Array.from(out);
  }
}
