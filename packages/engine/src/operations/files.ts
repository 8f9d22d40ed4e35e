// Output and checkpoints.
import { decodeCheckpoint, encodeMesh, InputError, loadCheckpoint, saveCheckpoint, TimeSeries } from '@coppice/facade';
import { writeMesh, type CellMesh, type Checkpoint, type FieldValues } from '@coppice/facade';
import { Handle, type Value } from '../operation.js';
import { operation, type Operations } from './define.js';
import { fieldOfAnyType, fieldValue } from './fields.js';
import { MESH_OPTIONS, meshOptions, pluginOption, plugins } from './meshes.js';
import { cellsHandle, handleOf, someCells } from './objects.js';
import { bytes, flag, json, listOf, oneOf, optional, options, real, text, type Parameter } from './parameters.js';

/** Fields on the argument `cells`, its leaves or its nodes. A writer goes by the count, and would take another mesh's. */
const fields: Parameter<FieldValues[]> = listOf((value, name, earlier) => {
  const [field, cells] = [fieldOfAnyType(value, name), earlier['cells'] as CellMesh];
  if (!('cells' in field) || field.cells === cells || field.cells === cells.forest) return field;
  throw new InputError(`The field "${field.name}" lies on other cells than those to be written. Transfer it first.`);
});

const WRITE_OPTIONS = options({
  fields,
  quality: flag,
  order: oneOf(1, 2, 'input'),
  serendipity: flag,
  wedgeOrder: oneOf('9.6', '9.7'),
  deck: flag,
  hanging: oneOf('equations'),
});

const CHECKPOINT_OPTIONS = { ...MESH_OPTIONS, partitionMesh: optional(flag) };

function checkpointValue({ cells, fields: saved, state }: Checkpoint): Value {
  const values = saved.map((field) => fieldValue(field, cells));
  return { cells: cellsHandle(cells), fields: values, state: JSON.stringify(state) };
}

export const FILE_OPERATIONS: Operations = {
  writeMesh: operation(
    { path: text, cells: someCells, format: optional(text), plugins, ...WRITE_OPTIONS },
    async ({ path, cells, plugins: specifiers, ...rest }, { onNote }) => {
      await writeMesh(path, cells, { ...rest, ...(await pluginOption(specifiers)), onNote });
    },
  ),
  /** The bytes of a file, on rank 0. */
  encodeMesh: operation(
    { format: text, cells: someCells, ...WRITE_OPTIONS },
    ({ format, cells, ...rest }, { onNote }) =>
      Buffer.concat(Array.from(encodeMesh(format, cells, { ...rest, onNote }), (chunk) => Buffer.from(chunk))),
  ),
  /** The path should be absolute, since the client's working directory may change between steps. */
  timeSeries: operation(
    { path: text, resume: optional(flag) },
    ({ path, ...rest }) => new Handle('series', new TimeSeries(path, rest)),
  ),
  writeStep: operation(
    { series: handleOf<TimeSeries>('series'), time: real, cells: someCells, ...WRITE_OPTIONS },
    async ({ series, time, cells, ...rest }, { onNote }) => void (await series.write(time, cells, { ...rest, onNote })),
  ),
  saveCheckpoint: operation(
    { path: text, cells: someCells, ...options({ fields, state: json }) },
    async ({ path, cells, ...contents }) => void (await saveCheckpoint(path, cells, contents)),
  ),
  loadCheckpoint: operation({ path: text, ...CHECKPOINT_OPTIONS }, async ({ path, ...rest }, context) => {
    const { communicator } = context;
    return checkpointValue(await loadCheckpoint(path, { ...(await meshOptions(rest, context)), communicator }));
  }),
  decodeCheckpoint: operation({ name: text, bytes, ...CHECKPOINT_OPTIONS }, async (args, context) => {
    const { name, bytes: content, ...rest } = args;
    const settings = { ...(await meshOptions(rest, context)), communicator: context.communicator };
    return checkpointValue(decodeCheckpoint({ name, bytes: content }, settings));
  }),
};
