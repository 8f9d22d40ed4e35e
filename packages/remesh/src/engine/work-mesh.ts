import { grown, type IntList } from '@coppice/kernel';
import { tensorSize } from '../tensor.js';
import { Simplices } from './simplices.js';

/** The bits of `WorkMesh.pending`: the sweeps that have not seen a vertex since the cells around it changed. */
export const COLLAPSE = 1;
export const SPLIT = 2;
export const SWAP = 4;
export const SMOOTH = 8;
export const ALL_SWEEPS = 15;

/**
 * The mesh while it changes. Beside its cells it holds its *features*, the simplices of lower dimension that must stay:
 * faces on boundaries and between regions, and the ridges between those. A *patch* is a smooth piece of them.
 */
export class WorkMesh {
  /** By dimension, from 1: the features, and last the cells. */
  readonly layers: Simplices[] = [];
  readonly cells: Simplices;
  readonly tensorSize: number;
  vertexCount: number;
  tensors: Float64Array;
  /** √det of each tensor. */
  density: Float64Array;
  /** The dimension of the lowest feature that a vertex is on: how many ways it may move. */
  freedom: Uint8Array;
  pending: Uint8Array;
  /** The vertex of the input that each still is, or -1. */
  origin: Int32Array;
  /** While ranks share the work: the number that all know a vertex by, if another rank has cells at it, or else -1. */
  seam: Int32Array;
  /** By periodic motion and vertex: its image, or -1. */
  readonly images: Int32Array[] = [];
  /** By vertex: its place in the last list of `listVertices`, if it is there. */
  placeOf: Int32Array;

  /** `dimension` is that of space, with as many numbers to a point, and `top` that of the cells. */
  constructor(
    readonly dimension: number,
    readonly top: number,
    public points: Float64Array,
    cellCount: number,
  ) {
    const count = (this.vertexCount = points.length / dimension);
    for (let k = 0; k <= top; k++) this.layers.push(new Simplices(k + 1, k && count, k === top ? cellCount : 16));
    this.cells = this.layers[top]!;
    this.tensorSize = tensorSize(dimension);
    this.tensors = new Float64Array(count * this.tensorSize);
    this.density = new Float64Array(count);
    this.freedom = new Uint8Array(count).fill(top);
    this.pending = new Uint8Array(count).fill(ALL_SWEEPS);
    this.origin = new Int32Array(count).map((_, vertex) => vertex);
    this.seam = new Int32Array(count).fill(-1);
    this.placeOf = new Int32Array(count);
  }

  /** Lowering `vertexCount` takes it back. */
  addVertex(freedom: number): number {
    const vertex = this.vertexCount++;
    if (vertex === this.origin.length) {
      this.origin = grown(this.origin, vertex + 16);
      const capacity = this.origin.length;
      this.points = grown(this.points, capacity * this.dimension);
      this.tensors = grown(this.tensors, capacity * this.tensorSize);
      this.density = grown(this.density, capacity);
      this.freedom = grown(this.freedom, capacity);
      this.pending = grown(this.pending, capacity);
      this.seam = grown(this.seam, capacity);
      this.images.forEach((images, motion) => (this.images[motion] = grown(images, capacity)));
      this.placeOf = grown(this.placeOf, capacity);
      for (let k = 1; k <= this.top; k++) this.layers[k]!.reserveVertices(capacity);
    }
    this.freedom[vertex] = freedom;
    this.origin[vertex] = this.seam[vertex] = -1;
    for (let motion = 0; motion < this.images.length; motion++) this.images[motion]![vertex] = -1;
    return vertex;
  }

  /** What each vertex has: the arrays, and how many numbers of each. */
  columns(): [Float64Array | Int32Array | Uint8Array, number][] {
    const { points, tensors, density, freedom, pending, origin } = this;
    return [
      [points, this.dimension],
      [tensors, this.tensorSize],
      [density, 1],
      [freedom, 1],
      [pending, 1],
      [origin, 1],
    ];
  }

  /** Lists the vertices of some simplices, but for `a` and `b`. */
  listVertices(layer: Simplices, simplices: IntList, a: number, b: number, out: IntList): number {
    const { corners, shift, size } = layer;
    const { placeOf } = this;
    out.length = 0;
    for (let i = 0; i < simplices.length; i++)
      for (let at = simplices.values[i]! << shift, end = at + size; at < end; at++) {
        const vertex = corners[at]!;
        const place = placeOf[vertex]!;
        if (vertex === a || vertex === b || (place < out.length && out.values[place] === vertex)) continue;
        placeOf[vertex] = out.length;
        out.push(vertex);
      }
    return out.length;
  }

  /** Drops the vertices that no cell has, and numbers the rest breadth first, so that neighbours lie near in memory. */
  renumber(): void {
    const { first, next, corners, shift, size } = this.cells;
    const newIndex = new Int32Array(this.vertexCount).fill(-1);
    const queue = new Int32Array(this.vertexCount);
    let count = 0;
    for (let seed = 0, head = 0; seed < this.vertexCount; seed++) {
      if (first[seed]! < 0 || newIndex[seed]! >= 0) continue;
      queue[(newIndex[seed] = count++)] = seed;
      for (; head < count; head++)
        for (let place = first[queue[head]!]!; place >= 0; place = next[place]!)
          for (let at = (place >> shift) << shift, end = at + size; at < end; at++)
            if (newIndex[corners[at]!]! < 0) queue[(newIndex[corners[at]!] = count++)] = corners[at]!;
    }
    const order = queue.subarray(0, count);
    for (let k = 1; k <= this.top; k++) this.layers[k]!.renumber(order, newIndex);
    const scratch = new Float64Array(count);
    const permute = (values: Float64Array | Int32Array | Uint8Array, width: number): void => {
      for (let column = 0; column < width; column++) {
        for (let i = 0; i < count; i++) scratch[i] = values[order[i]! * width + column]!;
        for (let i = 0; i < count; i++) values[i * width + column] = scratch[i]!;
      }
    };
    for (const [values, width] of this.columns()) permute(values, width);
    permute(this.seam, 1);
    for (const images of this.images) {
      permute(images, 1);
      for (let i = 0; i < count; i++) images[i] = newIndex[images[i]!] ?? -1;
    }
    this.vertexCount = count;
  }
}
