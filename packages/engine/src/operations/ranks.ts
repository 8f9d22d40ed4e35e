// Data that crosses between ranks, or between forests.
import type { NumberArray } from '@coppice/facade';
import { Handle, Shaped, shapeOf, type Value } from '../operation.js';
import { operation, type Operations } from './define.js';
import { adjacency } from './forests.js';
import { aForest, perCell, someCells, someGhosts } from './objects.js';
import { checkRows, numbers, optional } from './parameters.js';

/** `values` with the rows' shape of `like`. */
function shapedLike(like: NumberArray, values: NumberArray, count: number): Value {
  const [, ...row] = shapeOf(like);
  return row.length === 0 ? values : new Shaped(values, [count, ...row]);
}

export const RANK_OPERATIONS: Operations = {
  ghosts: operation({ cells: someCells, adjacency: optional(adjacency) }, ({ cells, adjacency: across }) => {
    const ghosts = cells.ghosts(across);
    return new Handle('ghosts', { ghosts, cells }, { count: ghosts.count, cellCount: cells.cellCount });
  }),
  ghostOwners: operation({ ghosts: someGhosts }, ({ ghosts }) => ghosts.ghosts.owners()),
  ghostGlobalIndices: operation({ ghosts: someGhosts }, ({ ghosts }) => ghosts.ghosts.globalIndices()),
  /** Takes a row for each local cell, and gives one for each ghost. */
  exchange: operation({ ghosts: someGhosts, values: numbers }, ({ ghosts: { ghosts, cells }, values }) => {
    checkRows('values', values, cells.cellCount, 'cells');
    return shapedLike(values, ghosts.extend(values).subarray(values.length), ghosts.count);
  }),
  /** Takes rows to the same cells in another partition. With `sizes`, each cell has that many values. */
  moveData: operation(
    { cells: someCells, target: someCells, values: numbers, sizes: optional(perCell) },
    ({ cells, target, values, sizes }) => {
      if (sizes !== undefined) return cells.moveData(target, values, sizes);
      checkRows('values', values, cells.cellCount, 'cells');
      return shapedLike(values, cells.moveData(target, values), target.cellCount);
    },
  ),
  /** The pairs of leaves of which one holds the other, in curve order: `source` by global index, `target` by local. */
  overlay: operation({ target: aForest, source: aForest }, ({ target, source }) => {
    const overlay = target.overlay(source);
    const indices = overlay.fetch(new Float64Array(source.leafCount).map((_, leaf) => source.firstCell + leaf));
    // Each pair brings a new leaf on at least one side.
    const most = overlay.sourceCount + target.leafCount;
    const [from, to] = [new Float64Array(most), new Int32Array(most)];
    let count = 0;
    overlay.forEachPair((old, leaf) => {
      from[count] = indices[old.index]!;
      to[count++] = leaf.index;
    });
    return { source: from.subarray(0, count), target: to.subarray(0, count) };
  }),
};
