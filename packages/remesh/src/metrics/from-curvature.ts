import { dimensionOf, entryOf, type MeshData } from '@coppice/kernel';
import { between, cross, dot, norm, plus, SHAPES } from '@coppice/scheme';
import { cellsAsPieces, rimOf, type Piece } from '../moving/pieces.js';
import { mapEigenvalues, setIsotropic, solve, tensorSize } from '../tensor.js';
import { addOuter, eigenvaluesOf, intersect } from './algebra.js';
import type { EdgeGraph } from './edge-graph.js';

type Vector = readonly number[];
const unit = (a: Vector): Vector => a.map((value) => value / norm(a));

/** The faces at a vertex that lie on one smooth patch, and the sum of their normals. */
interface Fan {
  readonly normals: Vector[];
  readonly ring: Set<number>;
  readonly sum: number[];
}

/** Parts the faces at a vertex into patches. The weights of the normals are exact on a sphere (Max 1999). */
function fansAt(data: MeshData, vertex: number, faces: readonly Piece[], cosine: number): Fan[] {
  const fans: Fan[] = [];
  for (const { vertices } of faces) {
    const cycle = vertices.length === 4 ? [0, 1, 3, 2].map((i) => vertices[i]!) : vertices;
    const place = cycle.indexOf(vertex);
    const [a, b] = [1, cycle.length - 1].map((step) =>
      between(data.vertices, vertex, cycle[(place + step) % cycle.length]!),
    );
    const raw = cross(a!, cycle.length === 2 ? [0, 0, 1] : b!);
    const normal = unit(raw);
    let fan = fans.find(({ normals }) => normals.some((other) => Math.abs(dot(other, normal)) > cosine));
    if (fan === undefined) fans.push((fan = { normals: [], ring: new Set(), sum: [0, 0, 0] }));
    const weight = (dot(fan.sum, raw) < 0 ? -1 : 1) / dot(a!, a!) / (cycle.length === 2 ? 1 : dot(b!, b!));
    for (let i = 0; i < 3; i++) fan.sum[i]! += weight * raw[i]!;
    fan.normals.push(normal);
    for (const other of vertices) if (other !== vertex) fan.ring.add(other);
  }
  return fans;
}

/** The second fundamental form in the axes u and v, from the quadric that fits the ring best. */
function fitQuadric(offsets: readonly Vector[], u: Vector, v: Vector, normal: Vector): Float64Array {
  const [matrix, form] = [new Float64Array(6), new Float64Array(3)];
  for (const offset of offsets) {
    const [x, y, square] = [dot(offset, u), dot(offset, v), dot(offset, offset)];
    const row = [(x * x) / 2, x * y, (y * y) / 2].map((value) => value / square);
    addOuter(3, matrix, 0, row);
    for (let i = 0; i < 3; i++) form[i]! += (row[i]! * dot(offset, normal)) / square;
  }
  // What the ring cannot tell is taken to be flat.
  for (const at of [0, 2, 5]) matrix[at]! += 1e-9;
  return solve(3, matrix, form) ? form : form.fill(0);
}

/**
 * Van Aken 2020: the sizes at which a chord leaves the surface by as much as one that spans twice `tolerance` of the
 * tightest circle. The surface is the boundary of a solid or plane mesh, or else the mesh itself. Angles are in radians.
 */
export function curvatureTensors(graph: EdgeGraph, tolerance: number, ridge: number): Float64Array {
  const { data, dimension, count, diagonal } = graph;
  const size = tensorSize(dimension);
  const flat = diagonal ** -2;
  const tensors = new Float64Array(size * count);
  for (let at = 0; at < tensors.length; at += size) setIsotropic(dimension, tensors, at, flat);
  const cells = cellsAsPieces(data);
  const top = dimensionOf(data);
  const highest = cells.filter(({ shape }) => SHAPES[shape]!.dimension === top);
  const around = new Map<number, Piece[]>();
  for (const face of top === dimension ? rimOf(highest) : top === 2 ? highest : [])
    for (const vertex of face.vertices) entryOf(around, vertex, () => []).push(face);

  const tensor = new Float64Array(6);
  for (const [vertex, faces] of around)
    for (const { ring, sum } of fansAt(data, vertex, faces, Math.cos(ridge))) {
      const normal = unit(sum);
      const u = unit(cross(normal, dimension === 2 || Math.abs(normal[2]!) < 0.7 ? [0, 0, 1] : [1, 0, 0]));
      const v = cross(normal, u);
      const form = fitQuadric(
        Array.from(ring, (other) => between(data.vertices, vertex, other)),
        u,
        v,
        normal,
      );
      mapEigenvalues(2, form, 0, Math.abs);
      const greatest = eigenvaluesOf(2, form, 0)[0]!;
      if (!(greatest * diagonal > 1e-6)) continue;
      const gap = (1 - Math.cos(tolerance)) / greatest;
      const wanted = (curvature: number): number => Math.max(flat, curvature / (4 * gap * (2 - gap * curvature)));
      mapEigenvalues(2, form, 0, wanted);
      tensor.fill(0);
      addOuter(3, tensor, 0, u, form[0]! - form[1]!);
      addOuter(3, tensor, 0, v, form[2]! - form[1]!);
      addOuter(3, tensor, 0, plus(u, v), form[1]!);
      addOuter(3, tensor, 0, normal, wanted(greatest));
      intersect(dimension, tensors, size * vertex, tensor);
    }
  return tensors;
}
