// A face table that starts from the last one. The walk lists faces in blocks, each of which depends on a few leaves alone.
// Every table notes where its blocks lie. The next one copies the blocks whose leaves are kept, and walks the others.
import { IntList, inSafeOrder, lastAtMost } from '../arrays.js';
import { FaceRows, type Columns } from '../leaves/face-rows.js';
import type { FaceTable } from '../leaves/face-table.js';
import type { BlockSink } from '../tree/face-walk.js';
import { KeptCells } from './kept-cells.js';
import type { Cells } from './leaf-cells.js';

/** Where the rows of a table lie. */
interface Layout {
  readonly cells: Cells;
  readonly columns: Columns;
  /** For each block, in the order of the walk: its last leaf, its step, its first row and the row after its last. */
  readonly blocks: Int32Array;
  /** The faces inside leaves start here, and go by leaf. */
  readonly firstInner: number;
}

/** By the memory of a table's areas, so that one which was recycled is known no longer. */
const layouts = new WeakMap<ArrayBufferLike, Layout>();

/** Collects the rows of a face table. */
export class FaceBlocks implements BlockSink {
  /** Takes the faces that are walked. */
  readonly rows: FaceRows;
  private readonly target: FaceRows;
  private readonly blocks = new IntList();
  private firstInner = 0;
  private readonly last: Layout | undefined;
  private readonly kept: KeptCells | undefined;
  /** The first of the last table's blocks that may still be needed. */
  private next = 0;
  /** The stretches of rows to copy from the last table. */
  private readonly copies: { from: number; to: number; count: number }[] = [];

  /** `estimate` need only be near the number of faces. */
  constructor(
    private readonly cells: Cells,
    estimate: number,
    from: FaceTable | undefined,
    recycled: FaceTable | undefined,
  ) {
    this.last = from && layouts.get(from.area.buffer);
    if (this.last !== undefined && isIntact(this.last.columns, from!))
      this.kept = KeptCells.between(this.last.cells, cells);
    if (recycled !== undefined) layouts.delete(recycled.area.buffer);
    this.target = new FaceRows(estimate, recycled);
    this.rows = this.kept === undefined ? this.target : new FaceRows(estimate >> 4);
  }

  keeps(first: number, last: number): boolean {
    return this.kept !== undefined && this.kept.runOf(first, last) >= 0;
  }

  begin(last: number, step: number, isKept: boolean): boolean {
    this.blocks.push(last);
    this.blocks.push(step);
    this.blocks.push(this.row);
    if (!isKept) return false;
    const { blocks } = this.last!;
    const run = this.kept!.runOf(last, last);
    const leaf = last + this.kept!.oldLeaves[run]! - this.kept!.newLeaves[run]!;
    let at = this.next;
    while (at < blocks.length && (blocks[at]! - leaf || blocks[at + 1]! - step) < 0) at += 4;
    this.next = at;
    if (blocks[at] !== leaf || blocks[at + 1] !== step) return false;
    this.copy(blocks[at + 2]!, blocks[at + 3]!);
    return true;
  }

  end(): void {
    this.blocks.push(this.row);
  }

  /** Says that the faces inside leaves come next. */
  beginInner(): void {
    this.firstInner = this.row;
  }

  /** Copies the faces inside the kept leaves from this one on. Returns the first leaf that is not kept. */
  keepInner(leaf: number): number {
    const { kept } = this;
    const run = kept === undefined ? -1 : kept.runOf(leaf, leaf);
    if (run < 0) return leaf;
    const { columns, firstInner } = this.last!;
    const inner = columns.cell.subarray(firstInner);
    const rowOf = (cell: number): number => firstInner + 1 + lastAtMost(inner, cell - 1);
    this.copy(rowOf(kept!.oldCells[run]!), rowOf(kept!.oldCells[run]! + kept!.cellCount(run)));
    return kept!.newLeaves[run]! + kept!.lengths[run]!;
  }

  finish(): Columns {
    const { cells, target, firstInner } = this;
    if (this.kept !== undefined) this.merge(this.last!.columns, this.kept);
    const columns = target.finish();
    if (this.blocks.length > 0)
      layouts.set(columns.area.buffer, { cells, columns, blocks: this.blocks.view(), firstInner });
    return columns;
  }

  private get row(): number {
    return this.rows.count + this.rows.skipped;
  }

  private copy(first: number, end: number): void {
    if (first === end) return;
    const { copies, row } = this;
    const last = copies.at(-1);
    if (last !== undefined && last.from + last.count === first && last.to + last.count === row)
      last.count += end - first;
    else copies.push({ from: first, to: row, count: end - first });
    this.rows.skipped += end - first;
  }

  /** Puts the copied rows and the walked ones together. The last table may lie in the memory of this one. */
  private merge(last: Columns, kept: KeptCells): void {
    const { rows, target, copies } = this;
    target.makeRoomForAll(this.row, rows);
    for (const { from, to, count } of inSafeOrder(copies)) {
      target.copy(last, from, to, count);
      kept.renumber(target.cell.subarray(to, to + count));
      kept.renumber(target.neighbour.subarray(to, to + count));
    }
    for (let at = 0, from = 0, to = 0; from < rows.count; at++) {
      const count = (copies[at]?.to ?? target.count) - to;
      target.copy(rows, from, to, count);
      from += count;
      to += count + (copies[at]?.count ?? 0);
    }
  }
}

/** Whether a table still has the arrays that it was built with. One that was sent to another thread has lost its rows. */
function isIntact(columns: Columns, table: FaceTable): boolean {
  const names = ['cell', 'neighbour', 'area', 'normal', 'centre'] as const;
  return names.every((name) => table[name] === columns[name] && table[name].length > 0);
}
