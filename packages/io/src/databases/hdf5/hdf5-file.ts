import { decodeText } from '../../read/bytes/text.js';
import { CUT_OFF, failIn, quoted } from '../../read/mesh-format-error.js';
import type { MeshFile } from '../../read/mesh-reader.js';
import { decodeNumbers, numberType } from '../../read/vtk/number-types.js';
import { callHdf5, ENUM, FLOAT, freshPath, Hdf5Error, INTEGER, STRING, withBuffer, type Library } from './library.js';

/** The numbers of an array, with the last index running fastest. */
export interface NumberTable {
  readonly shape: readonly number[];
  readonly values: Float64Array;
  /** Whether the file stores them as integers. */
  readonly isInteger: boolean;
}

type Metadata = ReturnType<Library['get_dataset_metadata']>;

/** Those up to this number come with the library. */
const LAST_OWN_FILTER = 6;

export const product = (shape: readonly number[]): number => shape.reduce((all, each) => all * each, 1);

/** Text as C and Fortran store it: up to the first zero, without the padding. */
export function paddedText(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return decodeText(end < 0 ? bytes : bytes.subarray(0, end)).trim();
}

/** An HDF5 file to read. A fault in it throws a `MeshFormatError` that names the path at which it lies. */
export class Hdf5File {
  private readonly path = freshPath();
  private id = -1n;

  /** `spend` is told the number of values before an array is unpacked, and may refuse it. */
  constructor(
    readonly file: MeshFile,
    private readonly spend: (count: number) => void,
  ) {}

  open(): void {
    this.call('', (h5) => {
      h5.FS.writeFile(this.path, this.file.bytes, { canOwn: true } as object);
      this.id = h5.open(this.path, h5.H5F_ACC_RDONLY, false, -1, -1);
    });
  }

  close(): void {
    try {
      callHdf5((h5) => {
        h5.FS.unlink(this.path);
        if (this.id >= 0) h5.close_file(this.id);
      });
    } catch {
      // A damaged file may fail to close as well. Its first fault is the one to tell.
    }
  }

  /** The links in a group, in the order in which they were made if the file keeps that. */
  namesIn(group: string): string[] {
    return this.call(group, (h5) => h5.get_names(this.id, group, false));
  }

  isGroup(path: string): boolean {
    return this.call(path, (h5) => h5.get_type(this.id, path) === h5.H5G_GROUP);
  }

  /** An attribute that holds text. */
  attribute(path: string, name: string): string | undefined {
    return this.call(path, (h5) => {
      if (!h5.get_attribute_names(this.id, path).includes(name)) return undefined;
      const { type, size, total_size: count, vlen } = h5.get_attribute_metadata(this.id, path, name);
      if (type !== STRING || count === 0 || vlen) return undefined;
      this.spend(size * count);
      return withBuffer(h5, size * count, (address) => {
        h5.get_attribute_data(this.id, path, name, BigInt(address));
        return paddedText(h5.HEAPU8.slice(address, address + size * count));
      });
    });
  }

  shapeOf(path: string): readonly number[] {
    return this.metadataOf(path).shape ?? [0];
  }

  /** The bytes of a dataset of characters. */
  bytes(path: string): Uint8Array {
    const metadata = this.metadataOf(path);
    if (metadata.vlen || ![STRING, INTEGER].includes(metadata.type))
      failIn(this.file.name)(`${quoted(path)} holds no text`);
    return this.read(path, metadata, undefined, (bytes) => bytes.slice());
  }

  /** A dataset of numbers, or with `row` the part that has this first index. */
  numbers(path: string, row?: number): NumberTable {
    const metadata = this.metadataOf(path);
    const { type, signed, size } = metadata;
    const kind = type === FLOAT ? 'float' : type === INTEGER || type === ENUM ? (signed ? 'int' : 'uint') : 'other';
    const stored = numberType(`${kind}${8 * size}`) ?? failIn(this.file.name)(`${quoted(path)} holds no plain numbers`);
    const values = this.read(path, metadata, row, (bytes) => decodeNumbers(bytes, stored, bytes.length / size, true));
    return { shape: (metadata.shape ?? [0]).slice(row === undefined ? 0 : 1), values, isInteger: type !== FLOAT };
  }

  private metadataOf(path: string): Metadata {
    return this.call(path, (h5) => h5.get_dataset_metadata(this.id, path));
  }

  private read<T>(path: string, metadata: Metadata, row: number | undefined, take: (bytes: Uint8Array) => T): T {
    const fail = failIn(this.file.name);
    if (metadata.virtual_sources !== undefined)
      fail(`${quoted(path)} is a virtual dataset`, 'Store its values with "h5repack -l CONTI FILE NEW"');
    const filters = metadata.chunks === null ? [] : this.call(path, (h5) => h5.get_dataset_filters(this.id, path));
    const foreign = filters.find(({ id }) => id > LAST_OWN_FILTER);
    if (foreign !== undefined)
      fail(
        `${quoted(path)} is packed with the filter ${quoted(foreign.name || String(foreign.id))}`,
        'Pack it with gzip instead: "h5repack -f GZIP=4 FILE NEW"',
      );
    const shape = (metadata.shape ?? [0]).map((length, axis) => (axis === 0 && row !== undefined ? 1 : length));
    const length = product(shape) * metadata.size;
    this.spend(length / Math.min(8, metadata.size));
    const start = shape.map((_, axis) => BigInt(axis === 0 ? (row ?? 0) : 0));
    const [count, offset] = row === undefined ? [null, null] : [shape.map(BigInt), start];
    return this.call(path, (h5) =>
      withBuffer(h5, length, (address) => {
        if (length > 0)
          h5.get_dataset_data(this.id, path, count, offset, count && count.map(() => 1n), BigInt(address));
        return take(h5.HEAPU8.subarray(address, address + length));
      }),
    );
  }

  private call<T>(path: string, calls: (h5: Library) => T): T {
    try {
      return callHdf5(calls);
    } catch (error) {
      if (!(error instanceof Hdf5Error)) throw error;
      const cause = `HDF5 cannot ${path === '' ? 'open the file' : `read ${quoted(path)}`} (${error.message})`;
      return failIn(this.file.name)(cause, /truncated|addr overflow/.test(cause) ? CUT_OFF : undefined);
    }
  }
}
