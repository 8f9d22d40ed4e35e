import { SHAPES, lagrangeBasis } from '@coppice/scheme';
import type { CellCursor } from '../../leaves/cell-cursor.js';
import { LeafWalk } from '../../leaves/leaves.js';
import type { Cells } from '../leaf-cells.js';
import type { CornerLists } from './node-ids.js';

interface CellNodes extends CornerLists {
  readonly count: number;
  readonly order: number;
  readonly use: 'solver' | 'file';
}

/** The first place from `at` on whose node is not known, or else the end. */
function nextUnknown(cellNodes: Int32Array, at: number, known: Uint8Array): number {
  while (at < cellNodes.length && known[cellNodes[at]!] === 1) at++;
  return at;
}

/** The last of the ranges from `index` on that starts at or before `at`. */
function rangeOf(starts: Int32Array, index: number, at: number): number {
  while (starts[index + 1]! <= at) index++;
  return index;
}

/** x, y, z of each node, where its first cell has it. Most cells have no new node, and are passed over. */
export function placeNodes({ leaves, leafCells }: Cells, nodes: CellNodes): Float64Array {
  const { count, order, use, cellStarts, cellNodes } = nodes;
  const coordinates = new Float64Array(3 * count);
  const known = new Uint8Array(count);
  const point = new Float64Array(3);
  const place = (node: number, cell: CellCursor, number: number): void => {
    let from = 3 * number;
    const isCorner = order === 1 || number < SHAPES[cell.shapeId]!.corners.length;
    let source = isCorner ? cell.corners : lagrangeBasis(cell.shapeId, order).points;
    if (!isCorner) {
      if (use === 'file') cell.truePointAt(source[from]!, source[from + 1]!, source[from + 2]!, point);
      else cell.pointAt(source[from]!, source[from + 1]!, source[from + 2]!, point);
      source = point;
      from = 0;
    }
    for (let axis = 0; axis < 3; axis++) coordinates[3 * node + axis] = source[from + axis]!;
    known[node] = 1;
  };
  const walk = new LeafWalk(leaves);
  let [cell, leaf] = [0, 0];
  for (let at = 0; (at = nextUnknown(cellNodes, at, known)) < cellNodes.length;) {
    cell = rangeOf(cellStarts, cell, at);
    leaf = leafCells === undefined ? cell : rangeOf(leafCells.firstCells, leaf, cell);
    const cursor = walk.to(leaf);
    leafCells?.focus(cursor, leaf, cell - leafCells.firstCells[leaf]!);
    place(cellNodes[at]!, cursor, at - cellStarts[cell]!);
  }
  return coordinates;
}
