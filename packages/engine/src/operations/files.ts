// Output and checkpoints.
import {
  decodeCheckpoint,
  encodeMesh,
  loadCheckpoint,
  saveCheckpoint,
  TimeSeries,
  writeMesh,
  type Checkpoint,
} from '@coppice/facade';
import { blocksOfCells } from '@coppice/io';
import { Handle, type Context, type Value } from '../operation.js';
import { operation, type Operations } from './define.js';
import { fieldOfAnyType, fieldValue } from './fields.js';
import { MESH_OPTIONS, meshOptions } from './mesh-options.js';
import { cellsHandle, handleOf, rows, someCells } from './objects.js';
import { bytes, flag, json, listOf, oneOf, optional, options, real, text } from './parameters.js';
import { pluginOption, plugins } from './plugins.js';

const fields = listOf(fieldOfAnyType);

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

function checkpointValue({ cells, fields: saved, state, polynomials = [] }: Checkpoint, { onNote }: Context): Value {
  for (const { name } of polynomials) {
    const message = `The field "${name}" has polynomials in each cell, which only coppice/fem restores. Here it has their means.`;
    onNote({ kind: 'loss', code: 'order-dropped', message });
  }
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
  /** A checkpoint's bytes, on rank 0. */
  encodeCheckpoint: operation({ cells: someCells }, ({ cells }) =>
    Buffer.concat(Array.from(encodeMesh('coppice', cells), (chunk) => Buffer.from(chunk))),
  ),
  /** This rank's cells as meshio holds them. */
  blocksOfCells: operation({ cells: someCells, ...WRITE_OPTIONS }, ({ cells, ...rest }, { onNote }) => {
    const { coordinates, ...more } = blocksOfCells(cells, { ...rest, onNote });
    return { coordinates: rows(coordinates, 3), ...more };
  }),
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
    return checkpointValue(
      await loadCheckpoint(path, { ...(await meshOptions(rest, context)), communicator }),
      context,
    );
  }),
  decodeCheckpoint: operation({ name: text, bytes, ...CHECKPOINT_OPTIONS }, async (args, context) => {
    const { name, bytes: content, ...rest } = args;
    const settings = { ...(await meshOptions(rest, context)), communicator: context.communicator };
    return checkpointValue(decodeCheckpoint({ name, bytes: content }, settings), context);
  }),
};
