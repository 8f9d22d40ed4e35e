import { SHAPES } from '@coppice/scheme';
import { cellLabel, meshError, vertexLabel } from './labels.js';
import { dimensionOf, isRegion, type MeshData } from './mesh-data.js';

/** The most trees in one rank's mesh. Tables with a row per tree and entity must fit 32-bit indices. */
export const MAX_TREES = 2 ** 26;

/** Refuses arrays that describe no mesh. Returns where each cell's vertices start. */
export function checkMeshData(data: MeshData): Int32Array {
  const { shapes, cellVertices, vertices } = data;
  if (shapes.length === 0) throw meshError(data, 'the mesh has no cells', 'Give at least one line, face or volume');
  if (shapes.length > MAX_TREES) {
    throw meshError(data, `the mesh has ${shapes.length} cells, and the limit is ${MAX_TREES}`, 'Start coarser');
  }
  if (vertices.length % 3 !== 0) throw meshError(data, 'the coordinates do not come in threes', 'Give x, y and z');
  const starts = new Int32Array(shapes.length + 1);
  for (let cell = 0; cell < shapes.length; cell++) {
    const shape = SHAPES[shapes[cell]!];
    if (shape === undefined || shape.dimension === 0) {
      throw meshError(data, `cell ${cellLabel(data, cell)} has no shape that can be refined`, 'Remove it');
    }
    starts[cell + 1] = starts[cell]! + shape.corners.length;
  }
  if (starts[shapes.length] !== cellVertices.length) {
    const cause = `the cells' shapes need ${starts[shapes.length]} vertices, but ${cellVertices.length} are listed`;
    throw meshError(data, cause, 'List one vertex per corner');
  }
  for (let cell = 0; cell < shapes.length; cell++) checkCorners(data, cell, starts[cell]!, starts[cell + 1]!);
  checkReferences(data);
  return starts;
}

function checkCorners(data: MeshData, cell: number, from: number, to: number): void {
  const { cellVertices, vertices } = data;
  for (let at = from; at < to; at++) {
    const vertex = cellVertices[at]!;
    if (vertex < 0 || 3 * vertex >= vertices.length) {
      throw meshError(data, `cell ${cellLabel(data, cell)} uses vertex ${vertex}, which does not exist`, 'Add it');
    }
    if (!Number.isFinite(vertices[3 * vertex]! + vertices[3 * vertex + 1]! + vertices[3 * vertex + 2]!)) {
      throw meshError(data, `vertex ${vertexLabel(data, vertex)} has a coordinate that is not finite`, 'Correct it');
    }
    for (let earlier = from; earlier < at; earlier++) {
      if (cellVertices[earlier] !== vertex) continue;
      const cause = `cell ${cellLabel(data, cell)} uses vertex ${vertexLabel(data, vertex)} twice`;
      throw meshError(data, cause, 'Give a collapsed cell its true shape');
    }
  }
}

function checkReferences(data: MeshData): void {
  const vertexCount = data.vertices.length / 3;
  const check = (what: string, indices: Int32Array, kind: string, count: number): void => {
    const stray = indices.find((index) => index < 0 || index >= count);
    if (stray !== undefined)
      throw meshError(data, `${what} names ${kind} ${stray}, which does not exist`, 'Correct it');
  };
  const meshDimension = dimensionOf(data);
  for (const group of data.groups ?? []) {
    const { name, dimension, members, owners, sizes } = group;
    const what = `group "${name}"`;
    if (isRegion(group, meshDimension)) {
      check(what, members, 'cell', data.shapes.length);
      const other = members.find((cell) => SHAPES[data.shapes[cell]!]!.dimension !== dimension);
      if (other === undefined) continue;
      const cause = `${what} has the dimension ${dimension}, but its cell ${cellLabel(data, other)} is a ${SHAPES[data.shapes[other]!]!.name}`;
      throw meshError(data, cause, 'Give each dimension a group of its own; they may have one name');
    }
    check(what, members, 'vertex', vertexCount);
    if (owners === undefined) continue;
    check(
      what,
      owners.filter((cell) => cell !== -1),
      'cell',
      data.shapes.length,
    );
    if (owners.length !== (sizes?.length ?? members.length / (dimension + 1)))
      throw meshError(data, `${what} lists ${owners.length} owners`, 'List one for each face, and -1 for none');
  }
  for (const pairs of data.periodic ?? []) check('a periodic map', pairs, 'vertex', vertexCount);
}
