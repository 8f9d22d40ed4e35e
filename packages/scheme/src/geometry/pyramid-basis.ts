import type { LagrangeBasis } from './basis.js';

/** Nearer to the apex than this, a point counts as on the pyramid's axis. */
const AT_APEX = 1e-14;

/** A coordinate across the square cut at height zeta, from 0 to 1. */
function across(coordinate: number, zeta: number): number {
  return Math.abs(1 - zeta) < AT_APEX ? 0.5 : (coordinate - zeta) / (1 - zeta);
}

// One-dimensional Lagrange functions of the node at 0, 1/2 or 1.
const linear = (node: number, t: number): number => (node === 0 ? 1 - t : node === 1 ? t : 0);
const linearSlope = (node: number): number => 2 * node - 1;
const quadratic = (node: number, t: number): number =>
  node === 0 ? (1 - t) * (1 - 2 * t) : node === 1 ? t * (2 * t - 1) : 4 * t * (1 - t);
const quadraticSlope = (node: number, t: number): number => (node === 0.5 ? 4 - 8 * t : 4 * t - 3 + 2 * node);

/**
 * The rational basis of Bergot, Cohen and Duruflé (2010), which matches hexes on the base and tets on the sides.
 * With s = 1 - zeta, and B and Q the bilinear and biquadratic functions across the cut, order 1 is s B. Order 2 is
 * s (s Q - zeta B) on the base and 4 s zeta B on the edges that rise.
 */
export class PyramidBasis implements LagrangeBasis {
  readonly count: number;

  constructor(
    private readonly order: number,
    readonly points: Float64Array,
  ) {
    this.count = points.length / 3;
  }

  values(xi: number, eta: number, zeta: number, out: Float64Array): void {
    const { points, order, count } = this;
    const s = 1 - zeta;
    const u = across(xi, zeta);
    const v = across(eta, zeta);
    for (let node = 0; node < count; node++) {
      const height = points[3 * node + 2]!;
      const i = across(points[3 * node]!, height);
      const j = across(points[3 * node + 1]!, height);
      const b = linear(i, u) * linear(j, v);
      if (height === 1) out[node] = order === 1 ? zeta : zeta * (2 * zeta - 1);
      else if (order === 1) out[node] = s * b;
      else if (height > 0) out[node] = 4 * s * zeta * b;
      else out[node] = s * (s * quadratic(i, u) * quadratic(j, v) - zeta * b) + 0;
    }
  }

  gradients(xi: number, eta: number, zeta: number, out: Float64Array): void {
    const { points, order, count } = this;
    const s = 1 - zeta;
    const u = across(xi, zeta);
    const v = across(eta, zeta);
    for (let node = 0; node < count; node++) {
      const height = points[3 * node + 2]!;
      const i = across(points[3 * node]!, height);
      const j = across(points[3 * node + 1]!, height);
      // The function is s (weight B + s Q), so the 1 / s of the chain rule cancels.
      const rate = order === 1 ? 0 : height > 0 ? 4 : -1;
      const weight = order === 1 ? 1 : rate * zeta;
      let x = weight * linearSlope(i) * linear(j, v);
      let y = weight * linear(i, u) * linearSlope(j);
      let z = (s * rate - weight) * linear(i, u) * linear(j, v);
      if (height === 1) {
        z = order === 1 ? 1 : 4 * zeta - 1;
      } else if (order === 2 && height === 0) {
        x += s * quadraticSlope(i, u) * quadratic(j, v);
        y += s * quadratic(i, u) * quadraticSlope(j, v);
        z -= 2 * s * quadratic(i, u) * quadratic(j, v);
      }
      out[3 * node] = x;
      out[3 * node + 1] = y;
      out[3 * node + 2] = z + x * (u - 1) + y * (v - 1);
    }
  }
}
