import type { NumberArray } from '../arrays.js';
import { CellChanges } from '../cells/cell-changes.js';
import type { Cells } from '../cells/leaf-cells.js';
import type { Cell } from '../leaves/cell.js';
import { LeafWalk } from '../leaves/leaves.js';

/** The leaves of one forest that overlap this rank's leaves of another, whichever ranks hold them. */
export class Overlay {
  /** The number of those source leaves. */
  readonly sourceCount: number;
  private readonly between: CellChanges;

  /** @internal */
  constructor(source: Cells, target: Cells) {
    this.between = new CellChanges(source, target, false);
    this.sourceCount = this.between.source.cellCount;
  }

  /**
   * Takes values on this rank's leaves of the source forest, and returns those of the overlapping leaves, from any
   * rank. Give `sizes` if the leaves have different numbers of values. Collective.
   */
  fetch<T extends NumberArray>(values: T, sizes?: ArrayLike<number>): T {
    return this.between.source.fetchByLeaf(values, sizes, true);
  }

  /**
   * The old-to-new walk: visits each pair of leaves of which one holds the other, in curve order. The source leaf's
   * index counts in what `fetch` returns.
   */
  forEachPair(visit: (source: Cell, target: Cell) => void): void {
    const { before, after, runCount, oldStarts, newStarts } = this.between.changes;
    const [source, target] = [new LeafWalk(before), new LeafWalk(after)];
    for (let run = 0; run < runCount; run++) {
      const lastOld = oldStarts[run + 1]! - 1;
      const lastNew = newStarts[run + 1]! - 1;
      // Where one side of a run is a single leaf, it waits for the other side.
      for (let from = oldStarts[run]!, to = newStarts[run]!; from <= lastOld || to <= lastNew; from++, to++)
        visit(source.to(Math.min(from, lastOld)), target.to(Math.min(to, lastNew)));
    }
  }
}
