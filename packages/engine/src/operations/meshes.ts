// Coarse meshes.
import { createMesh, cylinder, inspectMesh, readMesh, readMeshData, readSurface } from '@coppice/facade';
import { InputError, SHAPES, smooth, sphere, splitLayers, surface } from '@coppice/facade';
import type { GeometryOption, GeometrySource, MeshOptions, PeriodicMap, RoundSurface } from '@coppice/facade';
import { meshFromBlocks } from '@coppice/io';
import type { Context } from '../operation.js';
import { operation, type Operations } from './define.js';
import { dataOf, meshDataValue, meshOrArrays } from './mesh-data.js';
import { aMesh, meshHandle, rows } from './objects.js';
import { either, flag, integers, isText, listOf, oneOf, optional, options, points, real } from './parameters.js';
import { record, text, vector, whole, wrongType, type Checked, type Parameter } from './parameters.js';
import { pluginOption, plugins } from './plugins.js';

export const shapeName = oneOf(...SHAPES.map(({ name }) => name));
const axis = oneOf('x', 'y', 'z');
const direction = either(isText, axis, vector);
const hasKey = (key: string) => (value: unknown) => key in Object(value);

const periodicMap: Parameter<PeriodicMap> = either(
  isText,
  axis,
  either(
    hasKey('translation'),
    record({ translation: vector }),
    record({ rotation: direction, angle: real, point: optional(vector) }),
  ),
);

const periodic: Parameter<PeriodicMap[] | false> = (value, name, earlier) => {
  if (value === true) wrongType(name, value, 'the sides to join, such as "x", or false');
  return value === false ? false : listOf(periodicMap)(value, name, earlier);
};

const surfaceOf =
  <P extends Record<string, Parameter<unknown>>>(parameters: P, make: (given: Checked<P>) => GeometrySource) =>
  (value: unknown, name: string) =>
    make(record(parameters)(value, name, {}));

const SURFACES = {
  cylinder: surfaceOf(options({ axis: direction, point: vector, radius: real, group: text }), cylinder),
  sphere: surfaceOf(options({ centre: vector, radius: real, group: text }), sphere),
  smooth: surfaceOf(options({ group: text, angle: real }), smooth),
  surface: surfaceOf({ triangles: points, ...options({ group: text, angle: real }) }, ({ triangles, ...rest }) =>
    surface(triangles, rest),
  ),
};

/** `{ kind, ... }`: one of `SURFACES`, and its options. */
const oneSurface: Parameter<GeometrySource> = (value, name) => {
  const { kind, ...rest } = Object(value);
  if (kind === undefined) wrongType(name, value, 'made by cylinder, sphere, smooth or surface');
  return SURFACES[oneOf('cylinder', 'sphere', 'smooth', 'surface')(kind, `${name}.kind`, {})](rest, name);
};

const geometry: Parameter<GeometryOption> = (value, name, earlier) => {
  if (value === false) return false;
  const surfaces = listOf(oneSurface)(value, name, earlier);
  if (surfaces.length === 1) return surfaces[0]!;
  if (surfaces.every(({ description }) => 'kind' in description! && /cylinder|sphere/.test(description.kind)))
    return surfaces as RoundSurface[];
  throw new InputError(`${name} may list only cylinders and spheres.`);
};

const layers = either(isText, text, listOf(text));

/** `schemeOfTree` has a name or nil for each tree. */
export const MESH_OPTIONS = {
  plugins,
  ...options({ schemes: listOf(text), schemeOfTree: listOf(optional(text)), geometry, layers }),
  ...options({ periodic, tetOrder: oneOf('best', 'given') }),
  ...options({ lowerCells: flag, oriented: flag }),
};

export async function meshOptions(given: Checked<typeof MESH_OPTIONS>, { onNote }: Context): Promise<MeshOptions> {
  const { plugins: specifiers, schemeOfTree: names, ...rest } = given;
  const schemeOfTree = (tree: number): string | undefined => {
    if (tree < names!.length) return names![tree];
    throw new InputError(`schemeOfTree has ${names!.length} entries, but the mesh has more trees.`);
  };
  return { ...rest, onNote, ...(await pluginOption(specifiers)), ...(names && { schemeOfTree }) };
}

export const MESH_OPERATIONS: Operations = {
  readMesh: operation({ path: text, ...MESH_OPTIONS }, async ({ path, ...rest }, context) =>
    meshHandle(await readMesh(path, await meshOptions(rest, context))),
  ),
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
    { mesh: meshOrArrays, parts: whole, ...options({ layers, first: real }) },
    ({ mesh, parts, ...rest }) => meshDataValue(splitLayers(dataOf(mesh), parts, rest)),
  ),
  readSurface: operation({ path: text }, async ({ path }) => rows(await readSurface(path), 3)),
  shapes: operation({}, () =>
    SHAPES.map(({ name, id, dimension, corners, faces, edges }) => ({ name, id, dimension, corners, faces, edges })),
  ),
};
