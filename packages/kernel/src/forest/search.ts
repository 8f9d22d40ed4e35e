import { CellCursor } from '../cells/cell-cursor.js';
import { FOREIGN, META, STUB, childOf } from './branch.js';
import type { NodeTable } from './node-table.js';

/** Holke 2018, Search: offers each element that holds local leaves, top down and in curve order. False prunes. */
export function searchTable(table: NodeTable, match: (element: CellCursor, isLeaf: boolean) => boolean): void {
  const { words, tables } = table;
  const cursor = new CellCursor(table.mesh);
  const offer = (reference: number): void => {
    if (reference > 0 ? (words[reference + META]! & FOREIGN) !== 0 : ~reference >= STUB) return;
    cursor.index = reference > 0 ? -1 : ~reference;
    cursor.fresh = 0;
    if (!match(cursor, reference < 0) || reference < 0) return;
    const { level } = cursor;
    const children = tables.childCount[cursor.kernelType]!;
    for (let child = 0; child < children; child++) {
      cursor.toChild(child);
      offer(childOf(words, reference, child));
      cursor.level = level;
    }
  };
  for (let tree = table.firstTree; tree < table.endTree; tree++) {
    cursor.toRoot(tree);
    offer(words[tree]!);
  }
}
