import { IntList, bytesOf, viewLike } from '../arrays.js';
import { WHOLE } from '../constants.js';
import type { CellCursor } from '../leaves/cell-cursor.js';
import type { Leaves } from '../leaves/leaves.js';
import type { Halo } from '../ranks/halo.js';
import type { Templates, TemplateNumbers } from '../tables/template.js';
import type { GhostLeaves } from '../tree/ghost-leaves.js';

/** The cells of one rank: a forest's leaves, or the cells inside them. */
export interface Cells {
  readonly leaves: Leaves;
  /** Undefined if the leaves themselves are the cells. */
  readonly leafCells: LeafCells | undefined;
  readonly cellOffsets: Float64Array;
  readonly cellCount: number;
  readonly firstCell: number;
}

/**
 * The cells inside each leaf, given by the number of a template. Faces, nodes, ghosts, search and transfer know a view
 * of a forest, such as a transition, only through this.
 */
export class LeafCells {
  private starts: Int32Array | undefined;

  constructor(
    readonly templates: Templates,
    /** By leaf. */
    readonly templateOf: TemplateNumbers,
  ) {}

  /** The index of each leaf's first cell, and last the number of cells. */
  get firstCells(): Int32Array {
    if (this.starts !== undefined) return this.starts;
    const { templateOf } = this;
    const { cellCounts } = this.templates;
    const starts = new Int32Array(templateOf.length + 1);
    for (let leaf = 0, sum = 0; leaf < templateOf.length; leaf++)
      starts[leaf + 1] = sum += cellCounts[templateOf[leaf]!]!;
    return (this.starts = starts);
  }

  /** Turns a cursor that is on a leaf to one of its cells. */
  focus(cursor: CellCursor, leaf: number, cell: number): CellCursor {
    const number = this.templateOf[leaf]!;
    cursor.leafIndex = leaf;
    cursor.index = this.firstCells[leaf]! + cell;
    return cursor.focus(number === WHOLE ? undefined : this.templates.template(number, 0).cells[cell]);
  }

  forEachCellOf(cursor: CellCursor, visit: (cell: CellCursor) => void): void {
    const leaf = cursor.index;
    const count = this.templates.cellCounts[this.templateOf[leaf]!]!;
    for (let cell = 0; cell < count; cell++) visit(this.focus(cursor, leaf, cell));
  }

  cellHalo(leafHalo: Halo): Halo {
    return leafHalo.expand((leaf, add) => {
      for (let cell = this.firstCells[leaf]!; cell < this.firstCells[leaf + 1]!; cell++) add(cell);
    });
  }

  /** The same, with the ghosts' templates after the local ones. Collective. */
  withGhosts(ghosts: GhostLeaves): LeafCells {
    const { communicator, originals } = ghosts.halo;
    if (communicator.size === 1) return this;
    const outgoing = new Map<number, Uint8Array>();
    for (const [rank, leaves] of originals) {
      const words = new IntList();
      for (const leaf of leaves) this.encode(leaf, words);
      outgoing.set(rank, bytesOf(words.view()));
    }
    const templateOf = new Int32Array(this.templateOf.length + ghosts.count);
    templateOf.set(this.templateOf);
    let leaf = this.templateOf.length;
    for (const bytes of communicator.exchange(outgoing).values())
      leaf = this.decode(viewLike(templateOf, bytes), templateOf, leaf);
    return new LeafCells(this.templates, templateOf);
  }

  /** The cells of the `count` leaves that `move` brings to this rank. Collective. */
  moved(count: number, move: (words: Int32Array, sizes: Int32Array) => Int32Array): LeafCells {
    const words = new IntList(this.templateOf.length);
    const sizes = new Int32Array(this.templateOf.length).map((_, leaf) => this.encode(leaf, words));
    const templateOf = new Int32Array(count);
    this.decode(move(words.view(), sizes), templateOf, 0);
    return new LeafCells(this.templates, templateOf);
  }

  /** Ranks number templates differently, so each travels as its key's length, its type and its key. Returns the words added. */
  private encode(leaf: number, words: IntList): number {
    if (this.templateOf[leaf] === WHOLE) {
      words.push(0);
      return 1;
    }
    const { key, type } = this.templates.template(this.templateOf[leaf]!, 0);
    words.push(key.length);
    words.push(type);
    for (const word of key) words.push(word);
    return 2 + key.length;
  }

  /** Writes template numbers from `leaf` on, and returns the next leaf. */
  private decode(words: Int32Array, templateOf: Int32Array, leaf: number): number {
    for (let at = 0; at < words.length; leaf++) {
      const length = words[at++]!;
      if (length > 0) templateOf[leaf] = this.templates.forKey(words[at++]!, words.subarray(at, (at += length)));
    }
    return leaf;
  }
}
