import {
  checkOutput,
  distinctNotes,
  enforceStrict,
  guardInputs,
  inspectCells,
  saveCheckpoint,
  writeAllOrNone,
  type CellReport,
  type Field,
  type NodeField,
  type WriteOptions,
} from '@coppice/facade';
import { writableTarget, writeParts } from '@coppice/io/node';
import { InputError, type Note, type NoteListener } from '@coppice/scheme';
import { checkpointBeside, formatOf } from './formats/formats.js';
import { orderOf } from './match/file-cells.js';
import type { Model, Settings } from './model.js';
import { encodeSolFields, isSolName } from './results/sol.js';
import { encodeSu2Restart, isRestartName } from './results/su2-restart.js';
import { counted, listenerOf } from './words.js';

/** How a model is written. */
export interface WriteModelOptions extends Pick<WriteOptions, 'wedgeOrder'> {
  /** By default that of the input's cells. */
  readonly order?: 1 | 2 | undefined;
  /** Whether cells of order 2 have middle nodes on their edges alone. By default, as the input has them. */
  readonly serendipity?: boolean | undefined;
  /** Of `.msh` files. By default that of the input, if it is one, and else 4.1. */
  readonly mshVersion?: '4.1' | '2.2' | undefined;
  /** Writes nothing, and throws, if anything would be lost or a cell is invalid. */
  readonly strict?: boolean | undefined;
  /** Is told of what the files will not hold. By default, rank 0 warns on the console of all but remarks. */
  readonly onNote?: NoteListener | undefined;
}

const restartsOf = ({ input }: Model) => input.attachments.filter(({ format }) => format === 'su2-restart');
const solsOf = ({ input }: Model) => input.attachments.filter(({ format }) => format === 'sol');
const isMeshName = (path: string): boolean => !isRestartName(path) && !isSolName(path);

/** `more` counts the `.sol` files that the model can fill once it is remeshed. */
export function checkSolOutputs(paths: readonly string[], model: Model, more = 0): void {
  for (const [i, path] of paths.filter(isSolName).entries()) {
    writableTarget(path);
    if (!/\.sol$/i.test(path)) throw new InputError(`${path}: only plain .sol files are written.`);
    if (!paths.some((other) => /\.mesh$/i.test(other)))
      throw new InputError(`${path}: a .sol file fits only the mesh that is written with it. Add a .mesh output.`);
    if (i >= solsOf(model).length + more)
      throw new InputError(`${path}: there is nothing to write to it. Each .sol output takes a .sol file of --data.`);
  }
}

/** Throws the `InputError` that `writeModel` would give for these paths, so that no work is done in vain. It writes nothing. */
export function checkModelOutputs(paths: readonly string[], model: Model): void {
  const { plugins, paths: inputs } = model.input;
  const [restarts, meshes] = [paths.filter(isRestartName), paths.filter(isMeshName)];
  const checkpoints = meshes.filter((path) => !formatOf(path, 'output').holdsForest).map(checkpointBeside);
  inputs.forEach(guardInputs([...paths, ...checkpoints]));
  checkSolOutputs(paths, model);
  for (const path of meshes) checkOutput(path, { plugins });
  for (const path of [...restarts, ...checkpoints]) writableTarget(path);
  if (restarts.length > 0 && !meshes.some((path) => /\.su2$/i.test(path)))
    throw new InputError(`${restarts[0]}: a restart fits only the mesh that is written with it. Add an .su2 output.`);
  const given = restartsOf(model).length;
  if (restarts.length <= given) return;
  const cause = given === 0 ? 'no --data is one' : `--data gives only ${counted(given, 'restart')}`;
  throw new InputError(`${restarts[given]}: this names a restart of SU2, but ${cause}. Add the one that SU2 wrote.`);
}

type Orders = Pick<Settings, 'order' | 'serendipity'>;

/** The writers go by the coarse mesh, but the file at hand may have been given another order since. */
function chooseOrders({ input, cells }: Model, options: WriteModelOptions): Orders {
  const { data = cells.mesh.data } = input.layout;
  const order = options.order ?? input.order ?? (orderOf(data) === orderOf(cells.mesh.data) ? 'input' : orderOf(data));
  if (options.serendipity !== undefined && (options.order ?? input.order ?? orderOf(data)) === 1)
    throw new InputError('--serendipity needs --order 2.');
  return { order, serendipity: options.serendipity ?? input.written?.serendipity };
}

async function writeFiles(
  paths: readonly string[],
  model: Model,
  orders: Orders,
  options: WriteModelOptions & { readonly onNote: NoteListener },
): Promise<void> {
  const { mshVersion = model.input.file.mshVersion, wedgeOrder, onNote } = options;
  const { cells, input } = model;
  const { plugins } = input;
  const fields = (which: 'all' | 'own'): readonly Field[] =>
    which === 'all' ? model.fields : model.carry(input.layout.fields);
  for (const path of paths.filter(isMeshName)) {
    const format = formatOf(path, 'output');
    const hanging = model.hanging ?? input.written?.hanging;
    const { name } = checkOutput(path, { plugins });
    const writer = name === 'msh' && mshVersion === '2.2' ? 'msh2' : name;
    const settings: Settings = { ...orders, hanging, roots: input.roots, format: writer };
    await format.write(path, cells, {
      ...orders,
      format: writer,
      wedgeOrder,
      from: input,
      settings,
      fields,
      plugins,
      onNote,
    });
    if (!format.holdsForest) await saveCheckpoint(checkpointBeside(path), cells, { state: { adapt: settings } });
  }
  for (const [i, path] of paths.filter(isSolName).entries())
    await writeParts(path, cells.communicator, encodeSolFields(model.carry(solsOf(model)[i]!.fields as NodeField[])));
  for (const [i, path] of paths.filter(isRestartName).entries()) {
    const columns = model.carry(restartsOf(model)[i]!.fields as NodeField[]);
    await writeParts(path, cells.communicator, encodeSu2Restart(columns[0]!.nodes, columns, /\.dat$/i.test(path)));
  }
}

/**
 * Checks a model's cells and writes it in the formats of the paths, with a checkpoint `NAME.coppice` beside each mesh
 * for the next `openModel`. A `.csv` or `.dat` file is a restart of SU2, text or binary; these take the attached
 * restarts in turn. All files appear or none, and no input is written over. Collective.
 */
export async function writeModel(
  paths: string | readonly string[],
  model: Model,
  options: WriteModelOptions = {},
): Promise<CellReport> {
  const all = typeof paths === 'string' ? [paths] : paths;
  const { cells, input } = model;
  checkModelOutputs(all, model);
  const orders = chooseOrders(model, options);
  const order = orders.order === 'input' ? orderOf(cells.mesh.data) : orders.order;
  const report = inspectCells(cells, { order, serendipity: orders.serendipity });
  const keepsDeck =
    (input.layout.deck ?? input.layout.remeshedDeck) !== undefined &&
    all.some((path) => formatOf(path, 'output') === input.format);
  const ofInput = (model.isResumed ? input.file.data : cells.mesh.data).notes ?? [];
  const isMoot = ({ kind, code }: Note): boolean =>
    (all.length === 0 && kind === 'loss') || (keepsDeck && code.startsWith('deck-'));
  const notes = [...ofInput.filter((note) => !isMoot(note)), ...report.notes];
  await writeAllOrNone(cells.communicator, async () => {
    await writeFiles(all, model, orders, { ...options, onNote: (note) => notes.push(note) });
    if (options.strict) enforceStrict(notes);
  });
  distinctNotes(notes).forEach((note) => listenerOf(options.onNote, cells.communicator)(note));
  return report;
}
