// Coarse meshes.
import {
  createMesh,
  inspectMesh,
  readMesh,
  readMeshData,
  readSurface,
  SHAPES,
  splitLayers,
  type Note,
} from '@coppice/facade';
import { deferDeckNotes, meshFromBlocks } from '@coppice/io';
import { operation, type Operations } from './define.js';
import { dataOf, meshDataValue, meshOrArrays } from './mesh-data.js';
import { layers, MESH_OPTIONS, meshOptions } from './mesh-options.js';
import { aMesh, meshHandle, rows } from './objects.js';
import { either, integers, isText, listOf, oneOf, options, points, record, text, whole } from './parameters.js';
import { pluginOption, plugins } from './plugins.js';

export const shapeName = oneOf(...SHAPES.map(({ name }) => name));

export const MESH_OPERATIONS: Operations = {
  readMesh: operation({ path: text, ...MESH_OPTIONS }, async ({ path, ...rest }, context) => {
    const notes: Note[] = [];
    const mesh = await readMesh(path, { ...(await meshOptions(rest, context)), onNote: (note) => notes.push(note) });
    // Whether a deck's cards are lost depends on what is written, so the writer tells of that.
    const due = deferDeckNotes(mesh.data);
    notes.filter((note) => due.includes(note) || !mesh.data.notes?.includes(note)).forEach(context.onNote);
    return meshHandle(mesh);
  }),
  /** `source` is the name of a built-in mesh, arrays, or a mesh whose arrays are to be used. */
  createMesh: operation(
    { source: either(isText, text, meshOrArrays), ...MESH_OPTIONS },
    async ({ source, ...rest }, context) =>
      meshHandle(createMesh(typeof source === 'string' ? source : dataOf(source), await meshOptions(rest, context))),
  ),
  readMeshData: operation({ path: text, plugins }, async ({ path, plugins: specifiers }, { onNote }) => {
    const data = await readMeshData(path, await pluginOption(specifiers));
    data.notes?.forEach(onNote);
    return meshDataValue(data);
  }),
  /** A mesh as meshio holds it. */
  meshFromBlocks: operation(
    {
      source: text,
      vertices: points,
      blocks: listOf(record({ shape: shapeName, width: whole, points: integers })),
      groups: listOf(record({ name: text, ...options({ tag: whole, elements: integers, points: integers }) })),
    },
    ({ source, vertices, blocks, groups }, { onNote }) => {
      const data = meshFromBlocks(source, vertices, blocks, groups);
      data.notes?.forEach(onNote);
      return meshDataValue(data);
    },
  ),
  pluginFiles: operation({ plugins }, async (args) => {
    const files: string[] = [];
    await pluginOption(args.plugins, { onFile: (file) => files.push(file) });
    return files;
  }),
  meshData: operation({ mesh: aMesh }, ({ mesh }) => meshDataValue(mesh.data)),
  groups: operation({ mesh: aMesh }, ({ mesh }) => mesh.groups),
  schemes: operation({ mesh: aMesh }, ({ mesh }) => mesh.schemes.map(({ name }) => name)),
  inspectMesh: operation({ mesh: meshOrArrays }, ({ mesh }) => inspectMesh(dataOf(mesh))),
  splitLayers: operation(
    { mesh: meshOrArrays, parts: whole, ...options({ layers, first: whole }) },
    ({ mesh, parts, ...rest }) => meshDataValue(splitLayers(dataOf(mesh), parts, rest)),
  ),
  readSurface: operation({ path: text }, async ({ path }) => rows(await readSurface(path), 3)),
  shapes: operation({}, () =>
    SHAPES.map(({ name, id, dimension, corners, faces, edges }) => ({ name, id, dimension, corners, faces, edges })),
  ),
};
