import type { FaceTable } from '@coppice/facade';
import type { Formulas } from '../common/formulas.js';

/**
 * First-order upwind steps for dφ/dt + div(φu) = 0. The faces are boiled down to a list, for each cell, of the cells
 * that feed it and of their rates. So a step is one multiplication per face, and one write per cell.
 */
export class Upwind {
  private cellCount = 0;
  /** By face: the volume that crosses it per time, out of its cell. */
  private flow = new Float64Array();
  /** By cell: the volume that leaves it per time, over its own. */
  private drain = new Float64Array();
  /** By cell: where its feeds end. Those of the next cell start there. */
  private ends = new Int32Array();
  /** By feed: the cell or ghost upwind, and the volume per time over that of the cell which is fed. */
  private source = new Int32Array();
  private rate = new Float64Array();

  /** Samples the velocity at the faces' centres. Returns the longest step in which no local cell loses more than it holds. */
  prepare(faces: FaceTable, volumes: Float64Array, velocity: Formulas, time: number): number {
    this.reserve(faces.count, volumes.length);
    this.sampleFlow(faces, velocity, time);
    this.listFeeds(faces, volumes);
    const { drain } = this;
    let fastest = 0;
    for (let cell = 0; cell < volumes.length; cell++) {
      drain[cell]! /= volumes[cell]!;
      if (drain[cell]! > fastest) fastest = drain[cell]!;
    }
    return 1 / fastest;
  }

  /** Writes the local cells' new values to `next`. `phi` has the ghosts' values after theirs. */
  step(phi: Float64Array, dt: number, next: Float64Array): void {
    const { cellCount, drain, ends, source, rate } = this;
    for (let cell = 0, feed = 0; cell < cellCount; cell++) {
      let change = -drain[cell]! * phi[cell]!;
      for (const end = ends[cell]!; feed < end; feed++) change += rate[feed]! * phi[source[feed]!]!;
      next[cell] = phi[cell]! + dt * change;
    }
  }

  private sampleFlow({ count, centre, normal, area }: FaceTable, velocity: Formulas, time: number): void {
    const { flow } = this;
    const u = new Float64Array(3);
    for (let face = 0, at = 0; face < count; face++, at += 3) {
      velocity(centre[at]!, centre[at + 1]!, centre[at + 2]!, time, u);
      flow[face] = area[face]! * (u[0]! * normal[at]! + u[1]! * normal[at + 1]! + u[2]! * normal[at + 2]!);
    }
  }

  /** A counting sort of the faces by the cell downwind. What comes in through the boundary has the cell's own value. */
  private listFeeds({ count, cell, neighbour }: FaceTable, volumes: Float64Array): void {
    const { cellCount, flow, drain, ends, source, rate } = this;
    drain.fill(0);
    ends.fill(0);
    for (let face = 0; face < count; face++) {
      const downwind = flow[face]! < 0 ? cell[face]! : neighbour[face]!;
      if (downwind >= 0 && downwind < cellCount) ends[downwind + 1]!++;
    }
    for (let i = 0; i < cellCount; i++) ends[i + 1]! += ends[i]!;
    // Each entry is now a start. Filling in the feeds moves it to the end.
    for (let face = 0; face < count; face++) {
      const upwind = flow[face]! < 0 ? neighbour[face]! : cell[face]!;
      const downwind = flow[face]! < 0 ? cell[face]! : neighbour[face]!;
      const volume = Math.abs(flow[face]!);
      if (upwind >= 0 && upwind < cellCount) drain[upwind]! += volume;
      if (downwind < 0 || downwind >= cellCount) continue;
      const feed = ends[downwind]!++;
      source[feed] = upwind < 0 ? downwind : upwind;
      rate[feed] = volume / volumes[downwind]!;
    }
  }

  /** The arrays outlive a mesh, because fresh memory costs as much as several steps. */
  private reserve(faceCount: number, cellCount: number): void {
    this.cellCount = cellCount;
    if (cellCount >= this.ends.length) {
      this.drain = new Float64Array(Math.ceil(1.25 * cellCount) + 1);
      this.ends = new Int32Array(this.drain.length);
    }
    if (faceCount > this.flow.length) {
      this.flow = new Float64Array(Math.ceil(1.25 * faceCount));
      this.source = new Int32Array(this.flow.length);
      this.rate = new Float64Array(this.flow.length);
    }
  }
}
