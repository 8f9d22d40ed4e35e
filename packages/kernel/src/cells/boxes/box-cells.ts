import { IntList, bytesOf, entryOf, viewLike } from '../../arrays.js';
import type { CellCursor } from '../../leaves/cell-cursor.js';
import type { GhostLeaves } from '../../tree/ghost-leaves.js';
import { LeafCells, type LeafMover } from '../leaf-cells.js';
import { BOX_WORDS, DIAGONAL, FULL, KIND, LOWER, QUARTERS, diagonalStart, lengthOf, startOf } from './box.js';
import { BoxSubcell } from './box-subcell.js';
import { BoxTree } from './box-tree.js';

/** By cursor and type. */
const subcells = new WeakMap<CellCursor, BoxSubcell[]>();
const noSubcells = (): BoxSubcell[] => [];

/** Turns a cursor that is on a leaf to any box in it. */
export function focusOnBox(cursor: CellCursor, boxes: Int32Array, box: number, id: number): CellCursor {
  const type = cursor.kernelType;
  const subcell = (entryOf(subcells, cursor, noSubcells)[type] ??= new BoxSubcell(cursor.tables.types[type]!));
  // The first call makes the cursor forget what it knew of the last box.
  return cursor.focus(undefined).focus(subcell.moveTo(boxes, box, id));
}

/** The cells of a directional mesh: the boxes of each leaf. */
export class BoxCells extends LeafCells {
  readonly firstCells: Int32Array;
  readonly boxes: Int32Array;
  private readonly tree: BoxTree;
  private probe: Float64Array = new Float64Array(8);
  private found = new IntList();

  /** `counts` says how many of the boxes each leaf has. They may come in any order within it. */
  constructor(counts: ArrayLike<number>, boxes: Int32Array) {
    super();
    this.tree = new BoxTree(counts, boxes);
    this.firstCells = this.tree.firstBoxes;
    this.boxes = this.tree.boxes;
  }

  counts(): Int32Array {
    return this.firstCells.subarray(1).map((end, leaf) => end - this.firstCells[leaf]!);
  }

  focus(cursor: CellCursor, leaf: number, cell: number): CellCursor {
    cursor.leafIndex = leaf;
    cursor.index = this.firstCells[leaf]! + cell;
    return this.isWhole(leaf) ? cursor.focus(undefined) : focusOnBox(cursor, this.boxes, cursor.index, cell);
  }

  isWhole(leaf: number): boolean {
    return this.tree.roots[leaf]! < 0;
  }

  countAlike(leaf: number, other: LeafCells, otherLeaf: number, most: number): number {
    let count = 0;
    while (count < most && this.isAlike(leaf + count, other, otherLeaf + count)) count++;
    return count;
  }

  private isAlike(leaf: number, other: LeafCells, otherLeaf: number): boolean {
    if (!(other instanceof BoxCells)) return false;
    const shift = BOX_WORDS * (other.firstCells[otherLeaf]! - this.firstCells[leaf]!);
    // Both sets tile the leaf, so neither can be only the start of the other.
    for (let at = BOX_WORDS * this.firstCells[leaf]!; at < BOX_WORDS * this.firstCells[leaf + 1]!; at++)
      if (this.boxes[at] !== other.boxes[at + shift]) return false;
    return true;
  }

  override cellAt(leaf: number, point: Float64Array): number {
    const probe = new Float64Array(8);
    const inside = (value: number): number => Math.min(Math.max(value, 0), 1 - 2 ** -40);
    const y = inside(
      this.boxes[BOX_WORDS * this.firstCells[leaf]! + KIND] === FULL ? point[1]! : Math.min(point[0]!, point[1]!),
    );
    [inside(point[0]!), y, inside(point[2]!), inside(point[0]!) - y].forEach((value, i) =>
      probe.fill(value, 2 * i, 2 * i + 2),
    );
    const found = new IntList();
    this.findBoxes(leaf, probe, found);
    return found.values[0]! - this.firstCells[leaf]!;
  }

  withGhosts(ghosts: GhostLeaves): BoxCells {
    const { communicator, originals } = ghosts.halo;
    if (communicator.size === 1) return this;
    const { boxes, firstCells } = this;
    const counts = new Int32Array(firstCells.length - 1 + ghosts.count);
    counts.set(this.counts());
    ghosts.halo.update(counts, 1);
    const outgoing = new Map<number, Uint8Array>();
    for (const [rank, leaves] of originals) {
      const words = new IntList();
      for (const leaf of leaves)
        for (let at = BOX_WORDS * firstCells[leaf]!; at < BOX_WORDS * firstCells[leaf + 1]!; at++)
          words.push(boxes[at]!);
      outgoing.set(rank, bytesOf(words.view()));
    }
    const all = new Int32Array(BOX_WORDS * counts.reduce((sum, count) => sum + count, 0));
    all.set(boxes);
    let at = boxes.length;
    for (const bytes of communicator.exchange(outgoing).values()) {
      all.set(viewLike(all, bytes), at);
      at += bytes.length / 4;
    }
    return new BoxCells(counts, all);
  }

  moved(_: number, move: LeafMover): BoxCells {
    const counts = this.counts();
    const sizes = counts.map((count) => BOX_WORDS * count);
    return new BoxCells(move(counts, new Int32Array(counts.length).fill(1)), move(this.boxes, sizes));
  }

  /**
   * Lists the boxes of a leaf that meet a probe, which has the least and the greatest value of each measure. They must
   * overlap it, and not only touch. Where the probe is flat, as a face is, the boxes on its high side count, or else,
   * at the leaf's end, those on its low side.
   */
  findBoxes(leaf: number, probe: Float64Array, found: IntList): void {
    this.probe = probe;
    this.found = found;
    found.length = 0;
    const kind = this.boxes[BOX_WORDS * this.firstCells[leaf]! + KIND] === FULL ? FULL : LOWER;
    this.descend(this.tree.roots[leaf]!, 1, 1, 1, kind);
  }

  private descend(reference: number, x: number, y: number, z: number, kind: number): void {
    if (reference < 0) return void this.found.push(~reference);
    const { cuts } = this.tree;
    const axis = cuts[reference]!;
    if (kind === FULL || axis === 2) {
      for (let part = 0; part < 2; part++) {
        const half = 2 * (axis === 0 ? x : axis === 1 ? y : z) + part;
        if (this.meets(axis, startOf(half), lengthOf(half)))
          this.descend(
            cuts[reference + 1 + part]!,
            axis === 0 ? half : x,
            axis === 1 ? half : y,
            axis === 2 ? half : z,
            kind,
          );
      }
      return;
    }
    const quarters = QUARTERS[kind]!;
    const length = lengthOf(x) / 2;
    for (let part = 0; part < 4; part++) {
      const partX = 2 * x + quarters[3 * part]!;
      const partY = 2 * y + quarters[3 * part + 1]!;
      const partKind = quarters[3 * part + 2]!;
      if (!this.meets(0, startOf(partX), length) || !this.meets(1, startOf(partY), length)) continue;
      if (this.meets(DIAGONAL, diagonalStart(partX, partY, partKind), length))
        this.descend(cuts[reference + 1 + part]!, partX, partY, z, partKind);
    }
  }

  private meets(measure: number, start: number, length: number): boolean {
    const low = this.probe[2 * measure]!;
    const high = this.probe[2 * measure + 1]!;
    if (low < high) return start < high && low < start + length;
    return start <= low && (low < start + length || start + length === 1);
  }
}
