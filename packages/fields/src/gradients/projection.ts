import { accumulate, type Nodes } from '@coppice/kernel';

/** The iteration ends when the residual is this share of its first size, or rounding beside the function itself. */
const [REDUCTION, ROUNDING] = [1e-8, 1e-14];
/** Scaled by its diagonal, a mass matrix has a condition number that no mesh changes. So this is never reached. */
const MOST_ITERATIONS = 300;

/** Fits continuous values at nodes of order 1 to a function that is given at Gauss points, with `width` components. */
export class NodeProjection {
  /** Each cell's mass matrix, from `massStarts[cell]` on. */
  private readonly masses: Float64Array;
  private readonly massStarts: Int32Array;
  /** At each node, the integral of its basis function times the given one. */
  private readonly loads: Float64Array;
  /** For each cell, the integrals of the components, and then its volume. */
  private readonly integrals: Float64Array;

  constructor(
    private readonly nodes: Nodes,
    private readonly width: number,
  ) {
    const { cellStarts, cells, count } = nodes;
    this.massStarts = cellStarts.map((start, i) => (i === 0 ? 0 : (start - cellStarts[i - 1]!) ** 2));
    this.masses = new Float64Array(accumulate(this.massStarts));
    this.loads = new Float64Array(width * count);
    this.integrals = new Float64Array((width + 1) * cells.cellCount);
  }

  /** Takes up one Gauss point of a cell, at which its nodes' basis functions have these `shares`. */
  add(cell: number, shares: Float64Array, volume: number, values: Float64Array): void {
    const { masses, loads, integrals, width } = this;
    const { cellStarts, cellNodes } = this.nodes;
    for (let row = 0, entry = this.massStarts[cell]!; row < shares.length; row++) {
      const weight = volume * shares[row]!;
      for (let column = 0; column < shares.length; column++) masses[entry++]! += weight * shares[column]!;
      for (let i = 0, at = width * cellNodes[cellStarts[cell]! + row]!; i < width; i++)
        loads[at + i]! += weight * values[i]!;
    }
    for (let i = 0; i < width; i++) integrals[(width + 1) * cell + i]! += volume * values[i]!;
    integrals[(width + 1) * cell + width]! += volume;
  }

  /** The mean over the cells around each node. Venditti 1998, Eq. 4.10. Collective. */
  average(): Float64Array {
    const { nodes, integrals, width } = this;
    const { cellStarts, cellNodes } = nodes;
    const sums = new Float64Array((width + 1) * nodes.count);
    for (let cell = 0; cell < nodes.cells.cellCount; cell++) {
      for (let entry = cellStarts[cell]!; entry < cellStarts[cell + 1]!; entry++)
        for (let i = 0; i <= width; i++)
          sums[(width + 1) * cellNodes[entry]! + i]! += integrals[(width + 1) * cell + i]!;
    }
    nodes.sum(sums);
    const means = new Float64Array(width * nodes.count);
    for (let node = 0, at = 0; node < nodes.independentCount; node++, at += width + 1)
      for (let i = 0; i < width; i++) means[width * node + i] = sums[at + i]! / sums[at + width]!;
    nodes.constrain(means);
    return means;
  }

  /** The best fit in L2, by conjugate gradients from the average. Venditti 1998, Eqs. 4.2 to 4.9. Collective. */
  project(): Float64Array {
    const values = this.average();
    const { length } = values;
    const [product, scaled, direction] = [new Float64Array(length), new Float64Array(length), new Float64Array(length)];
    const rowSums = this.timesMass(new Float64Array(length).fill(1), new Float64Array(length));
    const residual = this.gather(this.loads.slice());
    const floor = ROUNDING ** 2 * this.inner(residual, values);
    this.timesMass(values, product);
    const free = this.width * this.nodes.independentCount;
    for (let i = 0; i < free; i++) residual[i]! -= product[i]!;
    for (let iteration = 0, first = 0, last = Infinity; iteration < MOST_ITERATIONS; iteration++) {
      for (let i = 0; i < free; i++) scaled[i] = residual[i]! / rowSums[i]!;
      const size = this.inner(residual, scaled);
      if (iteration === 0) first = size;
      if (!(size > Math.max(floor, REDUCTION ** 2 * first))) break;
      for (let i = 0; i < free; i++) direction[i] = scaled[i]! + (size / last) * direction[i]!;
      last = size;
      this.nodes.constrain(direction);
      const step = size / this.inner(direction, this.timesMass(direction, product));
      for (let i = 0; i < length; i++) {
        values[i]! += step * direction[i]!;
        residual[i]! -= step * product[i]!;
      }
    }
    return values;
  }

  private inner(a: Float64Array, b: Float64Array): number {
    let sum = 0;
    for (let i = 0; i < this.width * this.nodes.ownedCount; i++) sum += a[i]! * b[i]!;
    return this.nodes.cells.communicator.allReduce(Float64Array.of(sum), 'sum')[0]!;
  }

  private timesMass(values: Float64Array, out: Float64Array): Float64Array {
    const { masses, width } = this;
    const { cellStarts, cellNodes, cells } = this.nodes;
    out.fill(0);
    for (let cell = 0, entry = 0; cell < cells.cellCount; cell++) {
      const first = cellStarts[cell]!;
      const end = cellStarts[cell + 1]!;
      for (let row = first; row < end; row++) {
        const to = width * cellNodes[row]!;
        for (let column = first; column < end; column++) {
          const from = width * cellNodes[column]!;
          const mass = masses[entry++]!;
          for (let i = 0; i < width; i++) out[to + i]! += mass * values[from + i]!;
        }
      }
    }
    return this.gather(out);
  }

  /** Passes the hanging nodes' integrals on to their masters, and adds up those of all ranks. */
  private gather(integrals: Float64Array): Float64Array {
    const { nodes, width } = this;
    const { rowStarts, masters, weights } = nodes.constraints;
    for (let row = 0; row + 1 < rowStarts.length; row++) {
      const from = width * (nodes.independentCount + row);
      for (let k = rowStarts[row]!; k < rowStarts[row + 1]!; k++)
        for (let i = 0; i < width; i++) integrals[width * masters[k]! + i]! += weights[k]! * integrals[from + i]!;
    }
    nodes.sum(integrals.fill(0, width * nodes.independentCount));
    return integrals;
  }
}
