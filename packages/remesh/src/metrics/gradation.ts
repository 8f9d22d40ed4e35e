import { determinant, squaredLength, tensorSize } from '../tensor.js';
import { intersect } from './algebra.js';
import type { EdgeGraph } from './edge-graph.js';

/** A tensor may exceed its bound by 2 % in size. Without slack, tensors that turn would refine each other for ever. */
const SLACK = 1.04;
const MAX_SWEEPS = 200;

/**
 * Refines a metric until sizes grow by at most `ratio` from one cell to the next (van Aken 2020). Distance is measured
 * in the metric and a tensor grows as a whole, so it keeps its stretching. Tells whether anything changed.
 */
export function grade(graph: EdgeGraph, tensors: Float64Array, ratio: number): boolean {
  const { dimension, count, starts, neighbours } = graph;
  const size = tensorSize(dimension);
  const growth = Math.log(ratio);
  const grown = new Float64Array(size);
  // The finest come first, so that most vertices are settled at their first turn.
  const density = new Float64Array(count).map((_, vertex) => determinant(dimension, tensors, vertex * size));
  const queue = new Int32Array(count).map((_, vertex) => vertex).toSorted((a, b) => density[b]! - density[a]!);
  const isQueued = new Uint8Array(count).fill(1);
  let [tail, isChanged] = [count, false];
  for (let head = 0; head < tail && head < MAX_SWEEPS * count; head++) {
    const from = queue[head % count]!;
    isQueued[from] = 0;
    for (let at = starts[from]!; at < starts[from + 1]!; at++) {
      const to = neighbours[at]!;
      const length = Math.sqrt(squaredLength(dimension, tensors, from * size, graph.edge(from, to)));
      for (let i = 0; i < size; i++) grown[i] = tensors[from * size + i]! / (1 + length * growth) ** 2;
      if (!intersect(dimension, tensors, to * size, grown, SLACK)) continue;
      isChanged = true;
      if (isQueued[to] === 0) isQueued[(queue[tail++ % count] = to)] = 1;
    }
  }
  return isChanged;
}
