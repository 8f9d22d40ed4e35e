import { InputError } from '@coppice/scheme';
import type { NumberArray } from '../arrays.js';
import type { Cell } from '../cells/cell.js';
import { moveRanges, type Ranges } from '../ranks/move-ranges.js';
import { startWalk, type Leaves } from './leaves.js';
import { compareMarkers } from './markers.js';
import { NodeTable } from './node-table.js';

/** For each rank, the run of this rank's source leaves that overlap its target leaves. A leaf may go to several. */
function overlappingRuns(source: Leaves, target: Leaves): Ranges {
  const { rank, size } = source.communicator;
  const [start, end] = [source.markers[rank]!, source.markers[rank + 1]!];
  const runs = new Map<number, [number, number]>();
  let table: NodeTable | undefined;
  for (let other = 0; other < size && source.levels.length > 0; other++) {
    const [from, to] = [target.markers[other]!, target.markers[other + 1]!];
    if (compareMarkers(from, to) === 0 || compareMarkers(to, start) <= 0 || compareMarkers(from, end) >= 0) continue;
    const run: [number, number] = [0, source.levels.length];
    if (compareMarkers(from, start) > 0) run[0] = ~(table ??= new NodeTable(source)).find(from).reference;
    if (compareMarkers(to, end) < 0) {
      const { reference, level } = (table ??= new NodeTable(source)).find(to);
      run[1] = ~reference + Number(level < to.path.length);
    }
    runs.set(other, run);
  }
  return runs;
}

/** The leaves of one forest that overlap this rank's leaves of another, whichever ranks hold them. */
export class Overlay {
  /** The number of those source leaves. */
  readonly sourceCount: number;
  private readonly runs: Ranges;
  private readonly sourceLevels: Uint8Array;

  /** @internal */
  constructor(
    private readonly source: Leaves,
    private readonly target: Leaves,
  ) {
    if (!source.mesh.isSameAs(target.mesh)) throw new InputError('The two forests must stand on one coarse mesh.');
    if (source.communicator.size !== target.communicator.size || source.communicator.rank !== target.communicator.rank)
      throw new InputError('The two forests must lie on the same ranks. Make both with one communicator.');
    this.runs = overlappingRuns(source, target);
    this.sourceLevels = this.fetch(source.levels);
    this.sourceCount = this.sourceLevels.length;
  }

  /**
   * Takes values on this rank's leaves of the source forest, and returns those of the overlapping leaves, from any
   * rank. Give `sizes` if the leaves have different numbers of values. Collective.
   */
  fetch<T extends NumberArray>(values: T, sizes?: ArrayLike<number>): T {
    return moveRanges(this.source.communicator, this.runs, this.source.levels.length, values, sizes);
  }

  /**
   * The old-to-new walk: visits each pair of leaves of which one holds the other, in curve order. The source leaf's
   * index counts in what `fetch` returns.
   */
  forEachPair(visit: (source: Cell, target: Cell) => void): void {
    const { sourceLevels } = this;
    const { levels } = this.target;
    const [source, target] = [startWalk(this.target), startWalk(this.target)];
    // The first source leaf may have begun on an earlier rank.
    if (levels.length > 0) source.level = Math.min(source.level, sourceLevels[0]!);
    while (source.index < sourceLevels.length && target.index < levels.length) {
      source.descendTo(sourceLevels[source.index]!);
      target.descendTo(levels[target.index]!);
      visit(source, target);
      const finer = source.level >= target.level ? source : target;
      const coarser = finer === source ? target : source;
      finer.advance();
      finer.index++;
      finer.fresh = 0;
      if (finer.level > coarser.level) continue;
      coarser.advance();
      coarser.index++;
      coarser.fresh = 0;
    }
  }
}
