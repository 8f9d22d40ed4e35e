import { joinShares, wholeOfShares, type MeshData, type MeshShare } from '@coppice/kernel';
import { latin1 } from '../read/bytes/text.js';
import { MeshFormatError } from '../read/mesh-format-error.js';
import { gunzip, isGzip } from '../read/bytes/gunzip.js';
import type { MeshFile, MeshReader } from '../read/mesh-reader.js';
import { isHeader, MAX_HEADER_BYTES, PREAMBLE_BYTES, SIGNATURE, VERSION, type Header } from './header.js';
import { checksumAt, CRC_BYTES, layOut, type Extent, type Layout } from './layout.js';
import { decodeMeshBlock } from './mesh-block.js';

/** A file of which any stretch can be read. */
export interface RandomAccess {
  readonly name: string;
  readonly size: number;
  read(at: number, length: number): Uint8Array;
}

export function inMemory(file: MeshFile): RandomAccess {
  const bytes = isGzip(file.bytes) ? gunzip(file) : file.bytes;
  return { name: file.name, size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) };
}

/** Trees of a checkpoint, and the names of their schemes by global number. */
export interface StoredTrees<Data> {
  readonly data: Data;
  schemeOfTree(tree: number): string;
}

const ANOTHER_COPY = 'Use another copy, or an earlier checkpoint';

const wordAt = (bytes: Uint8Array, at: number): number =>
  new DataView(bytes.buffer, bytes.byteOffset).getUint32(at, true);

/** A checkpoint whose header and length have been checked. Each block is checked when it is read. */
export class CheckpointFile {
  readonly header: Header;
  readonly layout: Layout;
  /** Where the header ends. */
  private readonly base: number;

  constructor(private readonly source: RandomAccess) {
    const { size } = source;
    const preamble = source.read(0, Math.min(size, PREAMBLE_BYTES));
    if (!SIGNATURE.startsWith(latin1(preamble.subarray(0, SIGNATURE.length))))
      this.fail('this is no checkpoint, or its first bytes are damaged', 'Name a file that was saved as a checkpoint');
    if (size < PREAMBLE_BYTES) this.cutOff(PREAMBLE_BYTES);
    const [version, length] = [wordAt(preamble, 8), wordAt(preamble, 12)];
    if (version > VERSION)
      this.fail(
        `the checkpoint has format version ${version}, and this release reads up to ${VERSION}`,
        'Update coppice',
      );
    if (version === 0 || length > MAX_HEADER_BYTES) this.damaged('its header', 8);
    this.base = PREAMBLE_BYTES + length + CRC_BYTES;
    if (size < this.base) this.cutOff(this.base);
    this.header = this.parseHeader(this.checked(0, { at: 0, bytes: PREAMBLE_BYTES + length }, 'its header'));
    this.layout = layOut(this.header);
    const expected = this.base + this.layout.bytes;
    if (size < expected) this.cutOff(expected);
    if (size !== expected) this.fail(`the checkpoint has ${size - expected} bytes past its end`, ANOTHER_COPY);
  }

  fail(cause: string, remedy: string, byte?: number): never {
    throw new MeshFormatError(this.source.name, byte === undefined ? {} : { byte }, cause, remedy);
  }

  damaged(what: string, byte?: number): never {
    return this.fail(`the checkpoint is damaged in ${what}`, ANOTHER_COPY, byte);
  }

  /** `what` names the block in a message. */
  block(extent: Extent, what: string): Uint8Array {
    return this.checked(this.base, extent, what);
  }

  wholeMesh(): StoredTrees<MeshData> {
    const { data, schemeOfTree } = this.meshBlocks(0, this.header.mesh.length);
    return { data: wholeOfShares(data), schemeOfTree };
  }

  /** About an equal part of the blocks of a partitioned mesh; it may hold no trees. */
  meshShare(rank: number, size: number): StoredTrees<MeshShare | undefined> {
    const startOf = (reader: number): number => Math.ceil((reader * this.header.mesh.length) / size);
    const { data, schemeOfTree } = this.meshBlocks(startOf(rank), startOf(rank + 1));
    return { data: data.length === 0 ? undefined : joinShares(data), schemeOfTree };
  }

  private meshBlocks(from: number, to: number): StoredTrees<MeshShare[]> {
    const { mesh, schemes } = this.header;
    const stored = this.layout.mesh.slice(from, to).map((extent, i) => {
      const share = decodeMeshBlock(this.block(extent, 'its mesh'));
      const sound =
        share?.shapes.length === mesh[from + i]!.trees && share.schemeOfTree.every((place) => place < schemes.length);
      return sound ? share : this.damaged('its mesh', this.base + extent.at);
    });
    const places = new Uint8Array(stored.reduce((sum, { shapes }) => sum + shapes.length, 0));
    let at = 0;
    const shares = stored.map(({ schemeOfTree, ...share }) => {
      places.set(schemeOfTree, at);
      at += schemeOfTree.length;
      return { ...share, source: this.source.name };
    });
    const firstTree = mesh.slice(0, from).reduce((sum, { trees }) => sum + trees, 0);
    return {
      data: shares.filter(({ shapes }) => shapes.length > 0),
      schemeOfTree: (tree) => schemes[places[tree - firstTree]!]!,
    };
  }

  private cutOff(needed: number): never {
    return this.fail(
      `the checkpoint is cut off after ${this.source.size} bytes, where it needs ${needed}`,
      ANOTHER_COPY,
    );
  }

  private checked(base: number, { at, bytes }: Extent, what: string): Uint8Array {
    const sealed = this.source.read(base + at, bytes + CRC_BYTES);
    const content = sealed.subarray(0, bytes);
    const sound = sealed.length === bytes + CRC_BYTES && checksumAt(at, content) === wordAt(sealed, bytes);
    return sound ? content : this.damaged(what, base + at);
  }

  private parseHeader(bytes: Uint8Array): Header {
    let header: unknown;
    try {
      header = JSON.parse(new TextDecoder().decode(bytes.subarray(PREAMBLE_BYTES)));
    } catch {
      header = undefined;
    }
    return isHeader(header) ? header : this.damaged('its header', PREAMBLE_BYTES);
  }
}

/** Reads the coarse mesh of a checkpoint. */
export const checkpointReader: MeshReader = {
  name: 'checkpoint',
  extensions: ['.coppice'],
  recognizes: (head) => head.startsWith(SIGNATURE),
  read: (file) => new CheckpointFile(inMemory(file)).wholeMesh().data,
};
