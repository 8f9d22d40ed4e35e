import { CellCursor } from '../leaves/cell-cursor.js';
import { FOREIGN, META, REMOTE, childOf } from './branch.js';
import type { BranchTable } from './branch-table.js';

/** Holke 2018, Search: offers each element that holds local leaves, top down and in curve order. False prunes. */
export function searchTable(table: BranchTable, match: (element: CellCursor, isLeaf: boolean) => boolean): void {
  const { words, tables } = table;
  const cursor = new CellCursor(table.mesh);
  const offer = (reference: number): void => {
    if (reference > 0 ? (words[reference + META]! & FOREIGN) !== 0 : ~reference >= REMOTE) return;
    cursor.index = reference > 0 ? -1 : ~reference;
    if (!match(cursor, reference < 0) || reference < 0) return;
    const { level } = cursor;
    const children = tables.childCount[cursor.kernelType]!;
    for (let child = 0; child < children; child++) {
      cursor.toChild(child);
      offer(childOf(words, reference, child));
      cursor.toAncestor(level);
    }
  };
  for (let tree = table.firstTree; tree < table.endTree; tree++) {
    cursor.toRoot(tree);
    offer(words[tree]!);
  }
}
