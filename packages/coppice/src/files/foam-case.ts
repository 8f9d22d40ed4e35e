import { statSync } from 'node:fs';
import { cellField } from '@coppice/fields';
import type { Origin } from '@coppice/foam';
import { consoleListener, type WriteOptions } from '@coppice/io';
import { forestFromLevels, SERIAL, type CellMesh, type Communicator, type MeshData } from '@coppice/kernel';
import { InputError, type Note, type NoteListener } from '@coppice/scheme';
import { checkCells } from '../meshes/check-cells.js';
import { createMesh, type MeshOptions } from '../meshes/create-mesh.js';
import type { ReadOptions } from '../meshes/read-mesh.js';
import { loadCheckpoint } from './checkpoints.js';
import type { Checkpoint } from './decode-checkpoint.js';

/** An OpenFOAM case at its latest time. */
export interface FoamCase {
  readonly path: string;
  /** The name of the latest time's folder, if there is one. */
  readonly time: string | undefined;
  /**
   * The roots, with patches and zones as groups. A case of one layer or one row of cells, between empty or wedge patches,
   * is a 2D or 1D mesh. Unless the case is resumed, tree i is cell i, and the fields are its `cellData`.
   */
  readonly data: MeshData;
  /** For a refined case that `writeFoamCase` wrote: its forest, with the fields as the solver has left them. */
  readonly resumed: Checkpoint | undefined;
  /** @internal */
  readonly origin: Origin;
}

/** How a resumed case's mesh is made. `plugins` must bring the schemes that it was refined with. */
export interface ReadFoamOptions extends Pick<MeshOptions, 'plugins' | 'geometry'>, ReadOptions {
  readonly communicator?: Communicator | undefined;
}

/** What is written with the cells. */
export interface WriteFoamOptions {
  /** The case that the cells' trees came from. Its settings and patches are carried over, and its fields are mapped. */
  readonly from?: FoamCase | undefined;
  /** @internal The names of fields that the caller would have written. Those that are not the case's own get a note. */
  readonly fieldNames?: readonly string[] | undefined;
  /** OpenFOAM has only order 1. Unless that is asked for, middle nodes that are left out get a note. */
  readonly order?: WriteOptions['order'];
  /** JSON of yours, which comes back as `resumed.state`. */
  readonly state?: unknown;
  /** Is told, before any byte is written, of what is left out or changed. */
  readonly onNote?: NoteListener | undefined;
}

/** Whether a path names a folder, or a `.foam` file, which stands for its folder. `readFoamCase` says if it is no case. */
export function isFoamCase(path: string): boolean {
  try {
    return statSync(path).isDirectory() || /\.(Open)?foam$/i.test(path);
  } catch {
    return false;
  }
}

async function readOnOneRank(path: string, options: ReadFoamOptions): Promise<FoamCase> {
  const folder = new (await import('@coppice/foam')).CaseFolder(path, options.onFile);
  const { forestPath, layout } = folder;
  const fresh = (data: MeshData): FoamCase => ({
    path,
    time: layout.time,
    data,
    resumed: undefined,
    origin: { folder },
  });
  if (forestPath === undefined) return fresh(folder.roots());
  options.onFile?.(forestPath);
  const { forest, state } = await loadCheckpoint(forestPath, { plugins: options.plugins ?? [] });
  const { mesh } = forest;
  // Roots alone hold nothing that the case does not, unless they are curved.
  if (forest.leafCount === mesh.treeCount && mesh.geometry === undefined) return fresh(folder.roots());
  const match = folder.lay(forest);
  if (typeof match === 'string') {
    const change = `The mesh was changed after coppice wrote it: ${match}`;
    const data = folder.roots(`${change}. So its forest no longer fits. Make that change before refining`);
    const note: Note = {
      kind: 'loss',
      code: 'stale-checkpoint',
      message: `${path}: ${change}. A new forest starts from it, so its cells cannot be coarsened.`,
    };
    return fresh({ ...data, notes: [note] });
  }
  const { cellData: _cells, pointData: _points, notes: _notes, ...roots } = mesh.data;
  const { groups, outlineCells } = folder.rootGroups(match);
  const data = { ...roots, source: path, groups };
  const resumed = { forest, cells: forest, fields: [], state };
  return { path, time: layout.time, data, resumed, origin: { folder, match, outlineCells } };
}

/**
 * Reads an OpenFOAM case, in text or binary, gzipped or not. Throws an `InputError` if it is decomposed, or has cells
 * other than hexes, prisms, pyramids and tets that do not come from `writeFoamCase`. Each rank reads all. Collective.
 */
export async function readFoamCase(path: string, options: ReadFoamOptions = {}): Promise<FoamCase> {
  const { communicator = SERIAL, plugins = [] } = options;
  if (!isFoamCase(path)) throw new InputError(`${path}: there is no such folder. Check the path.`);
  const read = await readOnOneRank(path, options);
  const { folder, match } = read.origin;
  if (match === undefined) return read;
  const { mesh: saved, levels } = match.forest;
  const geometry = options.geometry ?? saved.geometry ?? false;
  const mesh = createMesh(read.data, { plugins, geometry, schemeOfTree: (tree) => saved.schemeOf(tree) });
  const share =
    communicator.rank === 0
      ? { start: { tree: 0, path: new Uint8Array() }, levels }
      : { start: undefined, levels: new Uint8Array() };
  const forest = forestFromLevels(mesh, communicator, share);
  const own = match.cellOfLeaf.subarray(forest.firstCell, forest.firstCell + forest.cellCount);
  const fields = folder
    .fieldsOn(own)
    .map(({ name, values, components }) => cellField(forest, name, values, components));
  return { ...read, resumed: { forest, cells: forest, fields, state: read.resumed!.state } };
}

/**
 * Writes cells as an OpenFOAM case, with hanging nodes as polyhedra, and keeps their forest in it. They need face balance.
 * The folder appears whole or not at all, and replaces only an earlier one of ours that nobody has changed. Collective.
 */
export async function writeFoamCase(path: string, cells: CellMesh, options: WriteFoamOptions = {}): Promise<void> {
  const { from, fieldNames = [], order, state, onNote = consoleListener(cells.communicator) } = options;
  const { writeCase } = await import('@coppice/foam');
  for (const note of checkCells(cells)) onNote(note);
  const { midVertices, highOrder } = cells.mesh.data;
  const isCurved = order === 2 || (order !== 1 && (midVertices ?? highOrder) !== undefined);
  await writeCase(path, cells, { from: from?.origin, fieldNames, isCurved, state, onNote });
}
