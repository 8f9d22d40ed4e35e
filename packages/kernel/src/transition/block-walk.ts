import type { Cell } from '../cells/cell.js';
import type { CellCursor } from '../cells/cell-cursor.js';
import { startWalk } from '../forest/leaves.js';
import type { Filling } from './filling.js';
import type { LeafRun } from './leaf-run.js';
import { WHOLE } from '../constants.js';

/** @internal A block is a leaf of one mesh with the leaves of the other that it holds. Indices count in the runs. */
export interface BlockVisitor {
  /** A row of cells that both meshes have. */
  keep(source: number, target: number, count: number): void;
  /** The cells of a block that changed come one by one, and then `finish`. */
  addSource(cell: Cell): void;
  addTarget(cell: Cell): void;
  finish(): void;
}

function visitLeaf(cursor: CellCursor, leaf: number, filling: Filling | undefined, visit: (cell: Cell) => void): void {
  cursor.index = leaf;
  cursor.fresh = 0;
  if (filling === undefined) return visit(cursor);
  filling.forEachCellOf(cursor, visit);
  cursor.subcell = undefined;
  cursor.leafIndex = -1;
}

/** How many levels agree, from these two places on. */
function equalLevels(oldLevels: Uint8Array, from: number, newLevels: Uint8Array, to: number): number {
  const most = Math.min(oldLevels.length - from, newLevels.length - to);
  let count = 0;
  while (count < most && oldLevels[from + count] === newLevels[to + count]) count++;
  return count;
}

/** @internal The old-to-new walk over cells. It works out no geometry, and passes over what did not change. */
export function walkBlocks(source: LeafRun, target: LeafRun, visitor: BlockVisitor): void {
  const [oldLevels, newLevels] = [source.levels, target.levels];
  const [oldTemplates, newTemplates] = [source.filling?.templateOf, target.filling?.templateOf];
  const [oldCells, newCells] = [source.filling?.firstCells, target.filling?.firstCells];
  const sameStore = source.filling?.store === target.filling?.store;
  const addSource = (cell: Cell): void => visitor.addSource(cell);
  const addTarget = (cell: Cell): void => visitor.addTarget(cell);
  const cursor = startWalk({ ...target.stretch, levels: newLevels });
  let from = 0;
  let to = 0;
  while (to < newLevels.length) {
    const firstOld = oldCells?.[from] ?? from;
    const firstNew = newCells?.[to] ?? to;
    const firstLeaf = to;
    if (oldTemplates === undefined && newTemplates === undefined) {
      to += equalLevels(oldLevels, from, newLevels, to);
      from += to - firstLeaf;
    }
    for (; to < newLevels.length && oldLevels[from] === newLevels[to]; from++, to++) {
      const template = oldTemplates === undefined ? WHOLE : oldTemplates[from]!;
      if (template !== (newTemplates === undefined ? WHOLE : newTemplates[to]) || (template !== WHOLE && !sameStore))
        break;
    }
    cursor.passOver(newLevels, firstLeaf, to);
    const kept = (newCells?.[to] ?? to) - firstNew;
    if (kept > 0) visitor.keep(firstOld, firstNew, kept);
    if (to === newLevels.length) return;

    const level = Math.min(oldLevels[from]!, newLevels[to]!);
    const refined = level === oldLevels[from];
    cursor.descendTo(level);
    // The first source leaf may have begun before the stretch, and then lies above the cursor.
    const depth = cursor.level;
    cursor.level = level;
    if (refined) visitLeaf(cursor, from++, source.filling, addSource);
    else visitLeaf(cursor, to++, target.filling, addTarget);
    cursor.level = depth;
    do {
      cursor.descendTo(refined ? newLevels[to]! : oldLevels[from]!);
      if (refined) visitLeaf(cursor, to++, target.filling, addTarget);
      else visitLeaf(cursor, from++, source.filling, addSource);
      cursor.advance();
    } while (cursor.level > level && (!refined || to < newLevels.length));
    visitor.finish();
  }
}
