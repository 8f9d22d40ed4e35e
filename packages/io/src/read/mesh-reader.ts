import type { MeshData } from '@coppice/kernel';

/** A file in memory. */
export interface MeshFile {
  /** Its name or path: for messages, and for its extension. */
  readonly name: string;
  /** Readers neither change these nor keep them. */
  readonly bytes: Uint8Array;
  /** The file at `path`, relative to this one's folder, if there is one. For formats that span several files. */
  sibling?(path: string): MeshFile | undefined;
  /** @internal As `sibling`, for bare numbers, whose first bytes may look like a byte-order mark. */
  readonly binarySibling?: ((path: string) => MeshFile | undefined) | undefined;
}

/** A mesh format. Bind it to `MESH_READER`. */
export interface MeshReader {
  /** Names the format in messages. */
  readonly name: string;
  /** In lower case, with the dot. */
  readonly extensions: readonly string[];
  /** Whether a file that begins with this text is in the format. `head` is its first 64 kB, one character a byte. */
  recognizes(head: string): boolean;
  /** Throws an `InputError` if the file is faulty. */
  read(file: MeshFile): MeshData;
}

/** Bind each `MeshReader` to this token. Of two that fit a file, the one bound later reads it. */
export const MESH_READER: symbol = Symbol.for('coppice.MeshReader');
