import type { Communicator } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { utf8 } from '../../write/chunks.js';
import { inStep } from '../../write/collectives.js';
import { streamParts } from '../../write/encode-parts.js';
import type { FilePart } from '../../write/mesh-writer.js';
import { bytesIn, WIDTHS, type SharedArray } from '../shared-array.js';
import { callHdf5, FLOAT, freshPath, Hdf5Error, INTEGER, STRING, withBuffer, type Library } from './library.js';

/** Text of a fixed number of bytes, or one integer. */
export type Attribute = readonly [text: string, bytes: number] | number;

/** A dataset, or without `array` a group. */
export interface Hdf5Object {
  readonly path: string;
  readonly array?: SharedArray;
  readonly attributes?: Readonly<Record<string, Attribute>>;
}

/** The library has 2 GiB of memory, and the file is one array beside it. */
const MAX_BYTES = 2 ** 31 - 2 ** 27;

function describe(type: number, size: number, shape: readonly number[]): Parameters<Library['create_dataset']>[3] {
  const plain = { signed: true, littleEndian: true, vlen: false, cset: 0, maxshape: null };
  return { ...plain, type, size, shape: shape.map(BigInt), total_size: shape.reduce((all, each) => all * each, 1) };
}

function create(h5: Library, id: bigint, { path, array, attributes = {} }: Hdf5Object, chunks: Uint8Array[]): void {
  if (array !== undefined) {
    withBuffer(h5, bytesIn(array), (address) => {
      chunks.reduce((at, chunk) => (h5.HEAPU8.set(chunk, at), at + chunk.length), address);
      const type = array.type.startsWith('float') ? FLOAT : INTEGER;
      h5.create_dataset(id, path, BigInt(address), describe(type, WIDTHS[array.type], array.shape));
    });
  } else if (path !== '/') h5.create_group(id, path, true);
  for (const [name, value] of Object.entries(attributes)) {
    const isText = typeof value !== 'number';
    const bytes = new Uint8Array(isText ? value[1] : (Int32Array.of(value).buffer as never));
    if (isText) bytes.set(utf8(value[0]));
    withBuffer(h5, bytes.length, (address) => {
      h5.HEAPU8.set(bytes, address);
      const metadata = isText ? describe(STRING, bytes.length, []) : describe(INTEGER, 4, [1]);
      h5.create_attribute(id, path, name, BigInt(address), metadata);
    });
  }
}

/** A file of these objects, with each group before what it holds. Rank 0 makes it in memory from all ranks' shares. Collective. */
export function encodeHdf5(communicator: Communicator, objects: readonly Hdf5Object[]): FilePart {
  const total = objects.reduce((sum, { array }) => sum + (array ? bytesIn(array) : 0), 0);
  if (total > MAX_BYTES)
    throw new InputError('An HDF5 file is made in memory, and this one would have 2 GB or more. Write .exo or .pvtu.');
  const onFirstRank = <T>(calls: (h5: Library) => T): T | undefined =>
    inStep(communicator, () => {
      try {
        return communicator.rank === 0 ? callHdf5(calls) : undefined;
      } catch (error) {
        throw error instanceof Hdf5Error ? new InputError(`HDF5 cannot make the file (${error.message}).`) : error;
      }
    });
  const path = freshPath();
  // The format of HDF5 1.8 is the oldest that keeps the order of a group's members, and all readers know it.
  const id = onFirstRank((h5) => h5.open(path, h5.H5F_ACC_TRUNC, true, h5.H5F_LIBVER_V18, h5.H5F_LIBVER_V18))!;
  let bytes: Uint8Array | undefined;
  try {
    for (const object of objects) {
      const chunks = [...streamParts(communicator, object.array?.parts ?? [])];
      onFirstRank((h5) => create(h5, id, object, chunks));
    }
  } finally {
    bytes = onFirstRank((h5) => {
      h5.close_file(id);
      const content = h5.FS.readFile(path) as Uint8Array;
      h5.FS.unlink(path);
      return content;
    });
  }
  return { shares: bytes === undefined ? [] : [bytes] };
}
