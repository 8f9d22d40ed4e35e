/** A polynomial on the unit cube is halved at most so often. Its bounds are then within about 1e-4 of its range. */
const MOST_HALVINGS = 6;

/** Where a polynomial of `count` coefficients is sampled: Chebyshev's points, which avoid the ends of the interval. */
export const samplePoint = (i: number, count: number): number => (1 - Math.cos(((i + 0.5) * Math.PI) / count)) / 2;

/** Entry (k, i) is Bernstein coefficient k of the polynomial that is 1 at sample i, and 0 at the other samples. */
function conversion(count: number): Float64Array {
  const matrix = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    let product = [1];
    for (let j = 0; j < count; j++) {
      if (j === i) continue;
      const root = samplePoint(j, count);
      const scale = product.length * (samplePoint(i, count) - root);
      product = [...product, 0].map(
        (own, k, all) => (k * (1 - root) * (all[k - 1] ?? 0) - (all.length - 1 - k) * root * own) / scale,
      );
    }
    product.forEach((coefficient, k) => (matrix[k * count + i] = coefficient));
  }
  return matrix;
}

/**
 * Bounds a polynomial on the unit cube from below. It lies above the least of its Bernstein coefficients, those at the
 * corners are its values there, and halving the cube closes the gap (Johnen, Remacle and Geuzaine 2013).
 */
export class BernsteinBound {
  /** Put the samples here, with the first axis running fastest. */
  readonly samples: Float64Array;
  private readonly conversions: Float64Array[];
  private readonly strides: number[];
  private readonly corners: number[];
  /** The axes along which it varies. */
  private readonly axes: number[];
  /** The coefficients of the part in hand, by the number of cuts that led to it. */
  private readonly parts: Float64Array[];
  private readonly line: Float64Array;

  /** `counts` has the degree plus 1, for each of three axes. */
  constructor(private readonly counts: readonly number[]) {
    const [u, v, w] = counts as [number, number, number];
    this.conversions = counts.map(conversion);
    this.strides = [1, u, u * v];
    this.axes = [0, 1, 2].filter((axis) => counts[axis]! > 1);
    this.corners = [0, u - 1].flatMap((i) => [0, v - 1].flatMap((j) => [0, w - 1].map((k) => i + u * (j + v * k))));
    this.parts = Array.from({ length: MOST_HALVINGS * this.axes.length + 1 }, () => new Float64Array(u * v * w));
    this.samples = this.parts[0]!;
    this.line = new Float64Array(Math.max(u, v, w));
  }

  /** Whether the sampled polynomial is above `floor` everywhere. It overwrites the samples. */
  staysAbove(floor: number): boolean {
    const { samples, line } = this;
    for (const axis of this.axes) {
      const [count, stride, matrix] = [this.counts[axis]!, this.strides[axis]!, this.conversions[axis]!];
      for (let block = 0; block < samples.length; block += count * stride) {
        for (let first = block; first < block + stride; first++) {
          for (let i = 0; i < count; i++) line[i] = samples[first + i * stride]!;
          for (let k = 0; k < count; k++) {
            let sum = 0;
            for (let i = 0; i < count; i++) sum += matrix[k * count + i]! * line[i]!;
            samples[first + k * stride] = sum;
          }
        }
      }
    }
    return this.partStaysAbove(0, floor);
  }

  private partStaysAbove(cuts: number, floor: number): boolean {
    const part = this.parts[cuts]!;
    for (const corner of this.corners) if (!(part[corner]! > floor)) return false;
    let least = Infinity;
    for (let i = 0; i < part.length; i++) if (part[i]! < least) least = part[i]!;
    if (least > floor || cuts + 1 === this.parts.length) return true;
    for (let side = 0; side < 2; side++) {
      this.halve(cuts, side);
      if (!this.partStaysAbove(cuts + 1, floor)) return false;
    }
    return true;
  }

  /** De Casteljau's algorithm, along the axes in turn. */
  private halve(cuts: number, side: number): void {
    const axis = this.axes[cuts % this.axes.length]!;
    const [count, stride, half] = [this.counts[axis]!, this.strides[axis]!, this.parts[cuts + 1]!];
    const step = side === 0 ? stride : -stride;
    half.set(this.parts[cuts]!);
    for (let block = 0; block < half.length; block += count * stride) {
      for (let first = block; first < block + stride; first++) {
        const kept = first + side * (count - 1) * stride;
        for (let round = 1; round < count; round++)
          for (let i = count - 1, at = kept + i * step; i >= round; i--, at -= step)
            half[at] = (half[at]! + half[at - step]!) / 2;
      }
    }
  }
}
