import { InputError } from '@coppice/scheme';

/** The HDF5 library in WebAssembly. Its files are in memory, so it reaches nothing but the bytes that it is given. */
export type Library = Awaited<typeof import('h5wasm').ready>;

/** HDF5 has failed. The message is the deepest cause that it gave. */
export class Hdf5Error extends Error {}

const STDERR = 2;

/** What Emscripten's file system has beyond its declared types. */
interface Streams {
  readonly streams: unknown[];
  createDevice(folder: string, name: string, input: null, output: (byte: number) => void): void;
  open(path: string, flags: string): unknown;
}

/** The user's program, or another copy of this one, may use the same library. */
const OWN_NAME = `coppice-${Math.random().toString(36).slice(2)}`;

let loading: Promise<void> | undefined;
let loaded: { library: Library; streams: unknown[]; errors: unknown } | undefined;
let diagnostics = '';
let files = 0;

async function load(): Promise<void> {
  const library = await (await import('h5wasm')).ready;
  const system = library.FS as unknown as Streams;
  system.createDevice('/dev', OWN_NAME, null, (byte) => {
    if (diagnostics.length < 65536) diagnostics += String.fromCharCode(byte);
  });
  loaded = { library, streams: system.streams, errors: system.open(`/dev/${OWN_NAME}`, 'w') };
}

export const loadHdf5 = (): Promise<void> => (loading ??= load());

/** Runs calls of the library, and throws an `Hdf5Error` if one has failed. */
export function callHdf5<T>(calls: (library: Library) => T): T {
  if (loaded === undefined)
    throw new InputError('HDF5 loads on demand. Await loadFormat with the file or the format first.');
  const { library, streams, errors } = loaded;
  // HDF5 prints its error stack, and the bindings often go on regardless. So what it prints is the sign of failure.
  const usual = streams[STDERR];
  streams[STDERR] = errors;
  diagnostics = '';
  let cause: string | undefined;
  try {
    const result = calls(library);
    if (diagnostics === '') return result;
  } catch (error) {
    if (error instanceof InputError || error instanceof Hdf5Error) throw error;
    cause = error instanceof Error ? error.message : 'an unknown failure';
  } finally {
    streams[STDERR] = usual;
  }
  const [firstStack = ''] = diagnostics.split(/\nHDF5-DIAG/);
  const deepest = [...firstStack.matchAll(/#\d+: .*?\(\): (.*)/g)].at(-1)?.[1];
  throw new Hdf5Error((deepest ?? cause ?? 'an unknown failure').replace(/[^ -~]/g, '?').slice(0, 120));
}

/** A path in the library's memory that no file has had. */
export const freshPath = (): string => `/tmp/${OWN_NAME}-${++files}.h5`;

/** Lends `use` the address of so many bytes of the library's memory. */
export function withBuffer<T>(
  { _malloc: malloc, _free: free }: Library,
  bytes: number,
  use: (address: number) => T,
): T {
  const address = bytes < 2 ** 31 ? malloc(Math.max(8, bytes)) >>> 0 : 0;
  if (address === 0) throw new Hdf5Error(`no memory for an array of ${bytes} bytes`);
  try {
    return use(address);
  } finally {
    free(address);
  }
}

/** HDF5's classes of types. */
export const [INTEGER, FLOAT, STRING, ENUM] = [0, 1, 3, 8];
