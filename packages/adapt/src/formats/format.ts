import type { Checkpoint, Deck, Field, ReadOptions, WriteMeshOptions } from '@coppice/facade';
import type { RemeshedDeck } from '@coppice/io';
import type { CellMesh, Communicator, Forest, MeshData } from '@coppice/kernel';
import type { ContainerModule, NoteListener } from '@coppice/scheme';
import type { CellMatch } from '../match/match-cells.js';
import type { Hanging, ModelInput, Settings } from '../model.js';

/** @internal */
export interface ReadContext extends ReadOptions {
  readonly plugins: readonly ContainerModule[];
  readonly communicator: Communicator;
  readonly onNote: NoteListener;
}

/** @internal A file laid on the cells that it holds. */
export interface Layout {
  /** The file's own data. */
  readonly fields: readonly Field[];
  /** The file's number for each local cell. */
  readonly cellLabels: Float64Array;
  /** The file's arrays, and the place of each local cell in them. Without these, results are matched by position. */
  readonly data?: MeshData;
  readonly match?: CellMatch;
  /** The cards of an `.inp` file. */
  readonly deck?: Deck;
  /** In its place, for cells that were remeshed. */
  readonly remeshedDeck?: RemeshedDeck;
  /** Undoes the coarsening that would lose what the file refers to. Collective. */
  keepCited?(forest: Forest): Forest;
}

/** @internal An input, read but not yet made a forest. */
export interface ModelFile {
  /** The mesh to start a forest from. */
  readonly data: MeshData;
  /** Of a Gmsh file. Many solvers read only version 2. */
  readonly mshVersion?: '2.2' | undefined;
  /** The forest that it was written from, if the format keeps that itself. */
  readonly saved?: Checkpoint | undefined;
  /**
   * Lays the file on the roots of `data`, or on a checkpoint's cells, which come with the settings that they were
   * written with. A string is a clause that says why the file does not hold these cells. Collective.
   */
  lay(cells: CellMesh, written?: Settings): Layout | string;
}

/** @internal */
export interface WriteContext extends Omit<WriteMeshOptions, 'fields'> {
  readonly from: ModelInput;
  /** For the checkpoint. */
  readonly settings: Settings;
  /** The fields on the new cells: all, or only those that the input file itself held. Collective. */
  fields(which: 'all' | 'own'): readonly Field[];
  readonly onNote: NoteListener;
}

/** @internal What must be known of a solver's files beyond reading and writing a mesh. */
export interface ModelFormat {
  /** True if no checkpoint goes beside its files, since they hold the forest. */
  readonly holdsForest?: boolean;
  owns(path: string, role: 'input' | 'output'): boolean;
  /** What the solver can do about hanging nodes; the default comes first. */
  hangings(input: ModelInput): readonly Hanging[];
  /** Collective. */
  open(path: string, context: ReadContext): Promise<ModelFile>;
  /** Collective. */
  write(path: string, cells: CellMesh, context: WriteContext): Promise<void>;
}
