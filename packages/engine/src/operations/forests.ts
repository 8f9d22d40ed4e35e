// The verbs that make one forest, or view of a forest, from another.
import {
  cellExpression,
  finishCells,
  InputError,
  nearSurface,
  refineBy,
  uniform,
  type CellMesh,
  type CellTest,
  type DirectionalMesh,
  type Forest,
  type NumberArray,
} from '@coppice/facade';
import { operation, type Operations } from './define.js';
import { aDirectionalMesh, aForest, aMesh, cellsHandle, handleOf, meshHandle, perCell, someCells } from './objects.js';
import {
  flag,
  numbers,
  oneOf,
  optional,
  options,
  points,
  record,
  sized,
  text,
  whole,
  type Parameter,
} from './parameters.js';

export const adjacency = oneOf('face', 'edge', 'corner');
export const LEVELS = options({ maxLevel: whole, minLevel: whole });
const ADAPT_OPTIONS = { ...LEVELS, ...options({ maxLeaves: whole, recursive: flag }) };

/** A number for each cell. NaN would count as a yes in one call and as a no in another. */
const marks: Parameter<NumberArray> = (value, name, earlier) => {
  const values = perCell(value, name, earlier);
  const isReal = values instanceof Float64Array || values instanceof Float32Array;
  if (isReal && values.includes(NaN)) throw new InputError(`${name} holds NaN, which is no mark.`);
  return values;
};

/** Marks, an expression such as 'x < 0.3', or `{ nearSurface: triangles }`. The last two are asked again of new cells. */
const test: Parameter<CellTest> = (value, name, earlier) => {
  if (typeof value === 'string') return cellExpression(value, (earlier['cells'] as CellMesh).mesh);
  if ('nearSurface' in Object(value)) return nearSurface(record({ nearSurface: points })(value, name, {}).nearSurface);
  return marks(value, name, earlier);
};

const perLeaf = sized(numbers, 'leaves', ({ forest }) => (forest as Forest).leafCount, 1);

export const FOREST_OPERATIONS: Operations = {
  uniform: operation(
    { mesh: aMesh, ...options({ level: whole, partitionMesh: flag }) },
    ({ mesh, level, ...rest }, { communicator }) => cellsHandle(uniform(mesh, level, { ...rest, communicator })),
  ),
  refine: operation({ cells: someCells, test, ...ADAPT_OPTIONS }, (args) =>
    cellsHandle(args.cells.refine(args.test, args)),
  ),
  coarsen: operation({ cells: someCells, test, ...ADAPT_OPTIONS }, (args) =>
    cellsHandle(args.cells.coarsen(args.test, args)),
  ),
  adapt: operation({ cells: someCells, marks, ...ADAPT_OPTIONS }, (args) =>
    cellsHandle(args.cells.adapt(args.marks, args)),
  ),
  refineBy: operation({ cells: someCells, marks, maxLeaves: optional(whole) }, (args) =>
    cellsHandle(refineBy(args.cells, args.marks, args)),
  ),
  balance: operation({ forest: aForest, across: optional(adjacency) }, ({ forest, across }) =>
    cellsHandle(forest.balance(across)),
  ),
  partition: operation({ forest: aForest, ...options({ weights: perLeaf, partitionMesh: flag }) }, (args) =>
    cellsHandle(args.forest.partition(args)),
  ),
  transition: operation({ forest: aForest, scheme: text }, ({ forest, scheme }) =>
    cellsHandle(forest.transition(scheme)),
  ),
  finishCells: operation(
    {
      forest: aForest,
      ...options({ balance: oneOf('face', 'edge', 'corner', 'none'), transition: text, partition: flag }),
    },
    ({ forest, ...rest }) => cellsHandle(finishCells(forest, rest)),
  ),
  split: operation(
    {
      cells: handleOf<Forest | DirectionalMesh>('forest', 'directional'),
      masks: marks,
      ...options({ merge: marks, maxLevel: whole }),
    },
    ({ cells, masks, ...rest }) => cellsHandle(cells.split(masks, rest)),
  ),
  merge: operation({ cells: aDirectionalMesh, masks: marks }, ({ cells, masks }) => cellsHandle(cells.merge(masks))),
  forestOf: operation({ cells: someCells }, ({ cells }) => cellsHandle(cells.forest)),
  meshOf: operation({ cells: someCells }, ({ cells }) => meshHandle(cells.mesh)),
};
