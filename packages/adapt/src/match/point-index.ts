/** Finds the nearest of many points. It is a k-d tree kept as one permutation, in which a range's median splits it. */
export class PointIndex {
  private readonly order: Int32Array;
  private readonly axes: Uint8Array;
  private readonly query = new Float64Array(3);
  private best = -1;
  private bestSquare = 0;

  /** `points` has x, y, z of each. A point whose flag in `skipped` is set at the time of a search is not found. */
  constructor(
    private readonly points: Float64Array,
    private readonly skipped?: Uint8Array,
  ) {
    this.order = new Int32Array(points.length / 3).map((_, point) => point);
    this.axes = new Uint8Array(this.order.length);
    this.split(0, this.order.length);
  }

  /** The nearest point within `radius`, or -1. */
  nearest(x: number, y: number, z: number, radius: number): number {
    this.query[0] = x;
    this.query[1] = y;
    this.query[2] = z;
    this.best = -1;
    this.bestSquare = radius * radius;
    this.search(0, this.order.length);
    return this.best;
  }

  private search(from: number, to: number): void {
    if (from >= to) return;
    const { points, query } = this;
    const middle = (from + to) >> 1;
    const point = this.order[middle]!;
    let square = 0;
    for (let axis = 0; axis < 3; axis++) square += (points[3 * point + axis]! - query[axis]!) ** 2;
    const isNearer = square < this.bestSquare || (square === this.bestSquare && (this.best < 0 || point < this.best));
    if (isNearer && !this.skipped?.[point]) {
      this.best = point;
      this.bestSquare = square;
    }
    const axis = this.axes[middle]!;
    const offset = query[axis]! - points[3 * point + axis]!;
    if (offset < 0) this.search(from, middle);
    else this.search(middle + 1, to);
    if (offset * offset > this.bestSquare) return;
    if (offset < 0) this.search(middle + 1, to);
    else this.search(from, middle);
  }

  private split(from: number, to: number): void {
    if (to - from < 2) return;
    const middle = (from + to) >> 1;
    this.select(from, to - 1, middle, (this.axes[middle] = this.widestAxis(from, to)));
    this.split(from, middle);
    this.split(middle + 1, to);
  }

  private widestAxis(from: number, to: number): number {
    let widest = 0;
    for (let axis = 0, most = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = from; at < to; at++) {
        const value = this.points[3 * this.order[at]! + axis]!;
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
      if (high - low <= most) continue;
      most = high - low;
      widest = axis;
    }
    return widest;
  }

  /** Hoare's selection: puts at `place` the point that belongs there along the axis. */
  private select(low: number, high: number, place: number, axis: number): void {
    const { order, points } = this;
    while (low < high) {
      const pivot = points[3 * order[place]! + axis]!;
      let up = low;
      let down = high;
      while (up <= down) {
        while (points[3 * order[up]! + axis]! < pivot) up++;
        while (points[3 * order[down]! + axis]! > pivot) down--;
        if (up > down) break;
        const swapped = order[up]!;
        order[up++] = order[down]!;
        order[down--] = swapped;
      }
      if (down < place) low = up;
      if (place < up) high = down;
    }
  }
}
