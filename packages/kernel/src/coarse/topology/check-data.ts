import { SHAPES } from '@coppice/scheme';
import { cellLabel, meshError, vertexLabel } from './labels.js';
import type { MeshData } from './mesh-data.js';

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
    if (shape.dimension !== SHAPES[shapes[0]!]!.dimension) {
      const cause = `cell ${cellLabel(data, cell)} is a ${shape.name}, but cell ${cellLabel(data, 0)} is a ${SHAPES[shapes[0]!]!.name}`;
      throw meshError(data, cause, 'All cells must have one dimension');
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
  for (const { name, dimension, members } of data.groups ?? []) {
    if (dimension === SHAPES[data.shapes[0]!]!.dimension) check(`group "${name}"`, members, 'cell', data.shapes.length);
    else check(`group "${name}"`, members, 'vertex', vertexCount);
  }
  for (const pairs of data.periodic ?? []) check('a periodic map', pairs, 'vertex', vertexCount);
}
