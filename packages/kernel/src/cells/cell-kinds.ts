import { startWalk } from '../leaves/leaves.js';
import type { Cells } from './leaf-cells.js';

/** What files say of each cell. */
export interface CellKinds {
  /** Twice the shape's id, plus 1 if the corners form a mirror image. */
  readonly kinds: Uint8Array;
  readonly levels: Uint8Array;
  readonly trees: Int32Array;
  readonly transitionTypes: Int32Array;
}

/** The same as a cursor says of each cell, but whole leaves are read off the tables. */
export function cellKinds({ leaves, leafCells, cellCount }: Cells): CellKinds {
  const { mesh } = leaves;
  const { slotType, slotIsLast, types } = mesh.tables;
  const kindOfSlot = slotType.map((type) => 2 * types[type]!.shape.id + Number(types[type]!.mirrored));
  const { mirrored } = mesh.handedness;
  const kinds = new Uint8Array(cellCount);
  const levels = new Uint8Array(cellCount);
  const trees = new Int32Array(cellCount);
  const transitionTypes = new Int32Array(cellCount);
  const cursor = startWalk(leaves);
  const { slots } = cursor;
  let cell = 0;
  /** Takes the leaves of one level that follow each other in a family, and returns the next. */
  const addSiblings = (leaf: number, level: number): number => {
    const { tree, heldTree } = cursor;
    for (let slot = slots[level]!; ; slot++) {
      const first = cell;
      if (leafCells === undefined || leafCells.isWhole(leaf)) kinds[cell++] = kindOfSlot[slot]! ^ mirrored[heldTree]!;
      else {
        slots[level] = slot;
        while (cell < leafCells.firstCells[leaf + 1]!) {
          leafCells.focus(cursor, leaf, cell - first);
          transitionTypes[cell] = cursor.transitionType;
          kinds[cell++] = 2 * cursor.shapeId + Number(cursor.mirrored);
        }
      }
      for (let each = first; each < cell; each++) {
        levels[each] = level;
        trees[each] = tree;
      }
      if (++leaf < leaves.levels.length && slotIsLast[slot] === 0 && leaves.levels[leaf] === level) continue;
      slots[level] = slot;
      return leaf;
    }
  };
  for (let leaf = 0; cell < cellCount; cursor.advance()) {
    cursor.descendTo(leaves.levels[leaf]!);
    leaf = addSiblings(leaf, cursor.level);
  }
  return { kinds, levels, trees, transitionTypes };
}
