import { grown, type Cell } from '@coppice/kernel';
import { writeCentroid } from '../geometry/centroids.js';

/** How near two cells' volumes and centroids must be, relative to their size, for the cells to be one. */
const SAME = 1e-9;

/** One mesh's cells in a block that changed. */
export class BlockSide {
  first = 0;
  count = 0;
  hasSubelements = false;
  volumes = new Float64Array(64);
  centroids = new Float64Array(3 * 64);
  /** The place of the same cell on the other side, or -1. */
  twins = new Int32Array(64);

  constructor(private readonly withCentroids: boolean) {}

  add(cell: Cell): void {
    if (this.count === 0) this.first = cell.index;
    if (this.count === this.volumes.length) {
      this.volumes = grown(this.volumes, 2 * this.count);
      this.centroids = grown(this.centroids, 6 * this.count);
      this.twins = grown(this.twins, 2 * this.count);
    }
    if (this.withCentroids) writeCentroid(cell, this.centroids, 3 * this.count);
    if (cell.subelement >= 0) this.hasSubelements = true;
    this.twins[this.count] = -1;
    this.volumes[this.count++] = cell.volume;
  }

  /** The volume of the cells that have no twin. */
  openVolume(): number {
    let volume = 0;
    for (let i = 0; i < this.count; i++) if (this.twins[i]! < 0) volume += this.volumes[i]!;
    return volume;
  }

  /** Measures the centroids from the centre of mass of one side's cells that have no twin. */
  centreOn(side: BlockSide): void {
    const { centroids, count } = this;
    const volume = side.openVolume();
    for (let axis = 0; axis < 3; axis++) {
      // Two steps, so that a small block far from the origin keeps its digits.
      const origin = centroids[axis]!;
      let moment = 0;
      for (let i = 0; i < side.count; i++)
        if (side.twins[i]! < 0) moment += side.volumes[i]! * (side.centroids[3 * i + axis]! - origin);
      for (let i = 0; i < count; i++) centroids[3 * i + axis] = centroids[3 * i + axis]! - origin - moment / volume;
    }
  }

  clear(): void {
    this.count = 0;
    this.hasSubelements = false;
  }
}

/** Pairs the cells that both sides have. A subelement often outlives its leaf's case, or becomes a child. */
export function findTwins(source: BlockSide, target: BlockSide, dimension: number): void {
  let pairs = 0;
  for (let to = 0; to < target.count; to++) {
    const volume = target.volumes[to]!;
    for (let from = 0; from < source.count; from++) {
      if (source.twins[from]! >= 0 || Math.abs(source.volumes[from]! - volume) > SAME * volume) continue;
      let distance = 0;
      for (let axis = 0; axis < 3; axis++)
        distance += Math.abs(source.centroids[3 * from + axis]! - target.centroids[3 * to + axis]!);
      const power = dimension === 3 ? distance * distance * distance : distance * distance;
      if (power > (dimension === 3 ? SAME * SAME * SAME : SAME * SAME) * volume) continue;
      source.twins[from] = to;
      target.twins[to] = from;
      pairs++;
      break;
    }
  }
  // What is left over on one side alone would have nowhere to go.
  if ((pairs === source.count) === (pairs === target.count)) return;
  source.twins.fill(-1, 0, source.count);
  target.twins.fill(-1, 0, target.count);
}
