import type { MeshData } from '@coppice/kernel';
import type { Remeshed } from '../options.js';
import type { CarriedGroups } from './carried-groups.js';
import type { Model } from './model.js';
import { periodicPairs } from './periodic-sides.js';

/** Joins the remeshed simplices and the kept cells. `tensors` has the metric at the input's vertices. */
export function resultOf(model: Model, groups: CarriedGroups, tensors: Float64Array): Omit<Remeshed, 'report'> {
  const { data, mesh, kept, pinned } = model;
  const { cells, dimension, tensorSize, top } = mesh;

  // Vertices that only kept cells or groups have come after those of the simplices.
  const newVertex = new Int32Array(pinned.length).fill(-1);
  for (let vertex = 0; vertex < mesh.vertexCount; vertex++)
    if (mesh.origin[vertex]! >= 0) newVertex[mesh.origin[vertex]!] = vertex;
  let count = mesh.vertexCount;
  for (let old = 0; old < pinned.length; old++) if (pinned[old] && newVertex[old]! < 0) newVertex[old] = count++;
  const vertices = new Float64Array(3 * count).fill(data.vertices[3 * data.cellVertices[0]! + 2]!);
  const metric = new Float64Array(tensorSize * count);
  const vertexOrigins = new Int32Array(count).fill(-1);
  metric.set(mesh.tensors.subarray(0, tensorSize * mesh.vertexCount));
  for (let vertex = 0; vertex < mesh.vertexCount; vertex++)
    for (let i = 0; i < dimension; i++) vertices[3 * vertex + i] = mesh.points[dimension * vertex + i]!;
  newVertex.forEach((vertex, old) => {
    if (vertex >= 0) vertexOrigins[vertex] = old;
    if (vertex < mesh.vertexCount) return;
    vertices.set(data.vertices.subarray(3 * old, 3 * old + 3), 3 * vertex);
    metric.set(tensors.subarray(tensorSize * old, tensorSize * (old + 1)), tensorSize * vertex);
  });

  const newCell = new Int32Array(data.shapes.length).fill(-1);
  const shapes = new Uint8Array(kept.length + cells.count).fill(model.shape);
  const cellOrigins = new Int32Array(shapes.length);
  const cellVertices = new Int32Array(data.cellVertices.length + (top + 1) * (cells.count - model.cellOf.length));
  let at = 0;
  kept.forEach((old, cell) => {
    newCell[(cellOrigins[cell] = old)] = cell;
    shapes[cell] = data.shapes[old]!;
    for (const vertex of model.cornersOf(old)) cellVertices[at++] = newVertex[vertex]!;
  });
  for (let simplex = 0; simplex < cells.count; simplex++) {
    cellOrigins[kept.length + simplex] = model.cellOf[cells.host[simplex]!]!;
    // Triangles face the way that they did.
    const turn = top === 2 ? model.turned[cells.source[simplex]!]! : 0;
    for (let i = 0; i <= top; i++)
      cellVertices[at++] = cells.corners[(simplex << cells.shift) + (i < 2 ? i ^ turn : i)]!;
  }

  const periodic = periodicPairs(model, newVertex);
  const result: MeshData = {
    ...(data.source !== undefined && { source: data.source }),
    vertices,
    shapes,
    cellVertices,
    ...(data.oriented && { oriented: true }),
    ...(data.groups && { groups: groups.rebuild({ vertices: newVertex, cells: newCell, firstSimplex: kept.length }) }),
    ...(periodic && { periodic }),
  };
  return { mesh: result, metric, keptCells: kept.length, vertexOrigins, cellOrigins };
}
