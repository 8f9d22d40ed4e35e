import { grown } from '../arrays.js';
import type { CellSpots } from './cell-spots.js';
import type { HangingSpots } from './hanging-spots.js';

/**
 * The hanging nodes as a sparse matrix in compressed rows. Node `independentCount + r` is the sum of
 * `weights[k] * value[masters[k]]` for `rowStarts[r] <= k < rowStarts[r + 1]`. No master hangs.
 */
export interface Constraints {
  readonly rowStarts: Int32Array;
  readonly masters: Int32Array;
  readonly weights: Float64Array;
}

export const noConstraints = (): Constraints => ({
  rowStarts: new Int32Array(1),
  masters: new Int32Array(),
  weights: new Float64Array(),
});

/** Writes the rows of the hanging spots, in the order given, in terms of independent nodes. */
export function buildConstraints(
  { spots, walk }: CellSpots,
  { rows, rowOf, baseOf }: HangingSpots,
  hangingSpots: Int32Array,
  nodeOf: Int32Array,
  independentCount: number,
): Constraints {
  const resolved = new Map<number, Map<number, number>>();
  /** For the few spots that have a master that hangs too, or one master twice. */
  const resolve = (spot: number): Map<number, number> => {
    if (nodeOf[spot]! < independentCount) return new Map([[nodeOf[spot]!, 1]]);
    if (resolved.has(spot)) return resolved.get(spot)!;
    const { offsets, weights } = rows[rowOf[spot]!]!;
    const sum = new Map<number, number>();
    offsets.forEach((offset, i) => {
      for (const [node, weight] of resolve(spots[baseOf[spot]! + offset]!))
        sum.set(node, (sum.get(node) ?? 0) + weight * weights[i]!);
    });
    resolved.set(spot, sum);
    return sum;
  };

  const rowStarts = new Int32Array(hangingSpots.length + 1);
  let capacity = 0;
  for (let row = 0; row < hangingSpots.length; row++) capacity += rows[rowOf[hangingSpots[row]!]!]!.offsets.length;
  let masters = new Int32Array(Math.ceil(1.25 * capacity));
  let weights = new Float64Array(masters.length);
  // A leaf that reaches from a periodic side to its image has one node in two places.
  const lastRowOf = walk.table.mesh.periodic ? new Int32Array(independentCount).fill(-1) : undefined;
  let end = 0;
  for (let row = 0; row < hangingSpots.length; row++) {
    const spot = hangingSpots[row]!;
    const own = rows[rowOf[spot]!]!;
    let chained = false;
    for (let i = 0; i < own.offsets.length; i++)
      chained ||= nodeOf[spots[baseOf[spot]! + own.offsets[i]!]!]! >= independentCount;
    for (let i = 0; lastRowOf !== undefined && !chained && i < own.offsets.length; i++) {
      const master = nodeOf[spots[baseOf[spot]! + own.offsets[i]!]!]!;
      chained = lastRowOf[master] === row;
      lastRowOf[master] = row;
    }
    const needed = end + (chained ? resolve(spot).size : own.offsets.length);
    if (needed > masters.length) [masters, weights] = [grown(masters, needed), grown(weights, needed)];
    if (chained) {
      for (const [node, weight] of resolve(spot)) [masters[end], weights[end++]] = [node, weight];
    } else {
      for (let i = 0; i < own.offsets.length; i++, end++) {
        masters[end] = nodeOf[spots[baseOf[spot]! + own.offsets[i]!]!]!;
        weights[end] = own.weights[i]!;
      }
    }
    rowStarts[row + 1] = end;
  }
  return { rowStarts, masters: masters.subarray(0, end), weights: weights.subarray(0, end) };
}
