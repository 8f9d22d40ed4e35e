import { transfer, type Field, type MeshOptions } from '@coppice/facade';
import type { CellMesh } from '@coppice/kernel';
import type { ContainerModule } from '@coppice/scheme';
import type { Layout, ModelFile, ModelFormat } from './formats/format.js';
import type { Result } from './results/result.js';

/** What becomes of hanging nodes: transition cells remove them, a deck ties them, OpenFOAM has polyhedra, or they stay. */
export type Hanging = 'transition' | 'equations' | 'polyhedra' | 'keep';

/** @internal The options that count only when a forest is started. */
export type RootOptions = Pick<MeshOptions, 'tetOrder' | 'layers' | 'periodic'>;

/** @internal How a file was written. Its checkpoint's state holds them under "adapt", so they are a stored format. */
export interface Settings {
  readonly hanging?: Hanging | undefined;
  readonly roots?: RootOptions | undefined;
  /** The writer's name. */
  readonly format?: string | undefined;
  readonly order?: 1 | 2 | 'input' | undefined;
  readonly serendipity?: boolean | undefined;
}

/** @internal A result, and its fields on the input's cells. */
export interface Attachment extends Pick<Result, 'path' | 'format' | 'componentNames'> {
  readonly fields: readonly Field[];
}

/** @internal A model as it was opened. */
export interface ModelInput {
  readonly path: string;
  readonly format: ModelFormat;
  readonly file: ModelFile;
  /** The cells that the file holds. */
  readonly cells: CellMesh;
  readonly layout: Layout;
  /** Undefined unless the forest came from a checkpoint. */
  readonly written: Settings | undefined;
  readonly roots: RootOptions | undefined;
  /** Of a remeshed model: the order of the cells that it was made from. */
  readonly order?: 1 | 2;
  readonly attachments: readonly Attachment[];
  /** The file's fields and the results', each name once. */
  readonly fields: readonly Field[];
  /** Every file that was read. */
  readonly paths: readonly string[];
  readonly plugins: readonly ContainerModule[];
}

/** A solver's mesh with its results, and all else that its file holds. `openModel` gives one. It never changes. */
export class Model {
  private moved: readonly Field[] | undefined;

  /** @internal */
  constructor(
    /** @internal */
    readonly input: ModelInput,
    /** A forest, or its transition. */
    readonly cells: CellMesh,
    /** @internal Undefined until it is adapted. */
    readonly hanging?: Hanging,
  ) {}

  /** Whether its forest came from a checkpoint, so that it can be coarsened. */
  get isResumed(): boolean {
    return this.input.written !== undefined;
  }

  /** The data of the file and of the results, on `cells`. Collective the first time. */
  get fields(): readonly Field[] {
    return (this.moved ??= this.carry(this.input.fields));
  }

  /** @internal Takes fields from the input's cells to these. Collective. */
  carry<F extends Field>(fields: readonly F[]): readonly F[] {
    return this.cells === this.input.cells ? fields : (transfer(fields, this.cells, { conservative: false }) as F[]);
  }
}
