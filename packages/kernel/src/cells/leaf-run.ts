import { InputError } from '@coppice/scheme';
import type { NumberArray } from '../arrays.js';
import type { Leaves } from '../leaves/leaves.js';
import { compareMarkers, sameMarkers, type Marker } from '../leaves/markers.js';
import { moveRanges, overlaps, type Ranges } from '../ranks/move-ranges.js';
import { gatherOffsets } from '../ranks/offsets.js';
import { BranchTable } from '../tree/branch-table.js';
import type { LeafCells, Cells } from './leaf-cells.js';

/** For each rank, the run of this rank's leaves that overlap the stretch between its markers. A leaf may go to several. */
function overlappingRanges(leaves: Leaves, markers: readonly Marker[]): Ranges {
  const { rank, size } = leaves.communicator;
  const [start, end] = [leaves.markers[rank]!, leaves.markers[rank + 1]!];
  const ranges = new Map<number, [number, number]>();
  let table: BranchTable | undefined;
  const leafAt = (marker: Marker): number => (table ??= new BranchTable(leaves, true)).leafAt(marker);
  for (let other = 0; other < size && leaves.levels.length > 0; other++) {
    const [from, to] = [markers[other]!, markers[other + 1]!];
    if (compareMarkers(from, to) === 0 || compareMarkers(to, start) <= 0 || compareMarkers(from, end) >= 0) continue;
    const first = compareMarkers(from, start) > 0 ? leafAt(from) : 0;
    const last = compareMarkers(to, end) < 0 ? leafAt(to) : leaves.levels.length;
    // A leaf that begins before the stretch's end is in it.
    ranges.set(other, [first, last + Number(leaves.levels[last]! < to.path.length)]);
  }
  return ranges;
}

/** @internal The leaves that overlap this rank's stretch of the curve, with their cells, from whichever ranks hold them. */
export class LeafRun {
  readonly leaves: Leaves;
  readonly leafCells: LeafCells | undefined;
  /** Undefined if every rank's stretch holds just its own leaves. */
  private readonly ranges: Ranges | undefined;
  private offsets: Float64Array | undefined;

  /** `stretch` gives the mesh and the markers. Collective. */
  constructor(
    private readonly cells: Cells,
    stretch: Leaves,
  ) {
    const { leaves, leafCells } = cells;
    if (!leaves.mesh.isSameAs(stretch.mesh)) throw new InputError('The two forests must stand on one coarse mesh.');
    if (
      leaves.communicator.size !== stretch.communicator.size ||
      leaves.communicator.rank !== stretch.communicator.rank
    )
      throw new InputError('The two forests must lie on the same ranks. Make both with one communicator.');
    this.ranges = sameMarkers(leaves.markers, stretch.markers) ? undefined : overlappingRanges(leaves, stretch.markers);
    const levels = this.fetchByLeaf(leaves.levels);
    this.leaves = { ...stretch, levels };
    this.leafCells = this.ranges ? leafCells?.moved(levels.length, (...args) => this.fetchByLeaf(...args)) : leafCells;
  }

  get cellCount(): number {
    return this.leafCells?.firstCells.at(-1) ?? this.leaves.levels.length;
  }

  /** Takes values on the rank's own leaves to the run's. `sizes` counts a leaf's values. It may return `values`. Collective. */
  fetchByLeaf<T extends NumberArray>(values: T, sizes?: ArrayLike<number>, copy: boolean = false): T {
    if (this.ranges === undefined && !copy) return values;
    const { communicator, levels } = this.cells.leaves;
    const ranges = this.ranges ?? new Map([[communicator.rank, [0, levels.length] as const]]);
    return moveRanges(communicator, ranges, levels.length, values, sizes);
  }

  /** The same for values on cells. */
  fetch<T extends NumberArray>(values: T, sizeOf?: (cell: number) => number): T {
    const { cellCount, leaves, leafCells } = this.cells;
    if (this.ranges === undefined || (sizeOf === undefined && leafCells === undefined)) return this.fetchByLeaf(values);
    const firstCells = leafCells?.firstCells;
    const sizes = new Int32Array(leaves.levels.length);
    const width = values.length / cellCount;
    for (let leaf = 0, cell = 0; leaf < sizes.length; leaf++) {
      for (const end = firstCells?.[leaf + 1] ?? leaf + 1; cell < end; cell++) sizes[leaf]! += sizeOf?.(cell) ?? width;
    }
    return this.fetchByLeaf(values, sizes);
  }

  /** The way back, where no leaf lies in two stretches. It may return `values`. Collective. */
  giveBack<T extends NumberArray>(values: T): T {
    if (this.ranges === undefined) return values;
    const { communicator } = this.leaves;
    this.offsets ??= gatherOffsets(communicator, this.cellCount);
    const ranges = overlaps(this.offsets, this.cells.cellOffsets, communicator.rank);
    return moveRanges(communicator, ranges, this.cellCount, values);
  }
}
