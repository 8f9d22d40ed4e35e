// A coarse mesh as arrays, in both directions. `createMesh` checks that they fit together.
import type { CoarseMesh, MeshData } from '@coppice/facade';
import { Handle, type Value } from '../operation.js';
import { aMesh, rows } from './objects.js';
import {
  bytes,
  either,
  flag,
  integers,
  listOf,
  oneOf,
  options,
  points,
  reals,
  record,
  text,
  whole,
  type Parameter,
} from './parameters.js';

const group = record({
  name: text,
  dimension: whole,
  members: integers,
  ...options({ tag: whole, ofCells: flag, sizes: bytes, oriented: flag, owners: integers }),
  ...options({ side: oneOf('positive', 'negative'), span: oneOf('all', 'boundary', 'none') }),
});

export const dataArray = record({ name: text, components: whole, values: reals });

const meshArrays: Parameter<MeshData> = record({
  vertices: points,
  shapes: bytes,
  cellVertices: integers,
  ...options({ source: text, oriented: flag, cellLabels: reals, vertexLabels: reals, groups: listOf(group) }),
  ...options({ midVertices: integers, highOrder: record({ order: whole, vertices: integers }) }),
  ...options({ periodic: listOf(integers), cellData: listOf(dataArray), pointData: listOf(dataArray) }),
});

/** A mesh that the engine holds, or arrays. */
export const meshOrArrays = either((value) => value instanceof Handle, aMesh, meshArrays);
export const dataOf = (mesh: CoarseMesh | MeshData): MeshData => ('data' in mesh ? mesh.data : mesh);

/** Only what `meshArrays` takes back. */
export function meshDataValue(data: MeshData): Value {
  const { source, shapes, cellVertices, oriented, cellLabels, vertexLabels, groups, midVertices, highOrder } = data;
  const { cellData, pointData } = data;
  const [vertices, periodic] = [rows(data.vertices, 3), data.periodic?.map((pairs) => rows(pairs, 2))];
  const optional = { source, oriented, cellLabels, vertexLabels, groups, midVertices, highOrder, periodic };
  return { vertices, shapes, cellVertices, ...optional, cellData, pointData };
}
