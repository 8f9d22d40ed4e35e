import type { CellMesh, Nodes } from '@coppice/kernel';
import type { NoteListener } from '@coppice/scheme';
import type { Deck } from '../deck/deck.js';
import type { CellPolynomials } from './polynomials.js';

/** Named values to write with a mesh. Writers neither change nor keep them. */
export interface FieldValues {
  readonly name: string;
  /** The number of values for each cell or node. The default is 1. */
  readonly components?: number | undefined;
  /** For each local cell in turn. On a transitioned mesh they may be for each leaf instead. */
  readonly values: ArrayLike<number>;
  /** If given, the values are for these nodes, which must be those of the cells that are written. */
  readonly nodes?: Nodes | undefined;
  /** @internal Set on a field of `coppice/fem`, whose values are coefficients. */
  readonly polynomials?: CellPolynomials | undefined;
}

/** What to write beside the cells. All ranks must pass the same names and settings. */
export interface WriteOptions {
  readonly fields?: readonly FieldValues[] | undefined;
  /** Adds each cell's scaled Jacobian and aspect ratio to VTK's formats. */
  readonly quality?: boolean | undefined;
  /** The order of the cells; 'input' is 2 if the coarse mesh has middle nodes. The default is 1. */
  readonly order?: 1 | 2 | 'input' | undefined;
  /** Whether cells of order 2 have middle nodes on their edges alone. By default, if the coarse mesh's are so. */
  readonly serendipity?: boolean | undefined;
  /** In VTK's formats, prisms are positive for VTK up to 9.6, which is the default, or else from 9.7 on. */
  readonly wedgeOrder?: '9.6' | '9.7' | undefined;
  /**
   * For `.inp`: writes the whole deck, with its cards following the mesh, and by default with its elements' order. True
   * takes the deck that the coarse mesh was read from, and `placeDeck` gives a later one.
   */
  readonly deck?: boolean | Deck | undefined;
  /** For `.inp`: ties the hanging nodes of a forest that is balanced across edges, which it otherwise refuses. */
  readonly hanging?: 'equations' | undefined;
  /** Is told, before any byte is written, of what the file will not hold. By default, rank 0 warns on the console. */
  readonly onNote?: NoteListener | undefined;
}

/**
 * A stretch of a file. Text and bytes must be the same on all ranks, and are written once. `shares` gives this rank's
 * chunks, which follow those of the lower ranks; it must make no collective call, and must not reuse a chunk.
 */
export type FilePart = string | Uint8Array | { readonly shares: Iterable<Uint8Array> };

/** A format to write. Bind it to `MESH_WRITER`. */
export interface MeshWriter {
  /** The name by which users ask for it, in lower case. */
  readonly name: string;
  /** In lower case, with the dot. */
  readonly extensions: readonly string[];
  /** Whether it may be given a mesh with hanging nodes. */
  readonly holdsHangingNodes: boolean;
  /** @internal Whether it may be given one with the option `hanging`. */
  readonly tiesHangingNodes?: boolean;
  /** @internal Whether it may be given fields of any order. */
  readonly holdsPolynomials?: boolean;
  /** The parts of the file in order, as many on each rank. Collective. Throws an `InputError` if the format cannot hold the mesh. */
  encode(cells: CellMesh, options: WriteOptions): FilePart[];
  /**
   * @internal For a format that is several files on a disk: the parts of each, by how its name goes on after `stem`. The
   * main file has '', and comes last.
   */
  encodeFiles?(cells: CellMesh, options: WriteOptions, stem: string): Map<string, FilePart[]>;
  /** @internal How the names go on of those files that only some meshes have. */
  readonly companions?: readonly string[];
}

/** Bind each `MeshWriter` to this token. Of two that fit a name or an extension, the one bound later writes. */
export const MESH_WRITER: symbol = Symbol.for('coppice.MeshWriter');
