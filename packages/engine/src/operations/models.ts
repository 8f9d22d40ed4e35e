// A solver's loop through its files. The table loads this module on first use.
import { adaptModel, openModel, remeshModel, writeModel, type Model } from '@coppice/adapt';
import { Handle } from '../operation.js';
import { operation, type Operations } from './define.js';
import { fieldValue } from './fields.js';
import { MESH_OPTIONS, meshOptions } from './mesh-options.js';
import { cellsHandle, handleOf } from './objects.js';
import {
  either,
  flag,
  isText,
  listOf,
  numbers,
  oneOf,
  options,
  real,
  reals,
  sized,
  text,
  whole,
} from './parameters.js';
import { METRIC_OPTIONS } from './remeshing.js';

const aModel = handleOf<Model>('model');
const modelHandle = (model: Model): Handle => new Handle('model', model, { isResumed: model.isResumed });
const texts = listOf(text);

const ADAPT_OPTIONS = options({
  field: text,
  criterion: oneOf('hessian', 'gradient'),
  indicator: text,
  marks: sized(numbers, 'cells', ({ model }) => (model as Model).cells.cellCount, 1),
  targetCells: real,
  doerfler: real,
  fraction: real,
  where: texts,
  coarsenWhere: texts,
  level: whole,
  maxLevel: whole,
  outputs: texts,
  hanging: oneOf('transition', 'equations', 'polyhedra', 'keep'),
  transition: text,
  directional: flag,
});

const REMESH_OPTIONS = {
  ...METRIC_OPTIONS,
  ...options({ metric: listOf(either(isText, text, reals)), size: texts, field: texts, outputs: texts }),
  ...options({ moveOnly: flag, passes: whole }),
  geometry: MESH_OPTIONS.geometry,
  periodic: MESH_OPTIONS.periodic,
};

const WRITE_OPTIONS = options({
  order: oneOf(1, 2),
  serendipity: flag,
  mshVersion: oneOf('4.1', '2.2'),
  wedgeOrder: oneOf('9.6', '9.7'),
  strict: flag,
});

export const MODEL_OPERATIONS: Operations = {
  openModel: operation(
    { path: text, ...options({ data: texts, step: whole }), ...MESH_OPTIONS },
    async ({ path, data, step, ...rest }, context) =>
      modelHandle(await openModel(path, { ...(await meshOptions(rest, context)), data, step, ...context })),
  ),
  adaptModel: operation({ model: aModel, ...ADAPT_OPTIONS }, ({ model, ...rest }, { onNote }) =>
    modelHandle(adaptModel(model, { ...rest, onNote })),
  ),
  remeshModel: operation({ model: aModel, ...REMESH_OPTIONS }, async ({ model, ...rest }, { onNote }) => {
    const result = await remeshModel(model, { ...rest, onNote });
    return { model: modelHandle(result.model), report: result.report };
  }),
  writeModel: operation({ paths: texts, model: aModel, ...WRITE_OPTIONS }, ({ paths, model, ...rest }, { onNote }) =>
    writeModel(paths, model, { ...rest, onNote }),
  ),
  modelCells: operation({ model: aModel }, ({ model }) => cellsHandle(model.cells)),
  modelFields: operation({ model: aModel }, ({ model }) => model.fields.map((field) => fieldValue(field, model.cells))),
};
