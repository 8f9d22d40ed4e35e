// The nodes of order 1 of a transition, from those of an earlier one. Only the cells near a change are worked out. But one
// new node shifts the numbers of all later ones, so the others go through a table from old nodes to new ones.
import { inSafeOrder, reused, touched, type Move } from '../../arrays.js';
import { BranchTable } from '../../tree/branch-table.js';
import { narrow } from '../../tree/narrow.js';
import type { Ghosts } from '../ghosts.js';
import { KeptCells } from '../kept-cells.js';
import { firstCellOf, type Cells } from '../leaf-cells.js';
import { TemplateCells } from '../template-cells.js';
import { cornerIds, type CornerIds } from './corner-ids.js';
import { noRows, type CornerLists } from './node-ids.js';
import { onOneRank, type NumberedNodes } from './number-nodes.js';
import { lookUp } from './numbering.js';

/** What the short way needs of earlier nodes. */
interface OldNodes extends CornerLists {
  readonly cells: Cells;
  readonly count: number;
}

/** Numbers the ids as they first come, and returns how many there are. `nodeOf` has a zero for each. */
function renumber(ids: Int32Array, nodeOf: Int32Array): number {
  let count = 0;
  for (let at = 0; at < ids.length; at++) {
    const id = ids[at]!;
    let next = nodeOf[id]!;
    if (next === 0) next = nodeOf[id] = count = (count + 1) | 0;
    ids[at] = (next - 1) | 0;
  }
  return count;
}

function addTo(values: Int32Array, shift: number): void {
  for (let at = 0; at < values.length; at++) values[at] = (values[at]! + shift) | 0;
}

/** Gives the cells in focus the old nodes where a kept one among them has those, and else ids from `oldCount` on. */
function withOldNodes(
  near: CornerIds,
  old: CornerLists,
  oldCount: number,
  pairs: Iterable<readonly [number, number, number]>,
): CornerLists {
  const idOf = new Int32Array(near.count);
  for (let id = 0; id < idOf.length; id++) idOf[id] = oldCount + id;
  const { starts, nodeIds } = near;
  for (const [cell, oldCell, count] of pairs) {
    const shift = old.cellStarts[oldCell]! - starts[cell]!;
    for (let at = starts[cell]!; at < starts[cell + count]!; at++) idOf[nodeIds[at]!] = old.cellNodes[at + shift]!;
  }
  lookUp(nodeIds.subarray(0, near.length), idOf);
  return { cellStarts: starts, cellNodes: nodeIds };
}

/** The stretches of kept cells between the far runs: the first among those in focus, the old index of it, and how many. */
function* keptInFocus(cells: Cells, kept: KeptCells, far: Int32Array): Generator<[number, number, number]> {
  let [at, skipped] = [0, 0];
  for (let run = 0; run < kept.lengths.length; run++) {
    const shift = kept.oldCells[run]! - kept.newCells[run]!;
    const end = kept.newCells[run]! + kept.cellCount(run);
    for (let cell = kept.newCells[run]!; cell < end; at += 2) {
      const stop = Math.min(end, at < far.length ? firstCellOf(cells, far[at]!) : end);
      yield [cell - skipped, cell + shift, stop - cell];
      if (stop === end) break;
      cell = firstCellOf(cells, far[at + 1]!);
      skipped += cell - stop;
    }
  }
}

/** Some cells in a row: the first of them in their source and in the result, and the same for their corners. */
interface Stretch {
  readonly source: CornerLists;
  readonly cells: Move;
  readonly corners: Move;
}

/** By turns the cells in focus, and those of a far run. */
function stretchesOf(cells: Cells, kept: KeptCells, far: Int32Array, near: CornerLists, old: CornerLists): Stretch[] {
  let [to, corner, nearCell] = [0, 0, 0];
  return Array.from({ length: far.length + 1 }, (_, at) => {
    const count = (at < far.length ? firstCellOf(cells, far[at]!) : cells.cellCount) - to;
    const run = at % 2 === 0 ? -1 : kept.runOf(far[at - 1]!, far[at - 1]!);
    const [source, from] =
      run < 0 ? [near, (nearCell += count) - count] : [old, to + kept.oldCells[run]! - kept.newCells[run]!];
    const first = source.cellStarts[from]!;
    const corners = { from: first, to: corner, count: source.cellStarts[from + count]! - first };
    corner += corners.count;
    return { source, cells: { from, to: (to += count) - count, count }, corners };
  });
}

/** Puts one of the two arrays together. The old one may lie in the same memory, so the cells in focus come last. */
function join(stretches: readonly Stretch[], what: 'cells' | 'corners', out: Int32Array): void {
  const moves = stretches.map(({ source, [what]: move }) => ({
    ...move,
    source: what === 'cells' ? source.cellStarts : source.cellNodes,
  }));
  const [near, far] = [0, 1].map((turn) => moves.filter((_, at) => at % 2 === turn));
  for (const { source, from, to, count } of [...inSafeOrder(far!), ...near!])
    out.set(source.subarray(from, from + count), to);
}

/** Undefined where there is no short way: if nodes may hang, on several ranks, or after a large change. */
export function followCorners(old: OldNodes, ghosts: Ghosts, recycled?: CornerLists): NumberedNodes | undefined {
  const { cells } = ghosts;
  const { communicator } = cells.leaves;
  const isIntact = old.cellStarts.length > 0 && old.cellNodes.length > 0;
  if (!isIntact || !(cells.leafCells instanceof TemplateCells) || communicator.size > 1) return undefined;
  // The long way refuses more corners than its indices can count.
  if (8 * cells.cellCount >= 2 ** 31) return undefined;
  const kept = KeptCells.between(old.cells, cells);
  if (kept === undefined) return undefined;
  const table = new BranchTable(cells.leaves, true);
  const far = narrow(table, kept, 0);
  if (far === undefined) return undefined;
  const cellCount = far.reduce(
    (count, leaf, at) => count + (at % 2 === 0 ? 1 : -1) * firstCellOf(cells, leaf),
    cells.cellCount,
  );
  const ids = cornerIds(ghosts, 'solver', { table, cellCount });
  if (ids === undefined) return undefined;
  const near = withOldNodes(ids, old, old.count, keptInFocus(cells, kept, far));
  const stretches = stretchesOf(cells, kept, far, near, old);

  const { to, count } = stretches.at(-1)!.corners;
  const nodes = reused(recycled?.cellNodes, to + count);
  const cellStarts = reused(recycled?.cellStarts, cells.cellCount + 1);
  join(stretches, 'corners', nodes);
  join(stretches, 'cells', cellStarts);
  for (const { cells: own, corners } of stretches)
    addTo(cellStarts.subarray(own.to, own.to + own.count), corners.to - corners.from);
  cellStarts[cells.cellCount] = nodes.length;
  const nodeCount = renumber(nodes, touched(new Int32Array(old.count + ids.count)));
  return onOneRank(communicator, nodeCount, cellStarts, { rows: noRows(), links: new Int32Array(), nodes });
}
