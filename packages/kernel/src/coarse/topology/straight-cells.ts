import { SHAPES } from '@coppice/scheme';
import type { MeshData } from './mesh-data.js';
import { BoxTree, boxAround } from './box-tree.js';

/** Writes x, y, z of the vertices `list[from..to]`. */
export function gather(data: MeshData, list: ArrayLike<number>, from: number, to: number, out: Float64Array): void {
  const { vertices } = data;
  for (let at = from, i = 0; at < to; at++) {
    const vertex = 3 * list[at]!;
    out[i++] = vertices[vertex]!;
    out[i++] = vertices[vertex + 1]!;
    out[i++] = vertices[vertex + 2]!;
  }
}

export function distanceBetween(a: Float64Array, i: number, b: Float64Array, j: number): number {
  const x = a[i]! - b[j]!;
  const y = a[i + 1]! - b[j + 1]!;
  const z = a[i + 2]! - b[j + 2]!;
  return Math.sqrt(x * x + y * y + z * z);
}

/** The id of the shape of a face or an edge with this many corners. */
export function shapeWithCorners(count: number): number {
  return SHAPES.findIndex(({ corners, dimension }) => dimension < 3 && corners.length === count);
}

/** By vertex: its shortest edge that has a length, 0 if none has, or -1 if no cell uses it. */
export function localSizes(data: MeshData): Float64Array {
  const { vertices, shapes, cellVertices } = data;
  const sizes = new Float64Array(vertices.length / 3).fill(-1);
  for (let cell = 0, first = 0; cell < shapes.length; first += SHAPES[shapes[cell++]!]!.corners.length) {
    for (const edge of SHAPES[shapes[cell]!]!.edges) {
      const a = cellVertices[first + edge[0]!]!;
      const b = cellVertices[first + edge[1]!]!;
      const length = distanceBetween(vertices, 3 * a, vertices, 3 * b);
      if (sizes[a]! <= 0 || (length > 0 && length < sizes[a]!)) sizes[a] = length;
      if (sizes[b]! <= 0 || (length > 0 && length < sizes[b]!)) sizes[b] = length;
    }
  }
  return sizes;
}

/** A tree of the listed vertices. Its items are places in the list. */
export function vertexTree(data: MeshData, list: ArrayLike<number>): BoxTree {
  const boxes = new Float64Array(6 * list.length);
  const point = new Float64Array(3);
  for (let i = 0; i < list.length; i++) {
    gather(data, list, i, i + 1, point);
    boxAround(point, 1, boxes, 6 * i);
  }
  return new BoxTree(boxes);
}

/** Writes one point per row of `weights`: that combination of `count` points. */
export function combine(weights: Float64Array, points: Float64Array, count: number, out: Float64Array): void {
  for (let row = 0, at = 0; row < weights.length; row += count, at += 3) {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let i = 0; i < count; i++) {
      const weight = weights[row + i]!;
      x += weight * points[3 * i]!;
      y += weight * points[3 * i + 1]!;
      z += weight * points[3 * i + 2]!;
    }
    out[at] = x;
    out[at + 1] = y;
    out[at + 2] = z;
  }
}
