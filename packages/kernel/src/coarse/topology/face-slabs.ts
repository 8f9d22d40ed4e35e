const MOST_SLABS = 5;
/** By corner count: the corners of a face in the order of a walk round it, and then the first again. */
const RIMS = [[], [], [], [0, 1, 2, 0], [0, 1, 3, 2, 0]];

/**
 * A face's extent along its own directions: its normal, and across each edge. The box of a long, thin face that lies
 * aslant holds a great many of its neighbours, but these slabs hold hardly any.
 */
export class FaceSlabs {
  /** For each slab: a unit vector, and the least and the greatest height along it over `origin`. */
  private readonly slabs = new Float64Array(5 * MOST_SLABS);
  private readonly origin = new Float64Array(3);
  private count = 0;

  /** Takes the shape of a face of 2 to 4 corners, with all points within `reach` above or below it. */
  enclose(corners: Float64Array, cornerCount: number, reach: number, rounding: number): void {
    const { slabs, origin } = this;
    this.count = 0;
    for (let axis = 0; axis < 3; axis++) origin[axis] = corners[axis]!;
    const last = 3 * (cornerCount - 1);
    const x = corners[last]! - corners[0]!;
    const y = corners[last + 1]! - corners[1]!;
    const z = corners[last + 2]! - corners[2]!;
    if (cornerCount === 2) {
      const isSteep = Math.abs(z) > Math.abs(x);
      this.addAcross(x, y, z, +isSteep, 0, +!isSteep);
      this.addAcross(x, y, z, slabs[0]!, slabs[1]!, slabs[2]!);
      this.addAcross(slabs[0]!, slabs[1]!, slabs[2]!, slabs[5]!, slabs[6]!, slabs[7]!);
    } else {
      this.addAcross(x, y, z, corners[6]! - corners[3]!, corners[7]! - corners[4]!, corners[8]! - corners[5]!);
      const rim = RIMS[cornerCount]!;
      for (let i = 0; i < cornerCount; i++) {
        const a = 3 * rim[i]!;
        const b = 3 * rim[i + 1]!;
        this.addAcross(
          corners[b]! - corners[a]!,
          corners[b + 1]! - corners[a + 1]!,
          corners[b + 2]! - corners[a + 2]!,
          slabs[0]!,
          slabs[1]!,
          slabs[2]!,
        );
      }
    }
    let narrowest = Infinity;
    for (let at = 0; at < 5 * this.count; at += 5) {
      let low = 0;
      let high = 0;
      for (let i = 3; i <= last; i += 3) {
        const height =
          slabs[at]! * (corners[i]! - origin[0]!) +
          slabs[at + 1]! * (corners[i + 1]! - origin[1]!) +
          slabs[at + 2]! * (corners[i + 2]! - origin[2]!);
        low = Math.min(low, height);
        high = Math.max(high, height);
      }
      slabs[at + 3] = low;
      slabs[at + 4] = high;
      if (at > 0) narrowest = Math.min(narrowest, high - low);
    }
    // The normals of a warped face lean over its edges.
    const lean = cornerCount === 2 ? 1 : Math.min(1, (4 * (slabs[4]! - slabs[3]!)) / narrowest);
    for (let at = 0; at < 5 * this.count; at += 5) {
      const margin = (at === 0 ? reach : lean * reach) + 1e-8 * (slabs[at + 4]! - slabs[at + 3]!) + rounding;
      slabs[at + 3]! -= margin;
      slabs[at + 4]! += margin;
    }
  }

  /** Whether the box at `boxes[at]` reaches into all slabs. None does if the face has no area. */
  readonly meets = (boxes: Float64Array, at: number): boolean => {
    const { slabs, origin } = this;
    for (let slab = 0; slab < 5 * this.count; slab += 5) {
      let low = 0;
      let high = 0;
      for (let axis = 0; axis < 3; axis++) {
        const a = slabs[slab + axis]! * (boxes[at + axis]! - origin[axis]!);
        const b = slabs[slab + axis]! * (boxes[at + 3 + axis]! - origin[axis]!);
        low += a < b ? a : b;
        high += a < b ? b : a;
      }
      if (!(low <= slabs[slab + 4]! && high >= slabs[slab + 3]!)) return false;
    }
    return true;
  };

  /** Adds the direction that is normal to two vectors. */
  private addAcross(x: number, y: number, z: number, u: number, v: number, w: number): void {
    const { slabs } = this;
    const at = 5 * this.count++;
    slabs[at] = y * w - z * v;
    slabs[at + 1] = z * u - x * w;
    slabs[at + 2] = x * v - y * u;
    const length = Math.sqrt(slabs[at]! ** 2 + slabs[at + 1]! ** 2 + slabs[at + 2]! ** 2);
    for (let axis = 0; axis < 3; axis++) slabs[at + axis]! /= length;
  }
}
