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
  // Pages that are never touched cost nothing, so a generous guess spares a pass.
  const longest = rows.reduce((most, { offsets }) => Math.max(most, offsets.length), 0);
  let masters = new Int32Array(hangingSpots.length * Math.min(longest, 9));
  let weights = new Float64Array(masters.length);
  // A leaf that reaches from a periodic side to its image has one node in two places.
  const lastRowOf = walk.table.mesh.periodic ? new Int32Array(independentCount).fill(-1) : undefined;
  let end = 0;
  for (let row = 0; row < hangingSpots.length; row++) {
    const spot = hangingSpots[row]!;
    const { offsets, weights: own } = rows[rowOf[spot]!]!;
    const base = baseOf[spot]!;
    if (end + offsets.length > masters.length)
      [masters, weights] = [grown(masters, end + longest), grown(weights, end + longest)];
    let isPlain = true;
    for (let i = 0; i < offsets.length; i++) {
      const master = nodeOf[spots[base + offsets[i]!]!]!;
      masters[end + i] = master;
      weights[end + i] = own[i]!;
      if (master >= independentCount || lastRowOf?.[master] === row) isPlain = false;
      else if (lastRowOf !== undefined) lastRowOf[master] = row;
    }
    if (isPlain) end += offsets.length;
    else {
      const needed = end + resolve(spot).size;
      if (needed > masters.length) [masters, weights] = [grown(masters, needed), grown(weights, needed)];
      for (const [node, weight] of resolve(spot)) [masters[end], weights[end++]] = [node, weight];
    }
    rowStarts[row + 1] = end;
  }
  return { rowStarts, masters: masters.subarray(0, end), weights: weights.subarray(0, end) };
}
