import { grown } from '../../arrays.js';
import type { Row } from './node-ids.js';

/**
 * The hanging nodes as a sparse matrix in compressed rows. Node `independentCount + r` is the sum of
 * `weights[k] * value[masters[k]]` for `rowStarts[r] <= k < rowStarts[r + 1]`. No master hangs.
 */
export interface Constraints {
  readonly rowStarts: Int32Array;
  readonly masters: Int32Array;
  readonly weights: Float64Array;
}

/** How each hanging node depends on the nodes of a coarser leaf, which may hang too. */
export interface Ties {
  readonly rows: readonly Row[];
  /** By hanging node: its row, and the place in `nodes` from which that row's offsets count. */
  readonly links: Int32Array;
  /** The nodes of all cells, ghosts included. */
  readonly nodes: Int32Array;
}

/** Writes each hanging node in terms of independent ones. */
export function buildConstraints(
  { rows, links, nodes }: Ties,
  independentCount: number,
  periodic: boolean,
): Constraints {
  const resolved = new Map<number, Map<number, number>>();
  /** For the few nodes that have a master that hangs too, or one master twice. */
  const resolve = (node: number): Map<number, number> => {
    if (node < independentCount) return new Map([[node, 1]]);
    if (resolved.has(node)) return resolved.get(node)!;
    const link = 2 * (node - independentCount);
    const { offsets, weights } = rows[links[link]!]!;
    const sum = new Map<number, number>();
    offsets.forEach((offset, i) => {
      for (const [master, weight] of resolve(nodes[links[link + 1]! + offset]!))
        sum.set(master, (sum.get(master) ?? 0) + weight * weights[i]!);
    });
    resolved.set(node, sum);
    return sum;
  };

  const count = links.length / 2;
  const rowStarts = new Int32Array(count + 1);
  // Pages that are never touched cost nothing, so a generous guess spares a pass.
  const longest = rows.reduce((most, { offsets }) => Math.max(most, offsets.length), 0);
  let masters = new Int32Array(count * Math.min(longest, 9));
  let weights = new Float64Array(masters.length);
  // A leaf that reaches from a periodic side to its image has one node in two places.
  const lastRowOf = periodic ? new Int32Array(independentCount).fill(-1) : undefined;
  for (let row = 0, end = 0; row < count; rowStarts[++row] = end) {
    const { offsets, weights: own } = rows[links[2 * row]!]!;
    const base = links[2 * row + 1]!;
    if (end + offsets.length > masters.length)
      [masters, weights] = [grown(masters, end + longest), grown(weights, end + longest)];
    let isPlain = true;
    for (let i = 0; i < offsets.length; i++) {
      const master = nodes[base + offsets[i]!]!;
      masters[end + i] = master;
      weights[end + i] = own[i]!;
      if (master >= independentCount || lastRowOf?.[master] === row) isPlain = false;
      else if (lastRowOf !== undefined) lastRowOf[master] = row;
    }
    if (isPlain) {
      end += offsets.length;
      continue;
    }
    const sum = resolve(independentCount + row);
    if (end + sum.size > masters.length)
      [masters, weights] = [grown(masters, end + sum.size), grown(weights, end + sum.size)];
    for (const [master, weight] of sum) [masters[end], weights[end++]] = [master, weight];
  }
  return { rowStarts, masters: masters.subarray(0, rowStarts[count]), weights: weights.subarray(0, rowStarts[count]) };
}
