import { solve } from '../tensor.js';
import type { Simplices } from './simplices.js';

/** A weight this far below 0 is round-off. */
const INSIDE = -1e-9;
const MAX_STEPS = 1000;

/** A frozen copy of one layer of the input, in which points are found by walking. A walk stays on its patch. */
export class Background {
  readonly size: number;
  readonly shift: number;
  readonly corners: Int32Array;
  /** After `locate`: the weights of the simplex's corners at the nearest point. */
  readonly weights = new Float64Array(5);
  private readonly seen: Int32Array;
  private search = 0;
  private readonly queue = new Int32Array(64);
  private readonly edges = new Float64Array(20);
  private readonly gram = new Float64Array(10);
  private readonly shares = new Float64Array(4);
  private readonly chosen = new Int32Array(5);

  /** `across` has, for each corner's place, the simplex beyond the opposite face, or -1 at the rim of a patch. */
  constructor(
    private readonly dimension: number,
    readonly points: Float64Array,
    layer: Simplices,
    private readonly across: Int32Array,
  ) {
    this.size = layer.size;
    this.shift = layer.shift;
    this.corners = layer.corners.slice(0, layer.end << layer.shift);
    this.seen = new Int32Array(layer.end);
  }

  /** The simplex that holds a point, or is nearest to it, looking from `start`. */
  locate(point: Float64Array, start: number): number {
    const { weights, size, shift, across, seen } = this;
    const search = ++this.search;
    let simplex = start;
    for (let step = 0; step < MAX_STEPS; step++) {
      seen[simplex] = search;
      this.project(point, simplex, (1 << size) - 1);
      let least = INSIDE;
      let onward = -1;
      let isInside = true;
      for (let i = 0; i < size; i++) {
        if (weights[i]! >= INSIDE) continue;
        isInside = false;
        const beyond = across[(simplex << shift) + i]!;
        if (beyond < 0 || seen[beyond] === search || weights[i]! >= least) continue;
        least = weights[i]!;
        onward = beyond;
      }
      if (isInside) return simplex;
      if (onward < 0) break;
      simplex = onward;
    }
    const isStartNearer = this.distance(point, start) < this.distance(point, simplex);
    return this.nearest(point, isStartNearer ? start : simplex);
  }

  /** The point of a simplex that has the current weights. */
  pointIn(simplex: number, out: Float64Array): void {
    const { dimension, points, corners, weights } = this;
    const at = simplex << this.shift;
    for (let i = 0; i < dimension; i++) {
      const base = points[dimension * corners[at]! + i]!;
      let sum = 0;
      for (let k = 1; k < this.size; k++) sum += weights[k]! * (points[dimension * corners[at + k]! + i]! - base);
      out[i] = base + sum;
    }
  }

  /** For a point outside: looks at the simplices around the nearest so far, until none of them is nearer. */
  private nearest(point: Float64Array, start: number): number {
    const { queue, seen, across, shift, size } = this;
    const search = ++this.search;
    const breadth = size * size;
    let best = (queue[0] = start);
    let least = Infinity;
    seen[start] = search;
    for (let head = 0, tail = 1; head < tail; head++) {
      const simplex = queue[head]!;
      const distance = this.distance(point, simplex);
      if (distance < least) {
        least = distance;
        best = simplex;
        tail = Math.min(tail - head, breadth >> 1);
        queue.copyWithin(0, head, head + tail);
        head = 0;
      }
      for (let i = 0; i < size && tail < breadth; i++) {
        const beyond = across[(simplex << shift) + i]!;
        if (beyond >= 0 && seen[beyond] !== search) seen[(queue[tail++] = beyond)] = search;
      }
    }
    this.distance(point, best);
    return best;
  }

  /** The squared distance to a simplex. Corners of negative weight are dropped, the worst first. */
  private distance(point: Float64Array, simplex: number): number {
    const { weights, shares } = this;
    for (let mask = (1 << this.size) - 1; ;) {
      this.project(point, simplex, mask);
      let worst = 0;
      for (let i = 1; i < this.size; i++) if (weights[i]! < weights[worst]!) worst = i;
      if (weights[worst]! >= 0) break;
      mask &= ~(1 << worst);
    }
    this.pointIn(simplex, shares);
    let sum = 0;
    for (let i = 0; i < this.dimension; i++) sum += (shares[i]! - point[i]!) ** 2;
    return sum;
  }

  /** Sets the weights of the point's foot on the plane of the corners in `mask`. */
  private project(point: Float64Array, simplex: number, mask: number): void {
    const { dimension, points, corners, weights, edges, gram, shares, chosen } = this;
    const at = simplex << this.shift;
    let count = -1;
    for (let i = 0; i < this.size; i++) {
      weights[i] = 0;
      if (mask & (1 << i)) chosen[++count] = i;
    }
    const base = dimension * corners[at + chosen[0]!]!;
    for (let k = 0, entry = 0; k < count; k++) {
      const from = dimension * corners[at + chosen[k + 1]!]!;
      let along = 0;
      for (let i = 0; i < dimension; i++)
        along += (edges[4 * k + i] = points[from + i]! - points[base + i]!) * (point[i]! - points[base + i]!);
      shares[k] = along;
      for (let j = 0; j <= k; j++) {
        let dot = 0;
        for (let i = 0; i < dimension; i++) dot += edges[4 * k + i]! * edges[4 * j + i]!;
        gram[entry++] = dot;
      }
    }
    // A sliver too flat to solve in sends the walk on through any face.
    const isSolved = solve(count, gram, shares);
    let rest = 1;
    for (let k = 0; k < count; k++) rest -= weights[chosen[k + 1]!] = isSolved ? shares[k]! : -1;
    weights[chosen[0]!] = rest;
  }
}
