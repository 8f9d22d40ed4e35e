import { IntList } from '../../arrays.js';
import type { CellCursor } from '../../leaves/cell-cursor.js';
import { forEachLeaf, type Leaves } from '../../leaves/leaves.js';
import { BOX_WORDS, DIAGONAL, KIND, diagonalStart, lengthOf, startOf } from './box.js';
import { focusOnBox, type BoxCells } from './box-cells.js';

/** Visits each pair of a source box and a target box that overlap, target by target. What they share is a box too. */
export function forEachBoxOverlap(
  leaves: Leaves,
  source: BoxCells,
  target: BoxCells,
  visit: (from: number, to: number, overlap: CellCursor) => void,
): void {
  const probe = new Float64Array(8);
  const found = new IntList();
  const shared = new Int32Array(BOX_WORDS);
  const { boxes, firstCells } = target;
  forEachLeaf(leaves, (cursor) => {
    const leaf = cursor.index;
    for (let to = firstCells[leaf]!, at = BOX_WORDS * to; to < firstCells[leaf + 1]!; to++, at += BOX_WORDS) {
      for (let measure = 0; measure <= DIAGONAL; measure++) {
        const interval = boxes[at + (measure % DIAGONAL)]!;
        probe[2 * measure] =
          measure < DIAGONAL ? startOf(interval) : diagonalStart(interval, boxes[at + 1]!, boxes[at + KIND]!);
        probe[2 * measure + 1] = probe[2 * measure]! + lengthOf(interval);
      }
      source.findBoxes(leaf, probe, found);
      for (let i = 0; i < found.length; i++) {
        const from = BOX_WORDS * found.values[i]!;
        // Of two intervals that overlap, the shorter has the larger number.
        for (let axis = 0; axis < 3; axis++) shared[axis] = Math.max(boxes[at + axis]!, source.boxes[from + axis]!);
        shared[KIND] = shared[0] === boxes[at] ? boxes[at + KIND]! : source.boxes[from + KIND]!;
        visit(found.values[i]!, to, focusOnBox(cursor, shared, 0, 0));
      }
    }
    cursor.focus(undefined);
  });
}
