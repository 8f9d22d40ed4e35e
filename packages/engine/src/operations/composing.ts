// Coarse meshes made of others. The table loads this module on first use.
import { extractRegion, extrude, mergeMeshes, meshOfCells, revolve, transformMesh } from '@coppice/compose';
import type { CoarseMesh, MeshData } from '@coppice/facade';
import { operation, type Operations } from './define.js';
import { fieldOfAnyType } from './fields.js';
import { dataOf, meshDataValue, meshOrArrays } from './mesh-data.js';
import { someCells } from './objects.js';
import {
  either,
  isNumber,
  isText,
  listOf,
  numbers,
  oneOf,
  optional,
  options,
  real,
  sized,
  text,
  vector,
  whole,
} from './parameters.js';

const order = optional(oneOf(1, 2));
const SWEEP = {
  mesh: meshOrArrays,
  order,
  ...options({ layers: either(isNumber, whole, vector), growth: real, first: real }),
};
const TURN = options({ axis: vector, about: vector, vectors: listOf(text) });
const perTree = sized(numbers, 'cells', ({ mesh }) => dataOf(mesh as CoarseMesh | MeshData).shapes.length, 1);

export const COMPOSING_OPERATIONS: Operations = {
  /** With `names`, each part becomes a region too. */
  mergeMeshes: operation(
    {
      parts: listOf(meshOrArrays),
      ...options({ names: listOf(text), tolerance: real, innerFaces: oneOf('keep', 'drop') }),
    },
    ({ parts, names, ...rest }, { onNote }) => {
      const given = names === undefined ? parts : Object.fromEntries(parts.map((part, i) => [names[i] ?? i, part]));
      return meshDataValue(mergeMeshes(given, { ...rest, onNote }));
    },
  ),
  transformMesh: operation(
    {
      mesh: meshOrArrays,
      ...options({ scale: either(isNumber, real, vector), mirror: vector, rotate: real, translate: vector }),
      ...TURN,
    },
    ({ mesh, ...rest }, { onNote }) => meshDataValue(transformMesh(mesh, { ...rest, onNote })),
  ),
  extrude: operation({ ...SWEEP, by: vector }, ({ mesh, by, ...rest }, { onNote }) =>
    meshDataValue(extrude(mesh, by, { ...rest, onNote })),
  ),
  revolve: operation({ ...SWEEP, degrees: real, ...TURN }, ({ mesh, degrees, ...rest }, { onNote }) =>
    meshDataValue(revolve(mesh, degrees, { ...rest, onNote })),
  ),
  /** `keep` is a region's name, or a yes or a no for each cell. */
  extractRegion: operation({ mesh: meshOrArrays, keep: either(isText, text, perTree) }, ({ mesh, keep }, { onNote }) =>
    meshDataValue(extractRegion(mesh, typeof keep === 'string' ? keep : ({ index }) => keep[index] !== 0, { onNote })),
  ),
  meshOfCells: operation(
    { cells: someCells, order, fields: optional(listOf(fieldOfAnyType)) },
    ({ cells, ...rest }, { onNote }) => meshDataValue(meshOfCells(cells, { ...rest, onNote })),
  ),
};
