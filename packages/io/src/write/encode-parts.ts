import type { CellMesh, Communicator } from '@coppice/kernel';
import { InputError, LimitError } from '@coppice/scheme';
import type { Container } from 'inversify';
import { consoleListener } from '../notes.js';
import { MeshFormatError } from '../read/mesh-format-error.js';
import { utf8 } from './chunks.js';
import { deferredNotes } from './deck-notes.js';
import { hangs } from './flat/hanging.js';
import { MESH_WRITER, type FilePart, type MeshWriter, type WriteOptions } from './mesh-writer.js';
import { withoutPolynomials } from './polynomials.js';

/** The writers that a container binds. */
export const writersIn = (container: Container): MeshWriter[] =>
  container.isBound(MESH_WRITER) ? container.getAll<MeshWriter>(MESH_WRITER) : [];

/** The writer with that name, or else with that extension. */
export function findFormat<T extends Pick<MeshWriter, 'name' | 'extensions'>>(
  writers: readonly T[],
  format: string,
): T | undefined {
  const wanted = format.toLowerCase();
  return (
    writers.findLast(({ name }) => name === wanted) ??
    writers.findLast(({ extensions }) => extensions.includes(wanted) || extensions.includes(`.${wanted}`))
  );
}

/** The same options, with a listener for notes. It first hears what the format loses of a deck, if no one has yet. */
export function withListener(cells: CellMesh, options: WriteOptions, format?: string): WriteOptions {
  const onNote = options.onNote ?? consoleListener(cells.communicator);
  for (const note of deferredNotes(cells.mesh.data, format !== 'inp' ? 'nothing' : options.deck ? 'all' : 'elements'))
    onNote(note);
  return { ...options, onNote };
}

/** The options to give a writer. Throws if the cells hang and it cannot hold that. Collective. */
function optionsFor(writer: MeshWriter, cells: CellMesh, options: WriteOptions): WriteOptions {
  const ties = writer.tiesHangingNodes && options.hanging === 'equations';
  if (writer.holdsHangingNodes || ties || !hangs(cells)) {
    const heard = withListener(cells, options, writer.name);
    return writer.holdsPolynomials ? heard : withoutPolynomials(cells, heard, writer.name);
  }
  const cause = `The mesh has hanging nodes, which the format ${writer.name} cannot hold`;
  throw new LimitError(
    'hanging-nodes',
    `${cause}. Use --transition conforming, or in code .balance('edge').transition('conforming').${writer.tiesHangingNodes ? ' Or use --hanging equations.' : ''}`,
  );
}

/** Has a writer encode the cells as one file. Collective. */
export const encodeParts = (writer: MeshWriter, cells: CellMesh, options: WriteOptions): FilePart[] =>
  writer.encode(cells, optionsFor(writer, cells, options));

/** As `encodeParts`, for a disk: see `MeshWriter.encodeFiles`. Collective. */
export const encodeFiles = (
  writer: MeshWriter,
  cells: CellMesh,
  options: WriteOptions,
  stem: string,
): Map<string, FilePart[]> =>
  writer.encodeFiles?.(cells, optionsFor(writer, cells, options), stem) ??
  new Map([['', encodeParts(writer, cells, options)]]);

/** Runs an action, and puts the name of a file before the message of an `InputError` that lacks it. */
export function inFile<T>(file: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof MeshFormatError || error.message.startsWith(file))
      throw error;
    const message = `${file}: ${error.message[0]!.toLowerCase()}${error.message.slice(1)}`;
    throw error instanceof LimitError
      ? new LimitError(error.limit, message)
      : new InputError(message, { cause: error });
  }
}

/** The bytes of a part that this rank has, if it is the only one or the first. */
export const chunksOf = (part: FilePart): Iterable<Uint8Array> =>
  typeof part === 'string' ? [utf8(part)] : 'shares' in part ? part.shares : [part];

export const isShared = (part: FilePart): boolean => typeof part !== 'string' && 'shares' in part;

/** The whole file on rank 0, a chunk at a time, and nothing elsewhere. All ranks must go through it. */
export function* streamParts(communicator: Communicator, parts: readonly FilePart[]): Generator<Uint8Array> {
  const { rank, size } = communicator;
  for (const part of parts) {
    if (rank === 0) yield* chunksOf(part);
    if (!isShared(part) || size === 1) continue;
    const chunks = rank === 0 ? undefined : chunksOf(part)[Symbol.iterator]();
    let next = chunks?.next();
    for (;;) {
      const sender = communicator.allReduce(Float64Array.of(next && !next.done ? rank : size), 'min')[0];
      if (sender === size) break;
      yield* communicator.exchange(new Map(sender === rank ? [[0, next!.value]] : [])).values();
      if (sender === rank) next = chunks!.next();
    }
  }
}
