import type { LagrangeBasis } from './basis.js';
import { FACE_FUNCTIONS } from './reference-shape.js';

/**
 * The basis of any simplex or product of simplices, in Silvester's form. A node that lies k steps from a face takes a
 * factor that is 1 there and 0 on the k layers of nodes nearer to that face.
 */
export class ProductBasis implements LagrangeBasis {
  readonly count: number;
  private readonly faces: Float64Array;
  /** Per face and number of steps, at the current point: the factor, and its three derivatives. */
  private readonly factors: Float64Array;
  /** Where each node's factors are in `factors`. Node n has those from `starts[n]` to `starts[n + 1]`. */
  private readonly picks: Int32Array;
  private readonly starts: Int32Array;

  constructor(
    shape: number,
    private readonly order: number,
    readonly points: Float64Array,
  ) {
    const f = (this.faces = FACE_FUNCTIONS[shape]!);
    this.count = points.length / 3;
    this.factors = new Float64Array(f.length * order);
    this.starts = new Int32Array(this.count + 1);
    const picks: number[] = [];
    for (let node = 0; node < this.count; node++) {
      const [x, y, z] = points.subarray(3 * node);
      for (let at = 0; at < f.length; at += 4) {
        const steps = Math.round(order * (f[at]! + f[at + 1]! * x! + f[at + 2]! * y! + f[at + 3]! * z!));
        if (steps > 0) picks.push(at * order + 4 * (steps - 1));
      }
      this.starts[node + 1] = picks.length;
    }
    this.picks = Int32Array.from(picks);
  }

  values(xi: number, eta: number, zeta: number, out: Float64Array): void {
    const { faces: f, order, factors, picks, starts, count } = this;
    for (let at = 0, to = 0; at < f.length; at += 4) {
      const steps = order * (f[at]! + f[at + 1]! * xi + f[at + 2]! * eta + f[at + 3]! * zeta);
      let value = (factors[to] = steps);
      to += 4;
      for (let k = 1; k < order; k++, to += 4) factors[to] = value = (value * (steps - k)) / (k + 1);
    }
    for (let node = 0, pick = 0; node < count; node++) {
      let value = 1;
      for (const end = starts[node + 1]!; pick < end; pick++) value *= factors[picks[pick]!]!;
      out[node] = value + 0;
    }
  }

  gradients(xi: number, eta: number, zeta: number, out: Float64Array): void {
    const { faces: f, order, factors, picks, starts, count } = this;
    for (let at = 0, to = 0; at < f.length; at += 4) {
      const steps = order * (f[at]! + f[at + 1]! * xi + f[at + 2]! * eta + f[at + 3]! * zeta);
      for (let k = 0, value = 1, slope = 0; k < order; k++, to += 4) {
        slope = (slope * (steps - k) + value * order) / (k + 1);
        factors[to] = value = (value * (steps - k)) / (k + 1);
        for (let axis = 1; axis <= 3; axis++) factors[to + axis] = slope * f[at + axis]!;
      }
    }
    for (let node = 0, pick = 0; node < count; node++) {
      let value = 1;
      let x = 0;
      let y = 0;
      let z = 0;
      for (const end = starts[node + 1]!; pick < end; pick++) {
        const at = picks[pick]!;
        const factor = factors[at]!;
        x = x * factor + value * factors[at + 1]!;
        y = y * factor + value * factors[at + 2]!;
        z = z * factor + value * factors[at + 3]!;
        value *= factor;
      }
      out[3 * node] = x;
      out[3 * node + 1] = y;
      out[3 * node + 2] = z;
    }
  }
}
