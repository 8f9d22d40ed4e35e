// How a coarse mesh is made: its schemes, periodic sides and geometry.
import {
  cylinder,
  InputError,
  smooth,
  sphere,
  surface,
  type GeometryOption,
  type GeometrySource,
  type MeshOptions,
  type PeriodicMap,
  type RoundSurface,
} from '@coppice/facade';
import type { Context } from '../operation.js';
import {
  either,
  flag,
  isText,
  listOf,
  oneOf,
  optional,
  options,
  points,
  real,
  record,
  text,
  vector,
  wrongType,
  type Checked,
  type Parameter,
} from './parameters.js';
import { pluginOption, plugins } from './plugins.js';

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

export const layers = either(isText, text, listOf(text));

/** `schemeOfTree` has a name or nil for each tree. */
export const MESH_OPTIONS = {
  plugins,
  ...options({ schemes: listOf(text), schemeOfTree: listOf(optional(text)), geometry, layers }),
  ...options({ periodic, tetOrder: oneOf('best', 'given'), lowerCells: flag, oriented: flag }),
};

export async function meshOptions(given: Checked<typeof MESH_OPTIONS>, { onNote }: Context): Promise<MeshOptions> {
  const { plugins: specifiers, schemeOfTree: names, ...rest } = given;
  const schemeOfTree = (tree: number): string | undefined => {
    if (tree < names!.length) return names![tree];
    throw new InputError(`schemeOfTree has ${names!.length} entries, but the mesh has more trees.`);
  };
  return { ...rest, onNote, ...(await pluginOption(specifiers)), ...(names && { schemeOfTree }) };
}
