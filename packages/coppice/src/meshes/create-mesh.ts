import { consoleListener, meshDataFromJson } from '@coppice/io';
import {
  createCoarseMesh,
  treeFaults,
  withoutLowerCells,
  withPeriodicSides,
  type CoarseMesh,
  type CoarseMeshOptions,
  type MeshData,
  type PeriodicMap,
} from '@coppice/kernel';
import type { ContainerModule, NoteListener, ShapeName } from '@coppice/scheme';
import { DEFAULT_SCHEMES, createContainer } from '../container.js';
import { builtInMeshData } from './built-in.js';
import { cornerOrderOf } from './tet-order.js';

/** A mesh as plain lists, as in a JSON file. Corners come in their shape's order, of either handedness. */
export interface PlainMesh {
  readonly vertices: readonly (readonly number[])[];
  readonly cells: readonly { readonly shape: ShapeName; readonly vertices: readonly number[] }[];
  /** Each has a name, a tag or both, and one of `cells`, `faces`, `edges` (each by its vertices) and `vertices`. `GroupData` explains the rest. */
  readonly groups?: readonly {
    readonly name?: string;
    readonly tag?: number;
    readonly cells?: readonly number[];
    readonly faces?: readonly (readonly number[])[];
    readonly edges?: readonly (readonly number[])[];
    readonly vertices?: readonly number[];
    readonly oriented?: boolean;
    readonly owners?: readonly number[];
    readonly side?: 'positive' | 'negative';
    readonly span?: 'all' | 'boundary' | 'none';
  }[];
  /** Whether its 2D and 1D cells are shells and beams, which keep their normal or direction even if the mesh is flat. */
  readonly oriented?: boolean;
  /** Per periodic map, pairs [vertex, its image]. */
  readonly periodic?: readonly (readonly (readonly number[])[])[];
}

/** How a mesh is made. */
export interface MeshOptions extends CoarseMeshOptions {
  /** Plugins to load beside the standard ones. */
  readonly plugins?: readonly ContainerModule[];
  /** Sides to join, beside those that the file joins. False joins none at all. */
  readonly periodic?: readonly PeriodicMap[] | false;
  /** 'best' turns the corners of each tet so that it is cut along its shortest diagonal. 'given' by default. */
  readonly tetOrder?: 'best' | 'given' | undefined;
  /** False leaves out the shells and beams below the mesh's highest dimension, with a note. */
  readonly lowerCells?: boolean | undefined;
  /** True takes the cells of a flat mesh for shells or beams, which keep their normal or direction. */
  readonly oriented?: boolean | undefined;
  /** Is told what the reader skipped, and of invalid cells and cracks. Without it, those of plain lists go to the console. */
  readonly onNote?: NoteListener | undefined;
}

/** @internal */
export function meshDataOf(source: MeshData | PlainMesh | string): MeshData {
  if (typeof source === 'string') return builtInMeshData(source);
  return typeof source === 'object' && source !== null && 'cellVertices' in source ? source : meshDataFromJson(source);
}

/** A coarse mesh with the standard schemes, from typed arrays, from plain lists, or by the name of a built-in one. */
export function createMesh(source: MeshData | PlainMesh | string, options: MeshOptions = {}): CoarseMesh {
  const given = options.oriented ? { ...meshDataOf(source), oriented: true } : meshDataOf(source);
  const chosen = options.lowerCells === false ? withoutLowerCells(given) : given;
  const data = withPeriodicSides(chosen, options.periodic);
  const schemes = [...(options.schemes ?? []), ...DEFAULT_SCHEMES];
  const mesh = createCoarseMesh(data, createContainer(options.plugins), {
    ...options,
    schemes,
    cornerOrder: cornerOrderOf(options),
  });
  // Plain lists are slow to read anyway. Typed arrays are checked only if someone listens, or when cells are used.
  const isPlain = typeof source === 'object' && !('cellVertices' in source);
  const onNote = options.onNote ?? (isPlain ? consoleListener({ rank: 0 }) : undefined);
  if (onNote !== undefined) for (const note of [...(mesh.data.notes ?? []), ...treeFaults(mesh).notes()]) onNote(note);
  return mesh;
}
