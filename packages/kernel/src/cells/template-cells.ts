import { IntList, bytesOf, viewLike } from '../arrays.js';
import { WHOLE } from '../constants.js';
import type { CellCursor } from '../leaves/cell-cursor.js';
import type { Templates, TemplateNumbers } from '../tables/template.js';
import type { GhostLeaves } from '../tree/ghost-leaves.js';
import { LeafCells, type LeafMover } from './leaf-cells.js';

/** The cells of a transition, given for each leaf by the number of a template. */
export class TemplateCells extends LeafCells {
  private starts: Int32Array | undefined;

  constructor(
    readonly templates: Templates,
    /** By leaf. */
    readonly templateOf: TemplateNumbers,
  ) {
    super();
  }

  get firstCells(): Int32Array {
    if (this.starts !== undefined) return this.starts;
    const { templateOf } = this;
    const { cellCounts } = this.templates;
    const starts = new Int32Array(templateOf.length + 1);
    for (let leaf = 0, sum = 0; leaf < templateOf.length; leaf++)
      starts[leaf + 1] = sum += cellCounts[templateOf[leaf]!]!;
    return (this.starts = starts);
  }

  focus(cursor: CellCursor, leaf: number, cell: number): CellCursor {
    const number = this.templateOf[leaf]!;
    cursor.leafIndex = leaf;
    cursor.index = this.firstCells[leaf]! + cell;
    return cursor.focus(number === WHOLE ? undefined : this.templates.template(number, 0).cells[cell]);
  }

  isWhole(leaf: number): boolean {
    return this.templateOf[leaf] === WHOLE;
  }

  countAlike(leaf: number, other: LeafCells, otherLeaf: number, most: number): number {
    if (!(other instanceof TemplateCells) || other.templates !== this.templates) return 0;
    let count = 0;
    while (count < most && this.templateOf[leaf + count] === other.templateOf[otherLeaf + count]) count++;
    return count;
  }

  withGhosts(ghosts: GhostLeaves): TemplateCells {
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
    return new TemplateCells(this.templates, templateOf);
  }

  moved(count: number, move: LeafMover): TemplateCells {
    const words = new IntList(this.templateOf.length);
    const sizes = new Int32Array(this.templateOf.length).map((_, leaf) => this.encode(leaf, words));
    const templateOf = new Int32Array(count);
    this.decode(move(words.view(), sizes), templateOf, 0);
    return new TemplateCells(this.templates, templateOf);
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
