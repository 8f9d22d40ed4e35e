import { existsSync } from 'node:fs';
import { createMesh, loadCheckpoint, uniform, type Checkpoint, type Field, type MeshOptions } from '@coppice/facade';
import { SERIAL, type CellMesh, type Communicator } from '@coppice/kernel';
import { InputError, type NoteListener } from '@coppice/scheme';
import { ownTransition } from './finish.js';
import type { Layout, ModelFile, ReadContext } from './formats/format.js';
import { checkpointBeside, formatOf } from './formats/formats.js';
import { attach } from './match/attach.js';
import { orderOf } from './match/file-cells.js';
import { withMises } from './mises.js';
import { Model, type Attachment, type RootOptions, type Settings } from './model.js';
import { readResult } from './results/read-result.js';
import { listenerOf } from './words.js';

/**
 * How a model is opened. The options of a mesh count when a forest is started, with `tetOrder` 'best' and `layers`
 * 'auto' by default, but 'none' with the schemes of the transitions `hexes` and `bisection`. A checkpoint keeps its own, but for `geometry`.
 */
export interface OpenModelOptions extends MeshOptions {
  /** Results of a run on this mesh: `.frd` files, restarts of SU2, or meshes with fields. Of two fields of one name, the later counts. */
  readonly data?: readonly string[] | undefined;
  /** The step of an `.frd` file to take. By default, each field is the last of its name. */
  readonly step?: number | undefined;
  readonly communicator?: Communicator | undefined;
  /** By default, rank 0 warns on the console of all but remarks. */
  readonly onNote?: NoteListener | undefined;
}

interface Start {
  readonly cells: CellMesh;
  readonly layout: Layout;
  readonly written: Settings | undefined;
}

async function loadBeside(path: string, options: MeshOptions, { plugins, communicator }: ReadContext) {
  const { geometry } = options;
  try {
    return await loadCheckpoint(checkpointBeside(path), { plugins, communicator, geometry, partitionMesh: false });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${error.message} Or delete it, to start from ${path} as it is.`, { cause: error });
  }
}

function resume(path: string, file: ModelFile, { cells, state }: Checkpoint, onNote: NoteListener): Start | undefined {
  const written: Settings = Object(Object(state).adapt);
  const layout = file.lay(cells, written);
  if (typeof layout !== 'string') return { cells, layout, written };
  const cause = `${path} is no longer the mesh of its checkpoint ${checkpointBeside(path)}: ${layout}`;
  const message = `${cause}. A new forest starts from it, so its cells cannot be coarsened.`;
  onNote({ kind: 'loss', code: 'stale-checkpoint', message });
  return undefined;
}

function startForest(path: string, file: ModelFile, options: MeshOptions, communicator: Communicator): Start {
  // The data become fields of the model, which change from step to step, so the coarse mesh goes without them. Only
  // it can interpolate them in cells of a high order.
  const { cellData: _cellData, pointData: _pointData, ...bare } = file.data;
  const data = bare.highOrder === undefined ? bare : file.data;
  const cells = uniform(createMesh(data, options), 0, { communicator });
  const layout = file.lay(cells);
  if (typeof layout === 'string') throw new InputError(`${path} cannot be adapted: ${layout}.`);
  return { cells, layout, written: undefined };
}

/** A loop may give the same options in each cycle, so only a change gets a note. */
function remarkOnRoots(
  path: string,
  given: MeshOptions,
  kept: RootOptions,
  cells: CellMesh,
  onNote: NoteListener,
): void {
  const remark = (flag: string): void => {
    const message = `${flag} has no effect, since ${path} has a forest already. Give it in the loop's first step.`;
    onNote({ kind: 'remark', code: 'no-effect', message });
  };
  const names = cells.mesh.schemes.map(({ name }) => name);
  if (given.schemes?.some((each) => !names.includes(typeof each === 'string' ? each : each.name))) remark('--scheme');
  for (const [key, flag] of [
    ['tetOrder', '--tet-order'],
    ['layers', '--layers'],
    ['periodic', '--periodic'],
  ] as const) {
    if (given[key] !== undefined && JSON.stringify(given[key]) !== JSON.stringify(kept[key])) remark(flag);
  }
}

/** A later file's fields replace all of the same name, on cells or on nodes, and the parts that a writer made of them. */
const overlaid = (earlier: readonly Field[], later: readonly Field[]): readonly Field[] => [
  ...earlier.filter(({ name }) => !later.some((field) => [name, name.replace(/_\d+$/, '')].includes(field.name))),
  ...later,
];

/**
 * Reads a solver's mesh or deck, and attaches results to it. If `writeModel` wrote the file and its mesh is unchanged,
 * the model has that forest; otherwise the file's cells are the roots of a new one. Collective.
 */
export async function openModel(path: string, options: OpenModelOptions = {}): Promise<Model> {
  const { communicator = SERIAL, plugins = [], data: results = [], step, onNote: _onNote, ...meshOptions } = options;
  const onNote = listenerOf(options.onNote, communicator);
  const paths: string[] = [];
  const context: ReadContext = { plugins, communicator, onNote, onFile: (read) => paths.push(read) };
  if (/\.(frd|csv)$/i.test(path))
    throw new InputError(`${path}: this names a result. Name the solver's mesh or deck, and attach this with --data.`);
  const format = formatOf(path, 'input');
  const file = await format.open(path, context);
  // A deck may include the mesh that the last step wrote.
  const holder = format.holdsForest ? undefined : [path, ...paths].find((read) => existsSync(checkpointBeside(read)));
  const saved = holder === undefined ? file.saved : await loadBeside(holder, {}, context);
  const keepsLayers = !options.schemes?.length || ownTransition(options.schemes, file.data.shapes) === undefined;
  const { tetOrder = 'best', layers = keepsLayers ? 'auto' : 'none', periodic } = options;
  const asked = { tetOrder, layers, periodic };
  const { cells, layout, written } =
    (saved && resume(holder ?? path, file, saved, onNote)) ??
    startForest(path, file, { ...meshOptions, ...asked, plugins }, communicator);
  const roots = written === undefined ? asked : written.roots;
  if (written !== undefined) remarkOnRoots(path, options, roots ?? {}, cells, onNote);

  const attachments: Attachment[] = [];
  const nodes = results.length > 0 ? cells.points(layout.data ? orderOf(layout.data) : 1) : undefined;
  for (const name of results) {
    const result = await readResult(name, layout.data ?? cells.mesh.data, context, step);
    const fields = withMises(attach({ path, nodes: nodes!, layout }, result, onNote));
    attachments.push({ path: name, format: result.format, componentNames: result.componentNames, fields });
  }
  if (step !== undefined && !attachments.some((each) => each.format === 'frd'))
    onNote({ kind: 'remark', code: 'no-effect', message: '--step has no effect without an .frd file.' });
  const fields = attachments.map((each) => each.fields).reduce(overlaid, withMises(layout.fields));
  const input = { path, format, file, cells, layout, written, roots, attachments, fields, paths, plugins };

  if (written === undefined || options.geometry === undefined) return new Model(input, cells);
  if (holder !== undefined) return new Model(input, (await loadBeside(holder, options, context)).cells);
  onNote({ kind: 'remark', code: 'no-effect', message: `--geometry has no effect: ${path} keeps that of its forest.` });
  return new Model(input, cells);
}
