import type { Communicator } from '@coppice/facade';
import { VARIABLES } from './gas.js';
import type { GasFlow } from './gas-flow.js';
import type { Grid } from './grid.js';

/** A number for a cell, given its centroid. */
type CellValue = (cell: number, x: number, y: number, z: number) => number;

/** The integral over all ranks' cells. Kahan's summation keeps its rounding far below what conservation allows. Collective. */
export function integrate({ cells, volumes, centroids }: Grid, value: CellValue): number {
  let sum = 0;
  let lost = 0;
  for (let cell = 0, at = 0; cell < volumes.length; cell++, at += 3) {
    const term = volumes[cell]! * value(cell, centroids[at]!, centroids[at + 1]!, centroids[at + 2]!) - lost;
    const next = sum + term;
    lost = next - sum - term;
    sum = next;
  }
  return cells.communicator.allReduce(Float64Array.of(sum), 'sum')[0]!;
}

/** The mean over all ranks' cells, by volume. Collective. */
export function average(grid: Grid, value: CellValue): number {
  return integrate(grid, value) / integrate(grid, () => 1);
}

/** The mean distance of the density from an exact one. Collective. */
export function densityError({ grid, primitive }: GasFlow, exact: (x: number, y: number, z: number) => number): number {
  return average(grid, (cell, x, y, z) => Math.abs(primitive[VARIABLES * cell]! - exact(x, y, z)));
}

/** A point between two cells at which a variable passes a threshold. */
export interface Crossing {
  readonly point: readonly [number, number, number];
  /** From the centroid with the higher value to the other. */
  readonly downhill: readonly [number, number, number];
  readonly area: number;
}

/** The crossings trace a shock more finely than the cells do. Each is found by one rank only. */
export function findCrossings({ grid, primitive }: GasFlow, variable: number, threshold: number): Crossing[] {
  const { faces, centroids, cells } = grid;
  const crossings: Crossing[] = [];
  for (let face = 0; face < faces.count; face++) {
    const [a, b] = [faces.cell[face]!, faces.neighbour[face]!];
    if (b < 0 || a >= cells.cellCount) continue;
    const [here, there] = [primitive[VARIABLES * a + variable]!, primitive[VARIABLES * b + variable]!];
    if (here > threshold === there > threshold) continue;
    const along = (axis: number): number => centroids[3 * b + axis]! - centroids[3 * a + axis]!;
    const at = (axis: number): number => centroids[3 * a + axis]! + (along(axis) * (threshold - here)) / (there - here);
    const sign = Math.sign(here - there);
    const downhill = [sign * along(0), sign * along(1), sign * along(2)] as const;
    crossings.push({ point: [at(0), at(1), at(2)], downhill, area: faces.area[face]! });
  }
  return crossings;
}

/** Fits a sum of terms to samples from all ranks, by weighted least squares. */
export class Fit {
  /** The normal equations, each row with its right side last. */
  private readonly sums: Float64Array;

  constructor(private readonly size: number) {
    this.sums = new Float64Array(size * (size + 1));
  }

  add(terms: readonly number[], value: number, weight: number): void {
    const row = [...terms, value];
    terms.forEach((term, i) => row.forEach((other, j) => (this.sums[i * row.length + j]! += weight * term * other)));
  }

  /** The factor of each term, or null if the samples are too few to tell. Collective. */
  solve(communicator: Communicator): number[] | null {
    const { size } = this;
    const sums = communicator.allReduce(this.sums, 'sum');
    const rows = Array.from({ length: size }, (_, i) => sums.slice(i * (size + 1), (i + 1) * (size + 1)));
    for (const [i, pivot] of rows.entries()) {
      if (!(pivot[i]! > 1e-10 * sums[i * (size + 2)]!)) return null;
      for (const row of rows) {
        const factor = row === pivot ? 0 : row[i]! / pivot[i]!;
        for (let j = i; j <= size; j++) row[j]! -= factor * pivot[j]!;
      }
    }
    return rows.map((row, i) => row[size]! / row[i]!);
  }
}
