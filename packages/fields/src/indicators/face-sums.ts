import type { CellMesh } from '@coppice/kernel';
import { linksOf } from '../gradients/links.js';

/** Adds up one term for each inner face of each local cell. Ranks meet faces in different orders, so it goes by size. */
export class FaceSums {
  private readonly starts: Int32Array;
  private readonly next: Int32Array;
  private readonly terms: Float64Array;

  /** Collective. */
  constructor(private readonly cells: CellMesh) {
    const { starts, others } = linksOf(cells);
    [this.starts, this.next, this.terms] = [starts, starts.slice(), new Float64Array(others.length)];
  }

  /** A ghost's term is ignored. */
  add(cell: number, term: number): void {
    const { starts, terms } = this;
    if (cell >= this.cells.cellCount) return;
    let at = this.next[cell]!++;
    for (; at > starts[cell]! && terms[at - 1]! > term; at--) terms[at] = terms[at - 1]!;
    terms[at] = term;
  }

  totals(): Float64Array {
    const { starts, next, terms } = this;
    const sums = new Float64Array(this.cells.cellCount);
    for (let cell = 0; cell < sums.length; cell++)
      for (let at = starts[cell]!; at < next[cell]!; at++) sums[cell]! += terms[at]!;
    return sums;
  }
}
